"""Sensors that supply spectra, and what recordings say of their own unit and speed."""

import numpy as np
import pytest
from scipy import signal as scipy_signal
from scipy.io import savemat

from rig import BEARING, RATE, damage, growing, number_of, signal
from windcm import plot_alarm
from windcm.drivetrain.gears import ParallelStage
from windcm.simulation.drivetrain import Damage


def spectrum(samples):
    window = np.hanning(len(samples))
    return abs(np.fft.rfft((samples - samples.mean()) * window)) * 2 / window.sum()


def envelope_spectrum(samples, lines=800):
    sos = scipy_signal.butter(4, (1500, 3500), "bandpass", fs=RATE, output="sos")
    return spectrum(abs(scipy_signal.hilbert(scipy_signal.sosfilt(sos, samples))))[:lines]


def failing(number, rpm=1800):
    return signal(number, rpm, damage("inner race", growing(number, 25, 0.15)))


def write_table(rig, number, header, axis, amplitudes):
    rows = np.column_stack([axis, amplitudes])
    np.savetxt(rig.path(number, suffix="csv"), rows, "%.6g", ",", header=header, comments="")


def describe(rig, sensor, suffix="csv", component=BEARING):
    rig.describe(sensor=sensor, suffix=suffix, component=component)
    rig.farm.write_text(rig.farm.read_text().replace(f"rate = {RATE}", ""))
    return rig


def test_envelope_spectra_in_hertz_name_a_bearing_fault(rig):
    for number in range(38):
        lines = envelope_spectrum(failing(number))
        write_table(rig, number, "Frequency (Hz),Amplitude (g)", np.arange(800), lines)
    result = describe(rig, 'spectrum = "envelope"\nrpm = 1800').run()
    (alarm,) = result.alarms.itertuples()
    assert alarm.fault == "inner race" and 25 < number_of(alarm.opened) < 36
    assert "stored spectrum" in alarm.evidence
    assert not result.indicators.indicator.str.contains("dictionary|kurtosis").any()
    shown = plot_alarm(rig.out, alarm.id)
    (now,) = (trace for trace in shown["spectrum"].data if trace.name.startswith("Now"))
    beyond_the_shaft = np.array(now.x) > 3
    assert now.x[np.argmax(now.y * beyond_the_shaft)] == pytest.approx(8.63, rel=0.02)
    assert "waterfall" in shown


def test_a_half_written_first_spectrum_stops_its_sensor_only_until_it_is_complete(rig):
    def write(number, lines=800):
        amplitudes = envelope_spectrum(failing(number), lines)
        write_table(rig, number, "Frequency (Hz),Amplitude (g)", np.arange(lines), amplitudes)

    for number in range(6):
        write(number, 800 if number else 300)
    (reason,) = (
        describe(rig, 'spectrum = "envelope"\nrpm = 1800').run(may_fail=True).unfinished.reason
    )
    assert f"If it is T1/{rig.path(0, suffix='csv').name} that is wrong" in reason
    write(0)
    result = rig.run()
    assert result.skipped.empty and result.indicators.time.nunique() == 6


def test_spectra_in_orders_need_no_speed(rig):
    orders = np.arange(1, 600) / 25
    for number in range(38):
        rpm = 1750 + 3 * (7 * number % 30)
        lines = envelope_spectrum(failing(number, rpm))
        write_table(
            rig, number, "Order,Amplitude", orders, np.interp(orders * rpm / 60, range(800), lines)
        )
    result = describe(rig, 'spectrum = "envelope"').run()
    assert result.alarms.fault.tolist() == ["inner race"]
    assert result.indicators.indicator.str.endswith("orders").any()
    assert "Order" in plot_alarm(rig.out, result.alarms.id[0])["spectrum"].layout.xaxis.title.text


def test_bare_amplitude_spectra_name_a_cracked_tooth(rig):
    pinion = ParallelStage(23, 97).wheels()[0]
    for number in range(36):
        size = growing(number, 25, 0.12)
        samples = signal(number, mesh=23, damages=[Damage.of_tooth(pinion, size)] * bool(size))
        rig.write(number, spectrum(samples))
    gears = "stages = [{ pinion = 23, wheel = 97 }]"
    result = describe(rig, "spectrum = true\nresolution = 1\nrpm = 1800", "npy", gears).run()
    (alarm,) = result.alarms.itertuples()
    assert (alarm.fault, alarm.part) == ("gear", "stage 1 pinion")
    assert {"spectrum", "waterfall"} <= plot_alarm(rig.out, alarm.id).keys()
    first = result.indicators.query("indicator == 'rms'").value.iloc[0]
    assert first == pytest.approx(20 * np.log10(signal(0, mesh=23).std()), abs=0.3)


def test_spectra_with_other_lines_are_skipped(rig):
    for number, lines in enumerate((800, 800, 400)):
        write_table(rig, number, "Hz,g", np.arange(lines), envelope_spectrum(signal(number), lines))
    (skipped,) = describe(rig, "spectrum = true").run().skipped.itertuples()
    assert "400 lines up to 399 Hz" in skipped.reason


def test_a_spectrum_is_not_taken_for_a_waveform(rig):
    write_table(rig, 0, "Frequency (Hz),Amplitude (g)", np.arange(4097), spectrum(signal(0)))
    result = rig.describe(suffix="csv").run(may_fail=True)
    assert 'set "spectrum"' in result.skipped.reason[0]


@pytest.mark.parametrize(
    ("sensor", "message"),
    [
        ('spectrum = "yes"', 'expected true, or "envelope"'),
        ("resolution = 1", "is for stored spectra"),
        ("spectrum = true\ntacho = { channel = 1 }", '"tacho" is not for'),
    ],
)
def test_keys_that_do_not_fit_a_spectrum_are_refused(rig, sensor, message):
    with pytest.raises(ValueError, match=message):
        describe(rig, sensor).run()


def test_a_change_of_unit_in_the_export_is_no_change_in_level(rig):
    for number, (unit, size) in enumerate([("g", 1), ("m/s^2", 9.80665), ("mm/s²", 9806.65)]):
        savemat(rig.path(2 * number, suffix="mat"), {"x": signal(0) * size, "unit": unit})
        savemat(rig.path(2 * number + 1, suffix="mat"), {"x": signal(1), "unit": "g"})
    levels = rig.describe(suffix="mat").run().indicators.query("indicator == 'rms'").value
    np.testing.assert_allclose(levels[::2], [20 * np.log10(signal(0).std())] * 3, atol=1e-3)


def test_the_speed_that_a_file_states_is_used_if_the_farm_file_gives_none(rig):
    for number in range(36):
        rig.write(number, failing(number), rpm=1800)
    result = rig.describe(sensor="", suffix="mat").run()
    assert result.alarms.fault.tolist() == ["inner race"]
