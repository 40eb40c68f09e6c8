"""How a network on raw segments is fed and trained. Subclasses give its layers and its recipe."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats, count, positive
from windcm.models import torch_loop
from windcm.models.segments.classifier import Examples, SegmentClassifier
from windcm.models.splits import refuse_shared_samples, split_by_group

if TYPE_CHECKING:
    import torch

_VALIDATION_SHARE = 0.1
# Recurrent networks now and then meet a huge gradient, which would stall AdaGrad for good.
_MAX_GRADIENT_NORM = 1.0
# Decorrelation amplifies no mixture of sensors over 100 times, or rounding errors would blow up.
_MIN_VARIANCE = 1e-4
# If the segments' means make up less than this share of a sensor's variance, they are taken to be
# an amplifier's offset. That differs between recordings, so a network could learn classes by it.
_MAX_OFFSET_SHARE = 0.01
# Applying a network needs little memory, and larger batches are faster.
_INFERENCE_BATCH = 128
# In samples. So short a delay changes the spectrum's broad shape, but leaves an impact sharp.
_MAX_ECHO_DELAY = 8


@dataclass(frozen=True)
class Recipe:
    """How a network is trained by default."""

    optimizer: Callable[..., torch.optim.Optimizer]
    learning_rate: float
    epochs: int
    # A smaller set is repeated to fill the epoch, so that it still gets enough updates.
    epoch_segments: int
    # The share of the epochs at the full rate, and the factor on the rate at the end.
    steady_share: float
    final_factor: float
    # Augmentation of each vibration sensor in each training segment: the standard deviation of the
    # log of a random gain, and the largest amplitude of a random echo.
    gain: float = 0.0
    echo: float = 0.0

    def factor(self, epoch: int, epochs: int) -> float:
        """The factor on the learning rate in an epoch, counted from 0, of a run of any length."""
        decayed = ((epoch + 1) / epochs - self.steady_share) / (1 - self.steady_share)
        return self.final_factor ** max(decayed, 0.0)


def short_recipe(
    optimizer: Callable[..., torch.optim.Optimizer], learning_rate: float, n_segments: int
) -> Recipe:
    """Forty epochs, which is enough unless a recurrent network reads the raw samples."""
    return Recipe(optimizer, learning_rate, 40, max(n_segments, 384), 0.75, final_factor=0.08)


@dataclass(eq=False, repr=False, kw_only=True)
class SegmentNetwork(SegmentClassifier):
    """A classifier that is a PyTorch network. Only its weights are kept, as NumPy arrays.

    Attributes
    ----------
    centered_, mean_, scaling_
        The network sees `scaling_ @ (segment - mean_)`. For the sensors that `centered_` marks,
        the segment's own mean takes the place of `mean_`.
    training_loss_, validation_loss_, best_epoch_
        The mean loss of each epoch, and the epoch (from 0) whose weights were kept.
    """

    _LEARNED = (
        *SegmentClassifier._LEARNED,
        "centered_",
        "mean_",
        "scaling_",
        "training_loss_",
        "validation_loss_",
        "best_epoch_",
        "weights_",
    )

    epochs: int | None = None
    learning_rate: float | None = None
    batch_size: int = 64
    patience: int = 50
    shift: bool = True
    center: bool | None = None
    decorrelate: bool = False
    device: str = "cpu"
    progress: bool = False
    random_state: Any = None

    @abstractmethod
    def _build(self) -> torch.nn.Module:
        """The untrained network."""

    @abstractmethod
    def _recipe(self, n_segments: int) -> Recipe:
        """The default training, for a set of so many segments."""

    def _logits(self, network: Any, segments: torch.Tensor) -> torch.Tensor:
        return network(segments)

    def _learn(
        self, examples: Examples, groups: NDArray[Any] | None, validation: Examples | None
    ) -> None:
        torch_loop.require_torch(type(self).__name__)
        from torch.nn.functional import cross_entropy

        seed = torch_loop.draw_seed(self.random_state)
        if groups is not None:
            examples, validation = self._hold_out_groups(examples, groups, seed)
        batch_size = count(self.batch_size, "batch_size", minimum=2)
        recipe = self._recipe(len(examples[0]))
        n_batches = math.ceil(recipe.epoch_segments / batch_size)
        epochs = recipe.epochs if self.epochs is None else self.epochs
        rate = recipe.learning_rate if self.learning_rate is None else self.learning_rate
        rate = positive(rate, "learning_rate")
        self.centered_ = _sensors_to_center(examples[0], self.center)
        self.mean_ = examples[0].mean(axis=(0, 2), dtype=np.float64)[:, None]
        self.scaling_ = self._fit_scaling(examples[0])
        scaled = self._scale(examples[0]), examples[1]
        held_out = None
        if validation is not None:
            arrays = self._scale(validation[0]), validation[1]
            held_out = partial(torch_loop.batches_of, arrays, _INFERENCE_BATCH)

        def batches(generator: np.random.Generator) -> Iterator[torch_loop.Batch]:
            for segments, codes in _epoch(scaled, n_batches, batch_size, self.shift, generator):
                _augment(segments, self.centered_, recipe, generator)
                yield segments, codes

        network, history = torch_loop.train(
            self._build,
            batches,
            lambda network, segments, codes: cross_entropy(self._logits(network, segments), codes),
            lambda network: recipe.optimizer(network.parameters(), lr=rate),
            epochs=epochs,
            seed=seed,
            validation=held_out,
            patience=self.patience,
            schedule=lambda epoch: recipe.factor(epoch, epochs),
            max_gradient_norm=_MAX_GRADIENT_NORM,
            device=self.device,
            progress=self.progress,
        )
        self.training_loss_ = np.array(history.training_loss)
        self.validation_loss_ = np.array(history.validation_loss)
        self.best_epoch_ = history.best_epoch
        self.weights_ = torch_loop.weights_of(network)

    def _scores(self, segments: Floats) -> Floats:
        return self._apply(self._logits, segments)

    def _apply(self, forward: Callable[..., torch.Tensor], segments: Floats) -> Floats:
        """Scale the segments, and apply `forward(network, batch)` to them in batches."""
        network = torch_loop.restore(self._build, self.weights_)
        batches = torch_loop.batches_of([segments], _INFERENCE_BATCH)
        return torch_loop.infer(
            network,
            ([self._scale(batch)] for (batch,) in batches),
            forward=partial(forward, network),
            device=self.device,
        )

    def _scale(self, segments: Floats) -> Floats:
        scaled = np.empty(segments.shape, np.float32)
        try:
            with np.errstate(over="raise"):
                for row, segment in zip(scaled, segments, strict=True):
                    row[:] = self.scaling_ @ self._less_mean(segment)
        except FloatingPointError:
            raise ValueError("the segments lie too far outside the training data") from None
        return scaled

    def _less_mean(self, segment: Floats) -> Floats:
        own = segment.mean(axis=1, keepdims=True, dtype=np.float64)
        return segment - np.where(self.centered_[:, None], own, self.mean_)

    def _fit_scaling(self, segments: Floats) -> Floats:
        """The matrix that gives each sensor unit deviation, and decorrelates them if asked."""
        ranges = np.where(
            self.centered_, np.ptp(segments, axis=2).max(axis=0), np.ptp(segments, axis=(0, 2))
        )
        if not ranges.any():
            raise ValueError("every sensor in X is constant; there is nothing to learn from")
        products = [row @ row.T for row in map(self._less_mean, segments)]
        covariance = np.mean(products, axis=0) / segments.shape[2]
        # Nothing can be learned from a constant sensor, so it is scaled to zero.
        deviations = np.where(ranges > 0, np.sqrt(covariance.diagonal()), np.inf)
        if not self.decorrelate:
            return np.diag(1 / deviations)
        variances, axes = np.linalg.eigh(covariance / np.outer(deviations, deviations))
        return (axes / np.sqrt(variances.clip(min=_MIN_VARIANCE))) @ axes.T / deviations

    def _hold_out_groups(
        self, examples: Examples, groups: NDArray[Any], seed: int
    ) -> tuple[Examples, Examples]:
        segments, codes = examples
        if len(np.unique(groups)) < 2:
            raise ValueError("stopping early needs at least two groups; leave groups out")
        train, held, _ = split_by_group(
            groups, test=0, validation=_VALIDATION_SHARE, stratify=codes, random_state=seed
        )
        if (lost := np.setdiff1d(codes, codes[train])).size:
            raise ValueError(
                f"the classes {self.classes_[lost].tolist()} occur only in the groups held out "
                f"for validation, {np.unique(groups[held]).tolist()}; "
                "pass validation=(segments, labels) in place of groups, or neither"
            )
        examples, validation = (segments[train], codes[train]), (segments[held], codes[held])
        refuse_shared_samples(examples[0], validation[0], "validation")
        return examples, validation


def _sensors_to_center(segments: Floats, center: bool | None) -> NDArray[np.bool_]:
    if center not in (None, True, False):
        raise ValueError(f"center must be True, False or None, got {center!r}")
    if center is not None:
        return np.full(segments.shape[1], bool(center))
    between = segments.mean(axis=2, dtype=np.float64).var(axis=0)
    within = np.mean([row.var(axis=1, dtype=np.float64) for row in segments], axis=0)
    return between < _MAX_OFFSET_SHARE * (between + within)


def _epoch(
    examples: Examples, n_batches: int, batch_size: int, shift: bool, generator: np.random.Generator
) -> Iterator[torch_loop.Batch]:
    """Yield full batches that hold each segment at least once, rotated at random if `shift`."""
    segments, codes = examples
    for rows in np.resize(generator.permutation(len(segments)), (n_batches, batch_size)):
        batch = segments[rows]
        if shift:
            starts = generator.integers(segments.shape[2], size=batch_size)
            for slot, row, start in zip(batch, rows, starts, strict=True):
                np.concatenate([segments[row, :, start:], segments[row, :, :start]], 1, out=slot)
        yield batch, codes[rows]


def _augment(
    batch: Floats, sensors: NDArray[np.bool_], recipe: Recipe, generator: np.random.Generator
) -> None:
    """Vary the level and the spectrum of the marked sensors in place, as another load would."""
    if not sensors.any():
        return
    shape, marked = (*batch.shape[:2], 1), sensors[:, None]
    if recipe.gain:
        batch *= np.exp(recipe.gain * marked * generator.normal(size=shape)).astype(batch.dtype)
    if recipe.echo:
        amplitudes = (recipe.echo * marked * generator.uniform(-1, 1, shape)).astype(batch.dtype)
        batch += amplitudes * np.roll(batch, generator.integers(_MAX_ECHO_DELAY) + 1, axis=2)
