"""What an operator counts: failures caught, days of warning, false alarms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from windcm._base.time import DAY
from windcm.alarms.closing import FINDINGS
from windcm.commands.evaluate.matching import Episode, Failure, Outcome, match
from windcm.commands.evaluate.replay import Watch

# The step, in dB or °C, of the search for a plain limit's setting.
_SETTING_STEP = 0.1
# No limit lies higher above its baseline than this, whatever a broken sensor has read.
_HIGHEST_SETTING = 200.0


@dataclass(frozen=True)
class Tally:
    """One method's row of the summary, its days of warning, and a row for each of its alarms."""

    summary: dict[str, Any]
    warnings: dict[Failure, float]  # Days, for each failure that was caught.
    alarms: list[dict[str, Any]]


def tally(
    method: str,
    watches: Mapping[str, Watch],
    logged: Mapping[str, Sequence[Failure]],
    counted: Sequence[Failure],
    setting: str = "",
) -> Tally:
    """Match a method's alarms with the failures. `watches` and `logged` are by turbine.

    `logged` also has the failures that are not `counted`, since an alarm for one is not false.
    """
    warnings: dict[Failure, float] = {}
    alarms, counts = [], set(counted)
    for turbine, watch in watches.items():
        outcomes = match(watch.episodes, logged.get(turbine, ()))
        for episode, (outcome, failures) in zip(watch.episodes, outcomes, strict=True):
            if outcome == Outcome.CAUGHT:
                caught = [failure for failure in failures if failure in counts]
                warnings |= {failure: (failure.failed - episode.opened) / DAY for failure in caught}
                outcome, failures = (outcome, caught) if caught else (Outcome.UNCOUNTED, failures)
            alarms.append(alarm_row(method, turbine, episode, outcome, failures))
    false = [alarm for alarm in alarms if alarm["outcome"] == Outcome.FALSE]
    days, years = list(warnings.values()), sum(watch.years for watch in watches.values())
    low, high = (bound / years if years else np.nan for bound in poisson_interval(len(false)))
    summary = {
        "method": method,
        "setting": setting,
        "failures": len(counted),
        "caught": len(days),
        "median_warning_days": float(np.median(days)) if days else np.nan,
        "mean_warning_days": sum(days) / len(counted) if counted else np.nan,
        "false_alarms": len(false),
        "false_still_open": sum(alarm["closed"] is None for alarm in false),
        "turbine_years": years,
        "false_per_year": len(false) / years if years else np.nan,
        "false_per_year_low": low,
        "false_per_year_high": high,
        **{
            f"found_{f.replace('-', '_')}": sum(a["finding"] == f for a in alarms) for f in FINDINGS
        },
    }
    return Tally(summary, warnings, alarms)


def alarm_row(
    method: str, turbine: str, episode: Episode, outcome: Outcome, failures: Sequence[Failure]
) -> dict[str, Any]:
    remarks = []
    if outcome == Outcome.FALSE:
        if failures and episode.opened <= failures[0].fitted:
            remarks.append("a repair or failure lies between it and this failure")
        elif failures:
            remarks.append("too early for its failure")
        remarks += ["still open at the end of the data"] * (episode.closed is None)
    return vars(episode) | {
        "method": method,
        "turbine": turbine,
        "component": "+".join(episode.components),
        "outcome": str(outcome),
        "failed": failures[0].failed if failures else None,
        "remark": "; ".join(remarks),
    }


def poisson_interval(events: int) -> tuple[float, float]:
    """The exact 95 % interval for the expected number of events (Garwood 1936)."""
    low = gammaincinv(events, 0.025) if events else 0.0
    return float(low), float(gammaincinv(events + 1, 0.975))


def matched_margin(
    watches: Mapping[str, Watch], logged: Mapping[str, Sequence[Failure]], allowed: int
) -> float:
    """The most sensitive setting with no more than `allowed` false alarms.

    A limit that is always exceeded raises one alarm and tells nothing. So the search starts above
    the settings that would have tripped most sensors in their own baseline periods.
    """

    def too_many(margin: float) -> bool:
        false = 0
        for turbine, watch in watches.items():
            outcomes = match(watch.set_at(margin).episodes, logged.get(turbine, ()))
            false += sum(outcome == Outcome.FALSE for outcome, _ in outcomes)
            if false > allowed:
                return True
        return False

    peaks = [p for watch in watches.values() for p in watch.baseline_peaks if np.isfinite(p)]
    step = int(np.floor(np.median(peaks or [0]) / _SETTING_STEP)) + 1
    while step * _SETTING_STEP < _HIGHEST_SETTING and too_many(step * _SETTING_STEP):
        step += 1
    return step * _SETTING_STEP
