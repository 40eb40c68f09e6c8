"""A finished baseline, lent to a sensor that is still learning its own."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base import archive
from windcm._base.checks import Floats, same_rate
from windcm.detectors.healthy import Baseline
from windcm.detectors.scores import Family, Indicator
from windcm.farm.fingerprint import fingerprint
from windcm.readers.units import same_scale

_KIND, _VERSION = "baseline", 1
# Two healthy turbines differ. Their deviation is taken as this share of the size that raises an
# alarm: 2 dB for a line over the noise, and 3 dB for the RMS, which follows the sensor's mounting.
_LINE_SPREAD, _OTHER_SPREAD = 4 / 9, 3 / 4
# A line stands higher in a longer recording. Up to this factor, that does not matter.
LONGER = 1.25


@dataclass(frozen=True)
class Loan:
    since: int  # It judges only later readings.
    rate: float
    names: list[str]  # Of the indicators that `baseline` knows.
    baseline: Baseline
    detectors: dict[str, dict[str, Any]]  # The states of those that train.
    signal: str = "waveforms"  # What the lender's sensor supplies, in words.
    unit: str = ""
    longest: float = 0.0  # The duration of its longest recording, if known.

    @property
    def mark(self) -> str:
        return fingerprint(self.since, self.baseline.mean.tolist())

    def misfit(self, signal: str, rate: float | None, unit: str, duration: float) -> str:
        """What it is for, if not for such recordings. An encoder has no `rate`."""
        if signal != self.signal:
            return self.signal
        if not same_scale(unit, self.unit):
            return "another unit"
        if rate and not same_rate(rate, self.rate):
            return "another sample rate"
        return "shorter recordings" if rate and duration > LONGER * self.longest > 0 else ""

    def predict(
        self, conditions: Floats, indicators: tuple[Indicator, ...]
    ) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """As `Baseline.predict`, for another turbine's indicators."""
        mean, sigma, covered = self.baseline.predict(conditions)
        columns = [self.names.index(i.name) if i.name in self.names else -1 for i in indicators]
        mean, sigma = (
            np.column_stack([table, np.full(len(table), np.nan)])[:, columns]
            for table in (mean, sigma)
        )
        spread = [
            (*entry.steps, 0)[0] * (_LINE_SPREAD if entry.family == Family.LINES else _OTHER_SPREAD)
            for entry in indicators
        ]
        return mean, np.hypot(sigma, spread), covered


def pack_loans(loans: dict[str, Loan]) -> bytes:
    """By the name of their sensor."""
    contents = {
        name: vars(loan) | {"baseline": loan.baseline.to_content()} for name, loan in loans.items()
    }
    return archive.pack(_KIND, _VERSION, contents)


def unpack_loans(data: bytes, source: str) -> dict[str, Loan]:
    contents = archive.unpack(data, _KIND, _VERSION, source)
    try:
        return {
            name: Loan(**content | {"baseline": Baseline.from_content(content["baseline"])})
            for name, content in contents.items()
        }
    except (KeyError, TypeError) as error:
        raise ValueError(f"{source}: not a saved windcm {_KIND}, or damaged") from error


def saved_baseline_mark(path: Path) -> str:
    """Changes with the file's content. A file that is no saved baseline is refused."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(
            f"{path} cannot be read ({error.strerror}); make it with windcm save-baseline"
        ) from None
    unpack_loans(data, str(path))
    return hashlib.sha256(data).hexdigest()[:24]
