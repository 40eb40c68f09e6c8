"""The networks that read spectrum histories.

Each has a pipeline for each input, and a head that joins the pipelines and has one output for each
task. They are built from PyTorch's own containers and define no subclass, so that this module can
be imported without PyTorch.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windcm.models.spectrum_history.maps import Pipeline

if TYPE_CHECKING:
    import torch


@dataclass(frozen=True)
class Architecture:
    """A model's name and sizes. `channels` has the number of maps of each convolution."""

    model: str
    channels: tuple[int, ...]
    pipeline_units: int
    merge_units: int
    dropout: float


def build_network(
    architecture: Architecture, pipelines: Sequence[Pipeline], rows: int, n_tasks: int
) -> torch.nn.ModuleDict:
    """An untrained network, to be applied with `logits`."""
    from torch import nn

    convolutions, readers, features = [], [], 0
    for pipeline in pipelines:
        layers, size = _convolutions(architecture, pipeline, rows)
        reader = nn.Sequential(nn.Flatten())
        if layers:
            reader.append(nn.Linear(size, size := architecture.pipeline_units))
            reader.append(nn.ReLU())
        convolutions.append(nn.Sequential(*layers))
        readers.append(reader)
        features += size

    head = nn.Sequential()
    if architecture.model != "logistic":
        head.append(nn.Dropout(architecture.dropout))
        head.append(nn.Linear(features, features := architecture.merge_units))
        head.append(nn.Tanh() if architecture.model == "dense" else nn.ReLU())
    head.append(nn.Dropout(architecture.dropout))
    head.append(nn.Linear(features, n_tasks))

    parts = {"convolutions": nn.ModuleList(convolutions), "readers": nn.ModuleList(readers)}
    return nn.ModuleDict({**parts, "head": head})


def logits(network: Any, *maps: torch.Tensor) -> torch.Tensor:
    """The log-odds of each task, from a batch of maps for each pipeline."""
    import torch

    parts = zip(network["convolutions"], network["readers"], maps, strict=True)
    features = [read(convolve(image)) for convolve, read, image in parts]
    return network["head"](torch.cat(features, dim=1))


def last_convolution(network: Any, pipeline: int, maps: torch.Tensor) -> torch.Tensor:
    """The rectified output of a pipeline's last convolution, before it is pooled."""
    return network["convolutions"][pipeline][:-2](maps).relu()


def masked_loss(network: Any, labels: torch.Tensor, *maps: torch.Tensor) -> torch.Tensor:
    """The mean cross-entropy over the labels that are not NaN."""
    from torch.nn.functional import binary_cross_entropy_with_logits

    known = ~labels.isnan()
    return binary_cross_entropy_with_logits(logits(network, *maps)[known], labels[known])


def input_penalty(network: Any) -> torch.Tensor:
    """A group lasso on the first fully connected layers, with a group for each of their inputs.

    Most bins say nothing of a fault. A network would use them to recognize the training turbines.
    """
    import torch

    def linear(part: torch.nn.Module) -> list[torch.nn.Linear]:
        return [layer for layer in part.modules() if isinstance(layer, torch.nn.Linear)]

    layers = linear(network["readers"]) or linear(network["head"])[:1]
    lengths = [(layer.weight.square().sum(dim=0) + 1e-12).sqrt() for layer in layers]
    return torch.stack([each.sum() / len(each) ** 0.5 for each in lengths]).sum()


def _convolutions(
    architecture: Architecture, pipeline: Pipeline, rows: int
) -> tuple[list[torch.nn.Module], int]:
    """A pipeline's convolution layers, and how many values they put out.

    Convolutions keep the size and pooling rounds up, so that maps of any size pass, and the
    newest row is never cut off.
    """
    from torch import nn

    layers: list[torch.nn.Module] = []
    depth, bins = len(pipeline.measurements), pipeline.bins
    for index, channels in enumerate(architecture.channels):
        if architecture.model == "article-b":
            kernel, pool = (4, 16 if index else 32), (2, 4)
        else:
            kernel, pool = (4, 8), (2 if index else 1, 2)
        high, wide = kernel[0] // 2, kernel[1] // 2
        layers += [
            nn.ZeroPad2d((wide - 1, wide, high, high - 1)),
            _near_identity(nn.Conv2d(depth, channels, kernel), thresholds=index == 0),
            # Pooling first gives the same values, and leaves fewer to rectify.
            nn.MaxPool2d(pool, ceil_mode=True),
            nn.ReLU(),
        ]
        depth, rows, bins = channels, -(-rows // pool[0]), -(-bins // pool[1])
    return layers, depth * rows * bins


def _near_identity(layer: Any, *, thresholds: bool) -> torch.nn.Module:
    """Initialize each output channel as a copy of one input channel, plus a little noise.

    The untrained pipeline then already passes spectral lines on, and needs far fewer windows than
    one that starts at random. With `thresholds`, each copy keeps lines above a different height.
    """
    import torch

    maps, inputs, high, wide = layer.weight.shape
    with torch.no_grad():
        torch.nn.init.kaiming_normal_(layer.weight, nonlinearity="relu").mul_(0.2)
        layer.weight[torch.arange(maps), torch.arange(maps) % inputs, high // 2, wide // 2 - 1] += 1
        layer.bias.copy_(torch.linspace(0, -1 if thresholds else 0, maps))
    # Convolution and pooling on a CPU are faster with the channels innermost.
    return layer.to(memory_format=torch.channels_last)
