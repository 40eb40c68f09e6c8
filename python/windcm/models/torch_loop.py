"""The training loop that every PyTorch network in the project shares.

Callers deal in NumPy arrays: a batch is a sequence of arrays, with a row for each sample, and is
moved to the device here. PyTorch is imported on first use, because it is optional.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import count, positive
from windcm.models.stored import Stored

if TYPE_CHECKING:
    import torch

Batch: TypeAlias = Sequence[NDArray[Any]]
Network = TypeVar("Network", bound="torch.nn.Module")

# Layers and dropout draw from PyTorch's one global generator, so threads must take turns with it.
_GENERATOR_LOCK = threading.RLock()


@dataclass(frozen=True)
class History(Stored):
    """The mean loss of each epoch, and the epoch (from 0) whose weights were kept."""

    training_loss: tuple[float, ...]
    validation_loss: tuple[float, ...]
    best_epoch: int


def require_torch(purpose: str = "this model") -> None:
    """Call this before `import torch`, so that the user is told how to install it if missing."""
    try:
        import torch  # noqa: F401
    except ModuleNotFoundError as error:
        if error.name != "torch":
            raise
        raise ModuleNotFoundError(
            f'{purpose} needs PyTorch; install it with: pip install "windcm[torch]"', name="torch"
        ) from None


def draw_seed(random_state: object) -> int:
    """A seed from an estimator's `random_state`: None, a whole number or a NumPy generator."""
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(4), "little")
    return count(random_state, "random_state", minimum=0)


def batches_of(
    arrays: Batch, batch_size: int, shuffle: np.random.Generator | None = None
) -> Iterator[Batch]:
    """Yield every row of the arrays once: in order, or shuffled with the given generator."""
    batch_size = count(batch_size, "batch_size")
    lengths = [len(array) for array in arrays]
    if len(set(lengths)) != 1:
        raise ValueError(f"the arrays of a batch must have equally many rows, got {lengths}")
    order = np.arange(lengths[0]) if shuffle is None else shuffle.permutation(lengths[0])
    for start in range(0, len(order), batch_size):
        rows = order[start : start + batch_size]
        yield [array[rows] for array in arrays]


def train(
    build: Callable[[], Network],
    batches: Callable[[np.random.Generator], Iterable[Batch]],
    loss: Callable[..., torch.Tensor],
    optimizer: Callable[[Network], torch.optim.Optimizer],
    *,
    epochs: int,
    seed: int,
    validation: Callable[[], Iterable[Batch]] | None = None,
    patience: int | None = None,
    schedule: Callable[[int], float] | None = None,
    max_gradient_norm: float | None = None,
    device: str = "cpu",
    progress: bool = False,
) -> tuple[Network, History]:
    """Build a network and train it. It comes back on the CPU, in evaluation mode.

    `build` is called here, so that `seed` sets the first weights. The same seed gives the same
    network on the same CPU, and no global generator is disturbed. `batches` gives an epoch's
    batches, and is passed a random generator to shuffle or sample with. `loss(network, *batch)` is
    the mean over the rows of a batch, which arrives as tensors.

    `validation` gives the held-out batches after each epoch. The weights with the lowest loss on
    them are kept, and training stops after `patience` epochs without a better loss. Without
    validation, the last epoch's weights are kept.

    `schedule` takes an epoch, counted from 0, and gives the factor on the learning rates. Gradients
    are scaled down to at most `max_gradient_norm`. `progress` shows a bar on standard error.
    """
    require_torch("training a network")
    epochs = count(epochs, "epochs")
    patience = epochs if patience is None else count(patience, "patience")
    if max_gradient_norm is not None:
        positive(max_gradient_norm, "max_gradient_norm")
    seed = count(seed, "seed", minimum=0)
    place = _find_device(device)
    generator = np.random.default_rng(seed)
    trained: list[float] = []
    validated: list[float] = []
    best_epoch, best_weights = 0, None

    with _seeded(seed, place), _progress_bar(epochs, progress) as advance:
        network = build().to(place)
        stepper = optimizer(network)
        rates = [group["lr"] for group in stepper.param_groups]
        for epoch in range(epochs):
            if schedule is not None:
                for group, rate in zip(stepper.param_groups, rates, strict=True):
                    group["lr"] = rate * schedule(epoch)
            mean = _run_epoch(network, batches(generator), loss, place, stepper, max_gradient_norm)
            held_out = (
                mean if validation is None else _run_epoch(network, validation(), loss, place)
            )
            if not (math.isfinite(mean) and math.isfinite(held_out)):
                raise FloatingPointError(
                    f"the loss is not finite in epoch {epoch + 1}; "
                    "lower the learning rate, or check the data for extreme values"
                )
            trained.append(mean)
            advance(held_out)
            if validation is None:
                best_epoch = epoch
                continue
            validated.append(held_out)
            if best_weights is None or held_out < validated[best_epoch]:
                best_epoch, best_weights = epoch, weights_of(network)
            elif epoch - best_epoch >= patience:
                break

    network.zero_grad()
    network.cpu().eval()
    if best_weights is not None:
        _set_weights(network, best_weights)
    return network, History(tuple(trained), tuple(validated), best_epoch)


def infer(
    network: torch.nn.Module,
    batches: Iterable[Batch],
    *,
    forward: Callable[..., torch.Tensor] | None = None,
    device: str = "cpu",
) -> NDArray[Any]:
    """Apply the network, or `forward`, to each batch without dropout, and join the outputs."""
    import torch

    place = _find_device(device)
    call = network if forward is None else forward
    try:
        network.to(place).eval()
        with torch.no_grad():
            outputs = [call(*_as_tensors(batch, place)).cpu().numpy() for batch in batches]
    finally:
        network.cpu()
    if not outputs:
        raise ValueError("there are no samples to apply the network to")
    return np.concatenate(outputs)


def weights_of(network: torch.nn.Module) -> dict[str, NDArray[Any]]:
    """Copies of all parameters and buffers, as plain arrays that an archive can store."""
    return {name: value.cpu().numpy().copy() for name, value in network.state_dict().items()}


def restore(build: Callable[[], Network], weights: Mapping[str, NDArray[Any]]) -> Network:
    """Build a network with the weights from `weights_of`, on the CPU and in evaluation mode."""
    require_torch("loading a network")
    with _seeded(0, _find_device("cpu")):
        network = build()
    _set_weights(network, weights)
    return network.eval()


def _set_weights(network: torch.nn.Module, weights: Mapping[str, NDArray[Any]]) -> None:
    import torch

    try:
        network.load_state_dict({name: torch.tensor(value) for name, value in weights.items()})
    except (RuntimeError, TypeError) as error:
        raise ValueError(f"the stored weights do not fit the network: {error}") from None


def _run_epoch(
    network: torch.nn.Module,
    batches: Iterable[Batch],
    loss: Callable[..., torch.Tensor],
    device: torch.device,
    optimizer: torch.optim.Optimizer | None = None,
    max_gradient_norm: float | None = None,
) -> float:
    """Return the mean loss per row. With an optimizer, the network learns from each batch."""
    import torch

    learning = optimizer is not None
    network.train(learning)
    total, rows = 0.0, 0
    with torch.set_grad_enabled(learning):
        for batch in batches:
            value = loss(network, *_as_tensors(batch, device))
            if optimizer is not None:
                optimizer.zero_grad()
                value.backward()
                if max_gradient_norm is not None:
                    torch.nn.utils.clip_grad_norm_(network.parameters(), max_gradient_norm)
                optimizer.step()
            total += value.item() * len(batch[0])
            rows += len(batch[0])
    if rows == 0:
        raise ValueError(f"there are no {'training' if learning else 'validation'} samples")
    return total / rows


def _as_tensors(batch: Batch, device: torch.device) -> list[torch.Tensor]:
    import torch

    # PyTorch refuses negative strides, and warns of read-only memory.
    return [torch.from_numpy(np.require(part, None, ["C", "W"])).to(device) for part in batch]


def _find_device(name: str) -> torch.device:
    import torch

    try:
        # Making a tensor tests the device, and turns a bare "cuda" into "cuda:0".
        return torch.empty(0, device=name).device
    except (RuntimeError, AssertionError, TypeError, ImportError) as error:
        cause = str(error).partition("\n")[0]
        raise ValueError(f'cannot use device={name!r} ({cause}); "cpu" always works') from None


@contextmanager
def _seeded(seed: int, device: torch.device) -> Iterator[None]:
    """Seed the generators of the CPU and the device, and put their states back afterwards."""
    import torch

    seed %= 2**64
    on_cpu = device.type == "cpu"
    indices, kind = ([], "cuda") if on_cpu else ([device.index], device.type)
    with _GENERATOR_LOCK, torch.random.fork_rng(indices, device_type=kind):
        # torch.manual_seed would also reseed every accelerator, which is not restored.
        torch.default_generator.manual_seed(seed)
        if not on_cpu:
            state = torch.Generator(device).manual_seed(seed).get_state()
            torch.get_device_module(device).set_rng_state(state, device)
        yield


@contextmanager
def _progress_bar(epochs: int, shown: bool) -> Iterator[Callable[[float], None]]:
    """Yields the function to call with each epoch's loss."""
    if not shown:
        yield lambda loss: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("Training", BarColumn(), MofNCompleteColumn(), "{task.description}")
    with Progress(
        *columns, TimeElapsedColumn(), console=Console(stderr=True), redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=epochs)
        yield lambda loss: bar.update(task, advance=1, description=f"loss {loss:.4g}")
