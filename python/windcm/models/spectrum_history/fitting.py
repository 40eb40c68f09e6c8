"""The steps of a fit: find what can be learned, hold turbines out, and train a network."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from windcm.models.spectrum_history.data import SpectrumHistory
from windcm.models.spectrum_history.labels import Candidates, Fault, Task, Windows, candidates_of
from windcm.models.spectrum_history.maps import stretch_orders
from windcm.models.spectrum_history.networks import build_network, input_penalty, masked_loss
from windcm.models.spectrum_history.settings import Settings
from windcm.models.splits import split_by_group
from windcm.models.torch_loop import Batch, History, batches_of, train

if TYPE_CHECKING:
    import torch

# With fewer faults than this, a validation loss says more about those faults than about the
# network, and they are better used for training.
_MIN_VALIDATION_FAULTS = 3

_Fleet = list[SpectrumHistory]


def as_fleet(histories: Any, name: str = "histories") -> list[SpectrumHistory]:
    """Check that there is at least one history, and no more than one for each turbine."""
    if not isinstance(histories, Sequence | np.ndarray | Iterator):
        raise TypeError(f"{name} must be a list of SpectrumHistory, got {type(histories).__name__}")
    fleet = list(histories)
    if not fleet:
        raise ValueError(f"{name} is empty")
    seen = set()
    for history in fleet:
        if not isinstance(history, SpectrumHistory):
            raise TypeError(f"{name} must hold SpectrumHistory, got {type(history).__name__}")
        if history.turbine in seen:
            raise ValueError(f"{name} has the turbine {history.turbine!r} twice; join the two")
        seen.add(history.turbine)
    return fleet


@dataclass(frozen=True)
class Labeler:
    """Labels the windows of any turbines from one failure log."""

    faults: Sequence[Fault]
    settings: Settings

    def label(self, fleet: _Fleet, tasks: Sequence[Task]) -> list[Candidates]:
        """Label each turbine's windows. One ends at each recording, if it holds enough of them."""
        settings, labeled = self.settings, []
        for history in fleet:
            ends = history.times
            ends = ends[settings.maker.covers(history, ends)]
            days = settings.excluded_days, settings.fault_days
            labeled.append(candidates_of(history, ends, self.faults, tasks, *days))
        return labeled

    def find_tasks(self, fleet: _Fleet) -> tuple[Task, ...]:
        """The (component, class) pairs with both faulty and healthy windows. Warns of the rest."""
        classes = {history.turbine: history.turbine_class for history in fleet}
        known = [fault for fault in self.faults if fault.turbine in classes]
        named = sorted({Task(fault.component, classes[fault.turbine]) for fault in known})
        if not named:
            raise ValueError(
                f"there is no failure to learn from: the log names the turbines "
                f"{sorted({f.turbine for f in self.faults})}, and the histories {sorted(classes)}"
            )
        lacks = self._lacks(fleet, named)
        if len(lacks) == len(named):
            raise ValueError("; ".join(lacks.values()))
        for reason in lacks.values():
            warnings.warn(f"{reason}. It is left out", stacklevel=3)
        return tuple(task for task in named if task not in lacks)

    def hold_out(
        self, fleet: _Fleet, tasks: Sequence[Task], fraction: float, seed: int
    ) -> tuple[_Fleet, _Fleet]:
        """Split the turbines into training and validation. A small fleet is all for training."""
        if not 0 < round(fraction * len(fleet)) < len(fleet):
            return fleet, []
        names, patterns = [each.turbine for each in fleet], fault_patterns(fleet, self.faults)
        split = split_by_group(
            names, test=0, validation=fraction, stratify=patterns, random_state=seed
        )
        training, validation = ([fleet[row] for row in rows] for rows in split[:2])
        n_faults = _count_faults(self.label(validation, tasks))
        if n_faults < _MIN_VALIDATION_FAULTS or self._lacks(training, tasks):
            return fleet, []
        return training, validation

    def _lacks(self, fleet: _Fleet, tasks: Sequence[Task]) -> dict[Task, str]:
        """For each task that cannot be learned from this fleet, the reason."""
        labels = np.concatenate([each.labels for each in self.label(fleet, tasks)])
        reasons = {}
        for task, column in zip(tasks, labels.T, strict=True):
            if not (column == 1).any():
                reasons[task] = (
                    f"{task} has no faulty window: none with {self.settings.maker.min_recordings} "
                    "recordings (min_recordings) ends between first_sign and failed"
                )
            elif not (column == 0).any():
                reasons[task] = (
                    f"{task} has no healthy window: add healthy turbines, or lower excluded_days "
                    f"from {self.settings.excluded_days:g}"
                )
        return reasons


def fault_patterns(fleet: Sequence[SpectrumHistory], faults: Sequence[Fault]) -> list[str]:
    """Each turbine's class and failed components, as a label to stratify a split by."""
    return [
        str([each.turbine_class, *sorted(f.component for f in faults if f.turbine == each.turbine)])
        for each in fleet
    ]


def fit_network(
    training: Sequence[Candidates],
    validation: Sequence[Candidates],
    settings: Settings,
    seed: int,
    device: str,
    progress: bool,
) -> tuple[torch.nn.ModuleDict, History]:
    """Train on new windows in each epoch. Validation uses fixed windows, and needs a fault."""
    import torch

    maker, n_tasks = settings.maker, training[0].labels.shape[1]

    def batches(windows: Windows, shuffle: np.random.Generator | None = None) -> Iterator[Batch]:
        for (rows,) in batches_of([np.arange(len(windows.ends))], settings.batch_size, shuffle):
            histories = [windows.histories[row] for row in rows]
            maps = maker.maps(histories, windows.ends[rows])
            if shuffle is not None and settings.order_jitter:
                shifts = shuffle.uniform(-1, 1, (len(maps), len(rows))) * settings.order_jitter
                maps = list(map(stretch_orders, maps, 1 + shifts))
            yield [windows.labels[rows], *maps]

    def loss(network: torch.nn.Module, *batch: torch.Tensor) -> torch.Tensor:
        if network.training and settings.sparsity:
            return masked_loss(network, *batch) + settings.sparsity * input_penalty(network)
        return masked_loss(network, *batch)

    def optimizer(network: torch.nn.Module) -> torch.optim.Optimizer:
        if settings.architecture.model == "article-b":
            return torch.optim.Adagrad(network.parameters(), settings.learning_rate)
        return torch.optim.Adam(network.parameters(), settings.learning_rate, fused=True)

    def schedule(epoch: int) -> float:
        # AdaGrad lowers its own rate. Adam needs a falling rate for its weights to settle.
        if settings.architecture.model == "article-b":
            return 1.0
        return (1 + math.cos(math.pi * epoch / settings.epochs)) / 2

    held_out = None
    if _count_faults(validation):
        held_out = settings.draw(validation, np.random.default_rng(seed))
    return train(
        lambda: build_network(settings.architecture, maker.pipelines, maker.rows, n_tasks),
        lambda rng: batches(settings.draw(training, rng), rng),
        loss,
        optimizer,
        epochs=settings.epochs,
        seed=seed,
        validation=None if held_out is None else lambda: batches(held_out),
        patience=settings.patience,
        schedule=schedule,
        device=device,
        progress=progress,
    )


def _count_faults(fleet: Sequence[Candidates]) -> int:
    return sum(len(rows) > 0 for turbine in fleet for rows in turbine.fault_rows)
