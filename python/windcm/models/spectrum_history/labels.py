"""Labels windows as healthy or faulty from a failure log, and draws them for training."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcm.models.spectrum_history.data import SpectrumHistory, Times, as_times, duration

_NOT_YET = np.datetime64("9999-01-01", "us")


class Task(NamedTuple):
    """What one output of a model detects."""

    component: str
    turbine_class: str

    def __str__(self) -> str:
        return f"{self.component!r}" + (f" of class {self[1]!r}" if self.turbine_class else "")


@dataclass(frozen=True)
class Fault:
    """A component's damage, from its first sign (the change point) until it is exchanged."""

    turbine: str
    component: str
    change_point: np.datetime64
    exchange: np.datetime64

    def present(self, times: Times) -> NDArray[np.bool_]:
        return (self.change_point <= times) & (times <= self.exchange)


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows of a fleet, without their maps. `labels` is (windows, tasks): 1, 0 or NaN."""

    histories: tuple[SpectrumHistory, ...]
    ends: Times
    labels: NDArray[np.float32]


def faults_of(failures: Any, assumed_warning_days: float | None = None) -> list[Fault]:
    """The faults in a failure log: `turbine`, `component`, `first_sign` and `failed`.

    A missing `failed` means that the component is still in place. A missing `first_sign` is put
    `assumed_warning_days` before the failure.
    """
    try:
        table = pd.DataFrame(failures)
    except (ValueError, TypeError) as error:
        raise TypeError(f"failures must be a table, as read_failures returns: {error}") from None
    if len(table) == 0:
        return []
    for column in ("turbine", "component", "failed"):
        if column not in table:
            raise ValueError(f"failures has no column {column!r}; it has {list(table.columns)}")
        if column != "failed" and table[column].isna().any():
            raise ValueError(f"failures has a row without a {column}")
    failed = as_times(table["failed"], "failed", missing=True)
    signs = as_times(table.get("first_sign", [None] * len(table)), "first_sign", missing=True)
    faults = []
    for turbine, component, sign, end in zip(
        table["turbine"], table["component"], signs, failed, strict=True
    ):
        label = f"{turbine}: the failure of {component!r}"
        if np.isnat(sign):
            if np.isnat(end):
                raise ValueError(f"{label} has neither first_sign nor failed")
            if assumed_warning_days is None:
                raise ValueError(f"{label} has no first_sign; give it, or set assumed_warning_days")
            sign = end - duration(assumed_warning_days)
        if sign > end:
            raise ValueError(f"{label} has its first_sign, {sign}, after failed, {end}")
        faults.append(Fault(str(turbine), str(component), sign, _NOT_YET if np.isnat(end) else end))
    return faults


def label_times(times: Times, faults: Iterable[Fault], excluded_days: float) -> NDArray[np.float32]:
    """Label each time: 1 during a fault, NaN in the `excluded_days` before one, and otherwise 0.

    The faults are those of one component of one turbine.
    """
    faulty, doubtful = np.zeros((2, len(times)), bool)
    for fault in faults:
        faulty |= fault.present(times)
        start = fault.change_point - duration(excluded_days)
        doubtful |= (start <= times) & (times < fault.change_point)
    return np.where(faulty, 1, np.where(doubtful, np.nan, 0)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Candidates:
    """All labeled windows of one turbine. `fault_rows` lists the windows of each fault."""

    history: SpectrumHistory
    ends: Times
    labels: NDArray[np.float32]
    fault_rows: tuple[NDArray[np.intp], ...]


def candidates_of(
    history: SpectrumHistory,
    ends: Times,
    faults: Iterable[Fault],
    tasks: Sequence[Task],
    excluded_days: float,
    fault_days: float | None = None,
) -> Candidates:
    """Label the windows that end at `ends`, and drop those that no task has a label for.

    With `fault_days`, `fault_rows` has only windows that end within that time of the first sign.
    """
    own = [
        fault
        for fault in faults
        if fault.turbine == history.turbine and (fault.component, history.turbine_class) in tasks
    ]
    labels = np.full((len(ends), len(tasks)), np.nan, np.float32)
    for column, task in enumerate(tasks):
        if task.turbine_class == history.turbine_class:
            of_task = [fault for fault in own if fault.component == task.component]
            labels[:, column] = label_times(ends, of_task, excluded_days)
    labeled = ~np.isnan(labels).all(axis=1)
    ends, labels = ends[labeled], labels[labeled]
    fault_rows = []
    for fault in own:
        chosen = fault.present(ends)
        if fault_days is not None:
            chosen &= ends <= fault.change_point + duration(fault_days)
        fault_rows.append(np.flatnonzero(chosen))
    return Candidates(history, ends, labels, tuple(fault_rows))


def draw_windows(
    fleet: Sequence[Candidates], per_turbine: int, per_fault: int, rng: np.random.Generator
) -> Windows:
    """`per_turbine` windows from each whole history, and `per_fault` more from each fault.

    A window is drawn twice only where there are too few to choose from.
    """
    histories, ends, labels = [], [], []
    for turbine in fleet:
        pools = [(np.arange(len(turbine.ends)), per_turbine)]
        pools += [(rows, per_fault) for rows in turbine.fault_rows]
        for pool, number in pools:
            rows = np.resize(rng.permutation(pool), number) if len(pool) else pool
            histories += [turbine.history] * len(rows)
            ends.append(turbine.ends[rows])
            labels.append(turbine.labels[rows])
    return Windows(tuple(histories), np.concatenate(ends), np.concatenate(labels))
