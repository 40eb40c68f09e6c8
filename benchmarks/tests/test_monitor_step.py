"""One short, untimed run of monitor_step.py, which itself checks that every recording is scored."""

import runpy
from pathlib import Path

BENCHMARK = runpy.run_path(str(Path(__file__).parents[1] / "monitor_step.py"))


def test_every_timed_recording_is_scored():
    _, twin = BENCHMARK["step_seconds"]("speed refined", rounds=1, recordings=1)
    assert twin > 0
