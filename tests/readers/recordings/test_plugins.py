import json
import os
import subprocess
import sys
from datetime import UTC, datetime

import numpy as np
import pytest

from windcm import read_recording
from windcm.readers.recordings.files import stated_time
from windcm.readers.recordings.spectrum import read_spectrum

READER = """
from datetime import datetime
import numpy as np
from windcm.readers.recordings.channels import Recording, Spectrum

def read(path):
    data = path.read_bytes()
    if not data.startswith(b"ACME"):
        return None
    time = datetime(2024, 1, data[4])
    samples = np.frombuffer(data, "<f4", offset=5)
    return {
        "acc": Recording(samples, rate=4000, unit="m/s^2", time=time, rpm=1500),
        "orders": Spectrum(np.arange(4.0), np.ones(4), in_orders=True),
    }

def wrong(path):
    return [1, 2, 3]
"""
SAMPLES = np.random.default_rng(0).standard_normal(1024).astype("<f4")


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder as pip leaves it after installing a package with readers."""
    about = tmp_path / "site/acme_reader-1.0.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-reader\nVersion: 1.0\n")
    entries = ("acme = acme_reader:read", "csv = acme_reader:read", "odd = acme_reader:wrong")
    (about / "entry_points.txt").write_text("\n".join(["[windcm.readers]", *entries]))
    (about.parent / "acme_reader.py").write_text(READER)
    monkeypatch.syspath_prepend(about.parent)
    return about.parent


def write(path, day=2):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"ACME" + bytes([day]) + SAMPLES.tobytes())
    return path


def test_an_installed_reader_gives_waveforms_and_spectra(site, tmp_path):
    path = write(tmp_path / "a.ACME")
    recording = read_recording(path, unit="mm/s2")
    np.testing.assert_allclose(recording.samples, 1000 * SAMPLES, rtol=1e-6)
    assert (recording.rate, recording.rpm) == (4000, 1500)
    assert (
        recording.time == stated_time(path).replace(tzinfo=UTC) == datetime(2024, 1, 2, tzinfo=UTC)
    )
    assert read_spectrum(path).in_orders


def test_a_reader_passes_on_files_that_are_not_its_own(site, tmp_path):
    assert read_recording(write(tmp_path / "a.csv")).rate == 4000
    (tmp_path / "b.csv").write_text("0.5\n-0.5\n")
    assert read_recording(tmp_path / "b.csv").samples.tolist() == [0.5, -0.5]


def test_a_readers_fault_is_reported_with_its_name(site, tmp_path):
    with pytest.raises(ValueError, match=r"a\.odd: .*a mapping.*acme_reader:wrong"):
        read_recording(write(tmp_path / "a.odd"))
    (tmp_path / "a.acme").write_bytes(b"ACME")
    with pytest.raises(ValueError, match=r"a\.acme: IndexError.*acme_reader:read"):
        read_recording(tmp_path / "a.acme")


def test_another_process_finds_the_reader_too(site, tmp_path):
    paths = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    code = "import sys, windcm; print(windcm.read_recording(sys.argv[1]).rate)"
    command = [sys.executable, "-c", code, write(tmp_path / "a.acme")]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True)
    assert json.loads(done.stdout) == 4000
