"""Scores for the tests of the alarm rules, made without any detector."""

import numpy as np

from windcm.detectors.scores import Scores, Status


def scores_of(layout, time, value, expected=np.nan, sigma=np.nan, status=Status.SCORED, **others):
    """Each argument is spread over all readings. `others` are further fields of `Scores`."""
    size = len(time)
    shape = size, len(layout.indicators)
    tables = [
        np.broadcast_to(table, shape).astype(np.float32) for table in (value, expected, sigma)
    ]
    numbers = [
        np.broadcast_to(others.get(name, np.nan), size).astype(np.float32)
        for name in ("rpm", "load", "level", "duration")
    ]
    texts = [
        np.broadcast_to(others.get(name, ""), size).astype(object) for name in ("note", "culprit")
    ]
    status = np.broadcast_to(status, size).astype(np.int8)
    return Scores(layout, np.array(time, np.int64), status, *tables, *numbers, *texts)
