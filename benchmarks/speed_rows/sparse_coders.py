"""MP beside the convolutional lasso of alphacsc and of SPORCO, on one signal and one dictionary.

The peers get a penalty that leaves about as many non-zeros as MP has events. Finding it is not
timed, nor are numba's compiling and FFTW's planning.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from speed_rows.kernels import SHORT
from speed_rows.timing import N_EVENTS, N_SAMPLES, Case, noise
from windcm.dictionary.coding import encode

ATOMS = np.array(SHORT.atoms)
PENALTY = 2.24


def alphacsc(small: bool) -> list[Case]:
    with warnings.catch_warnings(action="ignore"):  # numba's advice on alphacsc's own code
        from alphacsc.update_z_multi import update_z_multi

    def solve(signal: np.ndarray) -> np.ndarray:
        # Its fastest solver, in the float64 that it needs. The default tolerance is 0.001; one
        # much above this leaves out many of the non-zeros.
        return update_z_multi(
            signal[None, None].astype(float),
            ATOMS[:, None],
            PENALTY,
            solver="lgcd",
            solver_kwargs={"tol": 0.02},
            positive=False,
        )[0][0]

    return [_beside("alphacsc, LGCD", solve, small, 150)]


def sporco(small: bool) -> list[Case]:
    from sporco import fft
    from sporco.pgm.cbpdn import ConvBPDN

    fft.pyfftw_threads = 1

    def solve(signal: np.ndarray, **options: object) -> np.ndarray:
        # Proximal gradients. Its ADMM solver takes many times as long to stop by its own rule.
        settings = ConvBPDN.Options(options)
        return (
            ConvBPDN(ATOMS.T.astype(np.float32), signal, PENALTY, settings, 0, 1)
            .solve()
            .squeeze()
            .T
        )

    lipschitz = (abs(np.fft.rfft(ATOMS, N_SAMPLES)) ** 2).sum(axis=0).max()
    # Steps far longer than is safe in general, and no test of convergence: found by trial.
    tuned = partial(solve, L=2.0, MaxMainIter=5, FastSolve=True, RelStopTol=0)
    return [
        _beside("SPORCO, PGM", partial(solve, L=lipschitz), small, 150),
        _beside("SPORCO, 5 steps tuned to this signal", tuned, small, None),
    ]


def _beside(
    name: str, solve: Callable[[np.ndarray], np.ndarray], small: bool, target: float | None
) -> Case:
    shrink = 16 if small else 1
    signal = noise(N_SAMPLES // shrink)
    mp = partial(encode, signal, SHORT, N_EVENTS // shrink)
    code, weights = mp(), solve(signal)
    model = sum(map(np.convolve, weights.astype(float), ATOMS))
    # SPORCO's events wrap round the end.
    model[: len(model) - len(signal)] += model[len(signal) :]

    def described(who: str, non_zeros: int, residual: np.ndarray) -> str:
        share = np.linalg.norm(residual) / np.linalg.norm(signal)
        return f"{who}: {non_zeros} non-zeros, residual {share:.2f}"

    return Case(
        described("MP", len({*zip(code.atom, code.position, strict=True)}), code.residual),
        mp,
        described(name, np.count_nonzero(weights), signal - model[: len(signal)]),
        partial(solve, signal),
        at_least=target,
    )
