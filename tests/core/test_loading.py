import os
import subprocess
import sys

import numpy as np
import pytest

from windcm import _core


def run(code, isa=""):
    environment = {**os.environ, "WINDCM_ISA": isa}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_each_module_is_compiled_for_its_instruction_set(isa):
    compiled = _core.kernels.compiled_isa()
    assert any(name in compiled for name in (["sse", "neon"] if isa == "baseline" else [isa]))


@pytest.mark.parametrize("wanted", ["", "baseline"])
def test_the_fastest_module_is_chosen_unless_another_is_asked_for(wanted):
    result = run("from windcm import _core; print(_core.kernels.__name__)", wanted)
    assert result.stdout.strip() == f"windcm._core._{wanted or _core.available()[-1]}"


def test_an_unknown_instruction_set_is_refused_with_the_choices():
    assert "set it to one of baseline" in run("import windcm._core", "avx1024").stderr


def test_kernels_load_numpy_only():
    result = run(
        "import sys\n"
        "from windcm.dictionary import coding, distance, stream, update\n"
        "from windcm.vibration.envelope import envelope\n"
        "learned = update.train(envelope(range(200)), n_blocks=1)\n"
        "distance.dictionary_distance(learned, learned)\n"
        "print({'numpy', 'scipy', 'sklearn', 'pandas'} & set(sys.modules))"
    )
    assert result.stdout.strip() == "{'numpy'}", result.stderr


@pytest.mark.parametrize(
    ("signal", "samples", "lengths", "message"),
    [
        (np.full(300, np.nan), [1.0], [1], "NaN"),
        (np.array([1, np.inf]), [1.0], [1], "NaN"),
        (np.ones(0), [1.0], [1], "shorter"),
        (np.ones((3, 3)), [1.0], [1], "1-dimensional"),
        (np.ones(9), [np.nan], [1], "unit norm"),
        (np.ones(9), [1.0], [2], "lengths"),
        (np.ones(9), [1.0], [1, 0], "lengths"),
        (np.ones(9), [], [], "lengths"),
    ],
)
def test_the_pursuit_kernel_checks_its_own_arguments(isa, signal, samples, lengths, message):
    with pytest.raises(ValueError, match=message):
        _core.kernels.pursue(signal, np.array(samples), lengths, 1, np.inf, False)


@pytest.mark.parametrize("band", [(0, 2, 8), (1, 0, 8), (4, 3, 8), (6, 1, 8), (1, 5, 4)])
def test_the_envelope_kernel_checks_its_own_bands(isa, band):
    with pytest.raises(ValueError, match="band"):
        _core.kernels.envelope_bins(np.ones(12), np.empty((1, 2)), [band], False)
