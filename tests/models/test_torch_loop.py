import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from windcm._base import archive
from windcm.models.torch_loop import (
    batches_of,
    draw_seed,
    infer,
    require_torch,
    restore,
    train,
    weights_of,
)

RNG = np.random.default_rng(0)
X = RNG.normal(size=(50, 3)).astype(np.float32)
Y = (X @ [[1.0], [-2.0], [0.5]] + 0.1 * RNG.normal(size=(50, 1))).astype(np.float32)


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


def squared_error(network, inputs, targets):
    return (network(inputs) - targets).square().mean()


def run(torch, build=None, rate=0.1, batch_size=50, **settings):
    return train(
        build or (lambda: torch.nn.Linear(3, 1)),
        lambda generator: batches_of([X, Y], batch_size, generator),
        squared_error,
        lambda network: torch.optim.SGD(network.parameters(), rate),
        **{"epochs": 3, "seed": 0, **settings},
    )


def with_dropout(torch):
    nn = torch.nn
    return lambda: nn.Sequential(nn.Linear(3, 8), nn.BatchNorm1d(8), nn.Dropout(), nn.Linear(8, 1))


def slide(torch, **settings):
    """Train one weight from zero on a loss of gradient -4, at a learning rate of 0.25."""

    def build():
        layer = torch.nn.Linear(1, 1, bias=False)
        torch.nn.init.zeros_(layer.weight)
        return layer

    def loss(network, goal):
        return (
            -4 * network.weight.sum() if network.training else (network.weight - goal).abs().mean()
        )

    network, history = train(
        build,
        lambda generator: [[np.zeros(1)]],
        loss,
        lambda network: torch.optim.SGD(network.parameters(), 0.25),
        seed=0,
        **settings,
    )
    return network.weight.item(), history


def test_a_linear_network_reaches_the_least_squares_solution(torch):
    network, history = run(torch, epochs=100)
    design = np.c_[X, np.ones(len(X))]
    assert_allclose(
        infer(network, batches_of([X], 7)), design @ np.linalg.lstsq(design, Y)[0], atol=1e-4
    )
    assert history.best_epoch == 99


def test_early_stopping_returns_the_weights_of_the_best_epoch(torch):
    weight, history = slide(torch, epochs=50, patience=2, validation=lambda: [[np.array([3.0])]])
    assert history.validation_loss == (2, 1, 0, 1, 2)
    assert (weight, history.best_epoch) == (3, 2)


def test_the_schedule_scales_the_learning_rate(torch):
    assert slide(torch, epochs=3, schedule=lambda epoch: 0.5**epoch)[0] == 1 + 0.5 + 0.25


def test_long_gradients_are_shortened(torch):
    assert slide(torch, epochs=1, max_gradient_norm=2)[0] == pytest.approx(0.25 * 2, rel=1e-5)


def test_the_validation_loss_weighs_rows_equally_and_has_no_dropout(torch):
    network, history = run(torch, with_dropout(torch), validation=lambda: batches_of([X, Y], 48))
    expected = np.mean((infer(network, [[X]]) - Y) ** 2)
    assert min(history.validation_loss) == pytest.approx(expected, rel=1e-5)


def test_the_seed_alone_decides_the_network_even_in_threads(torch):
    def outputs(seed):
        return infer(run(torch, with_dropout(torch), batch_size=10, seed=seed)[0], [[X]])

    first = outputs(1)
    torch.rand(5)
    with ThreadPoolExecutor(2) as pool:
        again, other = pool.map(outputs, [1, 2])
    assert_array_equal(again, first)
    assert not np.allclose(other, first)


def test_the_callers_generator_is_left_as_it_was(torch):
    before = torch.get_rng_state()
    network, _ = run(torch, with_dropout(torch))
    restore(with_dropout(torch), weights_of(network))
    assert torch.equal(torch.get_rng_state(), before)


def test_weights_and_buffers_survive_the_archive(torch):
    network, _ = run(torch, with_dropout(torch))
    stored = archive.unpack(archive.pack("net", 1, weights_of(network)), "net", 1, "test")
    assert_array_equal(infer(restore(with_dropout(torch), stored), [[X]]), infer(network, [[X]]))
    with pytest.raises(ValueError, match="do not fit the network"):
        restore(lambda: torch.nn.Linear(3, 1), stored)


def test_progress_goes_to_standard_error_and_only_when_asked(torch, capsys):
    run(torch)
    assert tuple(capsys.readouterr()) == ("", "")
    run(torch, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert "3/3" in err


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"rate": 1e6, "epochs": 50}, FloatingPointError, "lower the learning rate"),
        ({"device": "abacus"}, ValueError, "cannot use device='abacus'"),
        ({"device": "cuda:99"}, ValueError, "cannot use device='cuda:99'"),
        ({"epochs": 0}, ValueError, "epochs must be at least 1"),
        ({"validation": list}, ValueError, "no validation samples"),
    ],
)
def test_bad_settings_are_named(torch, settings, error, message):
    with pytest.raises(error, match=message):
        run(torch, **settings)


def test_shuffled_batches_hold_every_row_once_and_keep_rows_together():
    rows = np.arange(10)
    batches = list(batches_of([rows, -rows], 4, np.random.default_rng(0)))
    first, second = np.concatenate(batches, axis=1)
    assert [len(batch[0]) for batch in batches] == [4, 4, 2]
    assert sorted(first) == list(rows) != list(first)
    assert_array_equal(second, -first)
    with pytest.raises(ValueError, match="equally many rows"):
        next(batches_of([rows, rows[1:]], 4))


@pytest.mark.parametrize("make", [int, np.random.default_rng, np.random.RandomState])
def test_every_kind_of_random_state_reproduces(make):
    assert draw_seed(make(1)) == draw_seed(make(1)) != draw_seed(make(2))


def test_without_torch_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(ImportError, match=r"an LSTM needs PyTorch.*windcm\[torch\]"):
        require_torch("an LSTM")


def test_importing_the_loop_does_not_import_torch():
    code = "import sys, windcm.models.torch_loop; sys.exit('torch' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
