"""Baselines without memory: a perceptron and two convolutional networks on raw segments.

They use Adam, and take the training parameters of `LSTMClassifier` except `average` and `augment`.
"""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from windcm.models.segments.network import Recipe, SegmentNetwork, short_recipe

if TYPE_CHECKING:
    import torch


class _FeedforwardClassifier(SegmentNetwork):
    _learning_rate = 0.003

    def _recipe(self, n_segments: int) -> Recipe:
        from torch.optim import Adam

        adam = partial(Adam, fused=self.device == "cpu")
        return short_recipe(adam, self._learning_rate, n_segments)


class MLPClassifier(_FeedforwardClassifier):
    """Baseline: 500 ReLU units on the raw segment; for several sensors, 2000 and then 200."""

    # A lower rate: each unit sums thousands of inputs, so small steps in its weights add up.
    _learning_rate = 0.001

    def _build(self) -> torch.nn.Module:
        from torch import nn

        hidden = [500] if self.n_sensors_ == 1 else [2000, 200]
        network = nn.Sequential(nn.Flatten())
        for before, after in pairwise([self.n_sensors_ * self.segment_length_, *hidden]):
            network.extend([nn.Linear(before, after), nn.ReLU()])
        return network.append(nn.Linear(hidden[-1], len(self.classes_)))


class WDCNNClassifier(_FeedforwardClassifier):
    """Baseline: a kernel of 64 samples at a stride of 16, then four layers of kernels of 3."""

    def _build(self) -> torch.nn.Module:
        from torch import nn

        maps = [16, 32, 64, 64, 64]
        convolutions = [nn.Conv1d(self.n_sensors_, maps[0], 64, stride=16, padding=32)]
        convolutions += [nn.Conv1d(before, after, 3, padding=1) for before, after in pairwise(maps)]
        network = nn.Sequential()
        for layer, size in zip(convolutions, maps, strict=True):
            network.extend(
                [layer, nn.BatchNorm1d(size), nn.ReLU(), nn.MaxPool1d(2, ceil_mode=True)]
            )
        network.extend([nn.AdaptiveAvgPool1d(1), nn.Flatten()])
        return network.extend(_head(maps[-1], len(self.classes_)))


class DCNNClassifier(_FeedforwardClassifier):
    """Baseline: the sensors stacked into an image, under three layers of kernels along time.

    Each sensor is filtered by the same kernels. Only the dense layer combines the sensors.
    """

    def _build(self) -> torch.nn.Module:
        from torch import nn

        maps = [1, 8, 16, 32]
        network = nn.Sequential(nn.Unflatten(1, (1, self.n_sensors_)))
        for (before, after), taps in zip(pairwise(maps), (17, 9, 9), strict=True):
            layer = nn.Conv2d(before, after, (1, taps), stride=(1, 4), padding=(0, taps // 2))
            network.extend([layer, nn.BatchNorm2d(after), nn.ReLU()])
        network.extend([nn.AdaptiveAvgPool2d((self.n_sensors_, 1)), nn.Flatten()])
        return network.extend(_head(maps[-1] * self.n_sensors_, len(self.classes_)))


def _head(n_inputs: int, n_classes: int) -> list[torch.nn.Module]:
    from torch import nn

    return [nn.Linear(n_inputs, 100), nn.ReLU(), nn.Linear(100, n_classes)]
