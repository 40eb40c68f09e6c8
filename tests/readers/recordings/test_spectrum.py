import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import signal
from scipy.io import savemat

from sample_files import SAMPLES, WRITERS, write_uff
from windcm import read_recording
from windcm.readers.recordings.spectrum import read_spectrum

HERTZ = 0.5 * np.arange(400)
AMPLITUDES = np.random.default_rng(0).rayleigh(0.01, 400)
AMPLITUDES[60] = 2.0


def text(tmp_path, header, axis=HERTZ, values=AMPLITUDES):
    path = tmp_path / "a.csv"
    rows = "".join(f"{f:.12g};{a:.12g}\n" for f, a in zip(axis, values, strict=True))
    path.write_text(header + "\n" + rows, encoding="utf-8")
    return path


def is_that_spectrum_and_no_waveform(path, unit=None, **arguments):
    found = read_spectrum(path, **arguments)
    np.testing.assert_allclose(found.frequencies, HERTZ, rtol=1e-5)
    np.testing.assert_allclose(found.amplitudes, AMPLITUDES, rtol=1e-5)
    assert (found.unit, found.in_orders) == (unit, False)
    with pytest.raises(ValueError, match=r"holds a spectrum .*not a waveform"):
        read_recording(path, rate=1000)
    return found


@pytest.mark.parametrize(
    ("header", "axis", "values", "unit"),
    [
        ("Frequency [Hz];Amplitude [mm/s rms]", HERTZ, AMPLITUDES, "mm/s"),
        ("f;a\nCPM;m/s²", HERTZ * 60, AMPLITUDES, "m/s2"),
        ("Frequenz (kHz);Pegel", HERTZ[::-1] / 1e3, AMPLITUDES[::-1], None),
        ("freq_hz;amp", HERTZ, AMPLITUDES, None),
        ("x [Hz];y", HERTZ, AMPLITUDES, None),
        ("x;y", HERTZ, AMPLITUDES, None),
        ("", HERTZ, AMPLITUDES, None),
        ("Hz;a [g^2]", HERTZ, AMPLITUDES**2, "g"),
        ("Hz;a [(m/s²)²/Hz]", HERTZ, AMPLITUDES**2 / 0.5, "m/s2"),
        ("Hz;a (g²/Hz)", HERTZ, AMPLITUDES**2 / 0.5, "g"),
        ("Hz;PSD", HERTZ, AMPLITUDES**2 / 0.5, None),
        ("Hz;a [g/√Hz]", HERTZ, AMPLITUDES / 0.5**0.5, "g"),
        ("Hz;a [dB]", HERTZ, 20 * np.log10(AMPLITUDES), None),
        ("Hz;level_dB", HERTZ, 20 * np.log10(AMPLITUDES), None),
        ("Hz;a [dB re 1e-6 m/s²]", HERTZ, 20 * np.log10(AMPLITUDES / 1e-6), "m/s2"),
        ("Hz;a [dB re 1 g²/Hz]", HERTZ, 10 * np.log10(AMPLITUDES**2 / 0.5), "g"),
        ("Hz;a [dB/Hz]", HERTZ, 10 * np.log10(AMPLITUDES**2 / 0.5), None),
    ],
)
def test_text_spectra_in_any_scale(tmp_path, header, axis, values, unit):
    is_that_spectrum_and_no_waveform(text(tmp_path, header, axis, values), unit)


def test_spectra_in_binary_formats(tmp_path):
    columns = {"frequency": HERTZ, "amplitude": AMPLITUDES}
    savemat(tmp_path / "a.mat", {"s": columns | {"unit": "g", "rpm": 900, "fs": 512}})
    assert is_that_spectrum_and_no_waveform(tmp_path / "a.mat", "g").rpm == 900
    np.savez(tmp_path / "a.npz", f=HERTZ, X=AMPLITUDES * np.exp(1j * HERTZ))
    pd.DataFrame(columns).to_parquet(tmp_path / "a.parquet")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("fft", data=AMPLITUDES).attrs["df"] = 0.5
    np.save(tmp_path / "a.npy", np.column_stack([HERTZ, AMPLITUDES]))
    for name in ("a.npz", "a.parquet", "a.h5", "a.npy"):
        is_that_spectrum_and_no_waveform(tmp_path / name)


def test_a_bare_vector_needs_its_resolution(tmp_path):
    np.save(tmp_path / "a.npy", AMPLITUDES)
    is_that_spectrum_and_no_waveform(tmp_path / "a.npy", resolution=0.5)
    with pytest.raises(ValueError, match='no frequencies; set "resolution"'):
        read_spectrum(tmp_path / "a.npy")


@pytest.mark.parametrize(
    ("kind", "values", "unit"),
    [
        (12, AMPLITUDES, "g"),
        (0, AMPLITUDES, "g"),
        (2, AMPLITUDES**2, "g^2"),
        (9, 2 * AMPLITUDES**2, "g"),
    ],
)
def test_uff_spectra(tmp_path, kind, values, unit):
    function = {"func_type": 2, "x": HERTZ, "data": values, "ordinate_axis_units_lab": unit}
    write_uff(path := tmp_path / "a.uff", function | {"abscissa_spec_data_type": 18})
    path.write_text(path.read_text().replace("\n    2         0", f"\n{kind:5}         0", 1))
    found = is_that_spectrum_and_no_waveform(path, "g")
    assert (found.rpm, found.time.isoformat()) == (1500, "2021-03-04T05:06:07+00:00")


def test_a_density_gives_the_rms_of_a_tone(tmp_path):
    tone = 3 * np.sin(2 * np.pi * 50 * np.arange(4000) / 1000)
    frequencies, density = signal.periodogram(tone, 1000)
    found = read_spectrum(text(tmp_path, "Hz;a [g^2/Hz]", frequencies, density))
    assert found.amplitudes[found.frequencies == 50] == pytest.approx(3 / 2**0.5)


def test_an_axis_in_orders_stays_in_orders(tmp_path):
    found = read_spectrum(text(tmp_path, "Order;Amplitude"))
    assert found.in_orders and found.frequencies[60] == 30


def test_a_file_with_both_gives_each_reader_its_own(tmp_path):
    savemat(tmp_path / "a.mat", {"acc": SAMPLES, "fs": 400, "freq": HERTZ, "amp": AMPLITUDES})
    np.testing.assert_array_equal(read_recording(tmp_path / "a.mat").samples, SAMPLES)
    np.testing.assert_array_equal(read_spectrum(tmp_path / "a.mat").amplitudes, AMPLITUDES)


@pytest.mark.parametrize(
    ("header", "axis", "values", "message"),
    [
        ("Hz;a", HERTZ, 20 * np.log10(AMPLITUDES), "negative values"),
        ("Hz;Power", HERTZ, AMPLITUDES, "no squared unit"),
        ("Hz;a [g/Hz]", HERTZ, AMPLITUDES, "no power density"),
        ("freq;a", np.fft.fftfreq(400), AMPLITUDES, "one-sided"),
        ("Frequency [mel];a", HERTZ, AMPLITUDES, "in Hz, CPM or orders"),
        ("Hz;a", HERTZ, AMPLITUDES * np.nan, "NaN"),
        ("time;a", HERTZ, AMPLITUDES, "is a waveform"),
    ],
)
def test_a_spectrum_that_could_be_misread_is_refused(tmp_path, header, axis, values, message):
    with pytest.raises(ValueError, match=message):
        read_spectrum(text(tmp_path, header, axis, values))


@pytest.mark.parametrize("name", WRITERS)
def test_a_waveform_is_never_taken_for_a_spectrum(tmp_path, name):
    WRITERS[name](tmp_path / name)
    with pytest.raises(ValueError, match="is a waveform"):
        read_spectrum(tmp_path / name, resolution=1)


@pytest.mark.parametrize(
    "samples",
    [2048 + 300 * SAMPLES, 0.02 * np.abs(SAMPLES) + 5 * (np.arange(300) % 30 < 2), np.zeros(300)],
    ids=["counts with an offset", "tacho", "dead sensor"],
)
def test_waveforms_that_are_never_negative_are_still_waveforms(tmp_path, samples):
    np.save(tmp_path / "a.npy", samples)
    np.testing.assert_array_equal(read_recording(tmp_path / "a.npy").samples, samples)


def test_the_drives_frequency_beside_a_clock_is_no_axis(tmp_path):
    np.savez(
        tmp_path / "a.npz", t=np.arange(300) / 100, frequency=np.linspace(5, 50, 300), a=SAMPLES
    )
    assert read_recording(tmp_path / "a.npz", "a").rate == 100
