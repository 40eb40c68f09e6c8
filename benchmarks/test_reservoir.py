"""Reservoir states and the whole fit at the published size, beside the twin and reservoirpy."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from reference import reservoir as twin
from windcm.behavior.echo_state import EchoStateNetwork

N_STEPS = 18_955
SERIES = np.convolve(np.random.default_rng(0).normal(size=N_STEPS + 5), np.ones(5), "valid")
X, Y = SERIES[:-1, None] / SERIES.std(), SERIES[1:, None] / SERIES.std()


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="module")
def network():
    return EchoStateNetwork(random_state=0).fit(X, Y)


@pytest.fixture
def nodes():
    return pytest.importorskip("reservoirpy.nodes")


def peer_reservoir(nodes):
    return nodes.Reservoir(
        300, sr=0.9, input_scaling=0.01, rc_connectivity=0.01, input_connectivity=1.0, seed=0
    )


@pytest.mark.benchmark(group="reservoir states")
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_states(benchmark, network, dtype):
    benchmark(network.transform, X.astype(dtype))


@pytest.mark.benchmark(group="reservoir states")
def test_states_of_the_twin(benchmark, network):
    benchmark.pedantic(twin.run, (network.model_.reservoir, X, network.model_.readout), rounds=3)


@pytest.mark.benchmark(group="reservoir states")
def test_states_of_reservoirpy(benchmark, nodes):
    reservoir = peer_reservoir(nodes)
    reservoir.run(X[:1])  # Draws the weights.
    benchmark.pedantic(reservoir.run, (X,), rounds=3)


@pytest.mark.benchmark(group="echo state fit")
def test_fit(benchmark):
    benchmark(EchoStateNetwork(random_state=0).fit, X, Y)


@pytest.mark.benchmark(group="echo state fit")
def test_fit_of_reservoirpy(benchmark, nodes):
    def fit():
        (peer_reservoir(nodes) >> nodes.Ridge(1e-6)).fit(X, Y, warmup=100)

    benchmark.pedantic(fit, rounds=3)
