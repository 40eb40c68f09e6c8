"""A finished baseline, lent to a sensor that is still learning its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base import archive
from windcm._base.checks import Floats
from windcm.detectors.baseline import Baseline
from windcm.detectors.healthy import HealthyValues
from windcm.detectors.indicators import Family, Indicator
from windcm.farm.fingerprint import fingerprint
from windcm.farm.watched import SAVED_BASELINE

# Two healthy turbines differ. Their deviation is taken as this share of the size that raises an
# alarm: 2 dB for a line over the noise, and 3 dB for the RMS, which follows the sensor's mounting.
_LINE_SPREAD, _OTHER_SPREAD = 4 / 9, 3 / 4
# Format 1 does not say which detector measured an indicator. It was version 1 of one of these.
_FIRST_KEYS = ("overall", "envelope", "gears", "dictionary", "angular speed", "classifier")


@dataclass(frozen=True)
class Loan:
    baselines: list[Baseline]  # Each judges only readings from after it was fitted.
    states: dict[str, dict[str, Any]]  # Of the detectors that train, by key.
    rate: float
    signal: str = "waveforms"  # What the lender's sensor supplies, in words.
    unit: str = ""
    longest: float = 0.0  # The duration of its longest recording, if known.

    @property
    def since(self) -> int:
        return self.baselines[0].fitted or 0

    @property
    def keys(self) -> set[str]:
        return {key for baseline in self.baselines for key in baseline.members}

    @property
    def mark(self) -> str:
        """Changes if the lender's first baseline is worked out again with another result."""
        healthy = self.baselines[0].healthy
        return fingerprint(self.since, healthy.mean.tolist() if healthy else None)

    def predict(
        self,
        conditions: Floats,
        times: Sequence[int],
        own: Baseline,
        indicators: Sequence[Indicator],
    ) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """As `HealthyValues.predict`, for the `indicators` of the borrower's `own` baseline."""
        mean, sigma = np.full((2, len(conditions), len(indicators)), np.nan)
        covered, wanted = np.zeros(len(conditions), bool), _columns(own)
        for baseline in self.baselines:
            known = _columns(baseline)
            if baseline.healthy and (shared := wanted.keys() & known.keys()):
                means, sigmas, usable = baseline.healthy.predict(conditions)
                usable &= np.greater(times, baseline.fitted or 0)
                ours, theirs = (
                    (np.flatnonzero(usable)[:, None], [columns[each] for each in shared])
                    for columns in (wanted, known)
                )
                mean[ours], sigma[ours] = means[theirs], sigmas[theirs]
                covered |= usable
        spread = [
            (*entry.steps, 0)[0] * (_LINE_SPREAD if entry.family == Family.LINES else _OTHER_SPREAD)
            for entry in indicators
        ]
        return mean, np.hypot(sigma, spread), covered


def _columns(baseline: Baseline) -> dict[tuple[str, str], int]:
    """The column of each indicator, by its detector's version and its own name."""
    named = [(key.split()[-1], name) for key, names in baseline.members.items() for name in names]
    return {pair: column for column, pair in enumerate(named)}


def pack_loans(loans: dict[str, Loan]) -> bytes:
    """`loans` are keyed by the name of their sensor."""
    contents = {
        name: vars(loan) | {"baselines": [each.to_content() for each in loan.baselines]}
        for name, loan in loans.items()
    }
    return archive.pack(*SAVED_BASELINE, contents)


def unpack_loans(data: bytes, source: str) -> dict[str, Loan]:
    contents = archive.unpack(data, *SAVED_BASELINE, source)
    try:
        return {name: _loan(**content) for name, content in contents.items()}
    except (KeyError, TypeError) as error:
        raise ValueError(f"{source}: not a saved windcm baseline, or damaged") from error


def _loan(**content: Any) -> Loan:
    if "baselines" in content:
        return Loan(list(map(Baseline.from_content, content.pop("baselines"))), **content)
    members: dict[str, list[str]] = {f"{name} 1": [] for name in _FIRST_KEYS}
    members["overall 1"] = content.pop("names")
    healthy = HealthyValues.from_content(content.pop("baseline"))
    baseline = Baseline(members, fitted=content.pop("since"), healthy=healthy)
    states = {f"{name} 1": state for name, state in content.pop("detectors").items()}
    return Loan([baseline], states, **content)
