import numpy as np
import pytest
from numpy.testing import assert_allclose

from reference.pursuit import Code, synthesize
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.coding import encode
from windcm.dictionary.stream import StreamEncoder

ATOMS = Dictionary.random()
NOISE = np.random.default_rng(1).standard_normal(40_000)


def stream_residual(stream, codes):
    return np.concatenate([*(code.residual for code in codes), stream.tail])


@pytest.mark.parametrize("method", ["mp", "omp"])
def test_events_and_residuals_add_up_to_the_stream_for_any_blocks(method):
    signal, stream = NOISE[:3000], StreamEncoder(ATOMS, method=method)
    codes = [stream.push(block) for block in np.split(signal, [5, 40, 900, 901, 904, 2000])]
    model = sum(synthesize(code, ATOMS.atoms, signal.size) for code in codes)
    assert_allclose(model + stream_residual(stream, codes), signal, atol=1e-10)
    assert sum(code.atom.size for code in codes) == 300


def test_an_event_across_a_block_edge_is_found():
    signal = synthesize(Code([3], [965], [4.0], None), ATOMS.atoms, 2000)
    signal[:900] += 3 * NOISE[:900]  # takes up the first block's events
    stream = StreamEncoder(ATOMS)
    _, code = map(stream.push, np.split(signal, 2))
    assert 965 in code.position[code.atom == 3]


def test_block_edges_leave_no_trace_in_the_residual():
    def power_at_edges(residual):
        folded = (residual.reshape(-1, 500) ** 2).mean(axis=0)
        return np.mean([folded[:15], folded[-15:]]) / folded.mean()

    blocks, stream = NOISE.reshape(-1, 500), StreamEncoder(ATOMS)
    apart = np.concatenate([encode(block, ATOMS).residual for block in blocks])
    gapless = stream_residual(stream, list(map(stream.push, blocks)))
    assert power_at_edges(apart) > 1.4
    assert power_at_edges(gapless) == pytest.approx(1, abs=0.15)


def test_a_stream_learns_and_keeps_its_dtype():
    tone = (np.sin(0.4 * np.arange(NOISE.size)) + 0.1 * NOISE).astype(np.float32)
    stream = StreamEncoder(ATOMS, 1e-3)
    codes = [stream.push(block) for block in tone.reshape(-1, 1000)]
    residual = stream_residual(stream, codes)
    assert (residual.dtype, residual.size) == (np.float32, tone.size)
    assert codes[-1].fidelity > codes[0].fidelity + 3
