import tracemalloc
from datetime import UTC, date, datetime

import numpy as np
import pytest

from windcm.readers.recordings.lulea import read_lulea

SAMPLES = np.random.default_rng(0).normal(size=16384)
CELLS = [repr(value) for value in SAMPLES.tolist()]


def row(years=0.0, cells=CELLS, between=","):
    return between.join([str(years), "1210.5", *cells])


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "DATASET02.csv"
        path.write_bytes(text.encode())
        return path

    return write


def test_rows_become_recordings_at_years_from_the_start(file):
    path = file(f"\ufeff{row(0)}\r\n\r\n{row(1, between=', ')},\r\n{row('4e0')}")
    found = list(read_lulea(path, date(2011, 1, 1)))
    assert [each.time for each in found] == [
        datetime(2011, 1, 1, tzinfo=UTC),
        datetime(2012, 1, 1, 6, tzinfo=UTC),
        datetime(2015, 1, 1, tzinfo=UTC),
    ]
    for each in found:
        assert (each.rate, each.unit, each.rpm) == (12800, "g", 1210.5)
        np.testing.assert_array_equal(each.samples, SAMPLES.astype(np.float32), strict=True)
    (second,) = read_lulea(path, "2011-01-01", since=found[1].time, before="2015-01-01")
    assert second.time == found[1].time


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (row(1, CELLS[:100]) + "\n", "row 2 has 102 values, not 16386; a row holds"),
        (row(1, CELLS[:100]), "row 2 has 102 values.*cut short"),
        (row(1, between=";") + "\n", "row 2 has 1 values"),
        (row(1, ["1", "", *CELLS[2:]]), "row 2, column 4: '' is not a finite number"),
        (row(1, ["1 2", *CELLS[1:]]), "row 2, column 3: '1 2'"),
        (row(1, [*CELLS[1:], "nan"]), "row 2, column 16386: 'nan'"),
        (row("time"), "row 2, column 1: 'time'"),
        (row(2011.5), "row 2 lies 2011.5 years from the start"),
        ("1," * 600_000, "row 2 is too long"),
    ],
    ids=range(9),
)
def test_a_broken_row_is_named_after_the_sound_ones_are_read(file, broken, message):
    recordings = read_lulea(file(f"{row()}\n{broken}"), "2011-01-01")
    assert len(next(recordings).samples) == 16384
    with pytest.raises(ValueError, match=f"DATASET02.csv: {message}"):
        next(recordings)


def test_bad_arguments_and_an_empty_file_are_refused(file, tmp_path):
    with pytest.raises(ValueError, match="start must be a date"):
        read_lulea(file(""), "spring")
    with pytest.raises(FileNotFoundError):
        read_lulea(tmp_path / "none.csv", "2011-01-01")
    with pytest.raises(ValueError, match="the file is empty"):
        list(read_lulea(file("\n"), "2011-01-01"))


def test_the_first_recording_comes_without_reading_the_whole_file(file):
    path = file(f"{row()}\n" * 40)
    next(read_lulea(path, "2011-01-01"))
    tracemalloc.start()
    next(read_lulea(path, "2011-01-01"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 3
