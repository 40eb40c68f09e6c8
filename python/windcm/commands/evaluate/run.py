"""Hold a store's alarms and scores against a failure log."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windcm._base.checks import count, positive
from windcm._base.names import listed
from windcm._base.time import DAY, EARLIEST
from windcm.alarms.alarm import Alarm
from windcm.commands.evaluate.counts import Method, Tally, alarm_row, matched_margin, set_at, tally
from windcm.commands.evaluate.lead_time import HORIZON_DAYS, MARGIN_DAYS, Trial, leads_up_to
from windcm.commands.evaluate.matching import NEAR, Episode, Failure, Outcome, failures_in
from windcm.commands.evaluate.plain_limits import LIMITS, gauges
from windcm.commands.evaluate.replay import (
    FUSED,
    LONGEST_GAP,
    Watch,
    alone,
    episodes_of,
    replay,
    without,
)
from windcm.detectors.scores import Status
from windcm.pipeline.farm_stage import Judged
from windcm.pipeline.workers.processes import processes
from windcm.pipeline.workers.tasks import Chain, Workers, call
from windcm.readers.tables.failures import read_failures
from windcm.report import tables
from windcm.report.pages.evaluation import write_evaluation
from windcm.store.store import Store

_NO_TURBINE, _NO_COMPONENT = "turbine not watched", "component not watched"
_COUNTED, _LEARNING, _NO_DATA = "counted", "still learning", "outside the data"
# With fewer failures than this, resampling them says little.
_FEW_FAILURES = 10
_ALARM_COLUMNS = (
    *("method", "id", "turbine", "component", "opened", "closed"),
    *("outcome", "failed", "remark"),
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The tables that `evaluate` wrote into `out`."""

    out: Path
    summary: pd.DataFrame = field(repr=False)
    failures: pd.DataFrame = field(repr=False)
    warning_days: pd.DataFrame = field(repr=False)
    alarms: pd.DataFrame = field(repr=False)
    auc: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]


TABLES = ("summary", "failures", "warning_days", "alarms", "auc", "curves")


def evaluate(
    out: str | os.PathLike[str],
    failures: str | os.PathLike[str] | pd.DataFrame,
    *,
    horizon_days: float = HORIZON_DAYS,
    margin_days: float = MARGIN_DAYS,
    leave_out: bool = True,
    jobs: int = 1,
) -> Evaluation:
    """Count failures caught, days of warning and false alarms, and trace the ROC by lead time.

    It does so for the stored alarms, for each detector alone, and for a plain RMS and a plain
    temperature limit. It writes evaluation.html and CSV files into `out`.

    Parameters
    ----------
    out
        The folder of a `monitor` run. Only its store is read.
    failures
        A failure log, whose times are in the farm's zone unless they state one; or a table such
        as `read_failures` returns.
    horizon_days
        An alarm that opened longer before a failure than this is false.
    margin_days
        Where the log gives a `first_sign`, the limit is this long before that instead.
    leave_out
        Also judge without each detector in turn, which shows what it adds.
    jobs
        Turbines to work on at once.
    """
    folder, jobs = Path(out).absolute(), count(jobs, "jobs")
    horizon_days = positive(horizon_days, "horizon_days")
    if not 0 <= margin_days < 1e5 or horizon_days >= 1e5:
        raise ValueError("the horizon and the margin must lie between 0 and 100,000 days")
    log = (
        failures
        if isinstance(failures, pd.DataFrame)
        else read_failures(failures, farm_timezone(folder))
    )
    sharing = processes(jobs) if jobs > 1 else nullcontext(Workers())
    with Store(folder) as store, sharing as pool:
        judged = Judged.of(store)
        if not any(judged.watched.values()):
            raise ValueError(f"{folder}: nothing has been judged yet; run windcm monitor first")
        logged = failures_in(log, horizon_days, margin_days, judged.repairs)
        statuses = _statuses(store, judged, logged)
        trial = Trial(
            [failure for failure in logged if statuses[failure] == _COUNTED],
            [failure for failure in logged if statuses[failure] != _NO_COMPONENT],
            [(name, part) for name in judged.watched for part in _components(judged, name)],
            leads_up_to(horizon_days),
        )
        stored = store.alarms()
        detectors, watches = _replay_farm(store, judged, trial, stored, leave_out, pool)
        notes = [*log.attrs.get("notes", ()), *_notes(store, judged, statuses)]
    tallies = _tallies(detectors, watches, logged, trial.failures)
    scored = [FUSED, *map(alone, detectors), *(limit.name for limit in LIMITS)]
    result = Evaluation(
        folder,
        pd.DataFrame([each.summary for each in tallies]),
        _failure_table(statuses, tallies[0]),
        _warning_table(trial.failures, tallies),
        _alarm_table(tallies, stored),
        *_roc_tables(trial, {name: watches[name] for name in scored if name in watches}),
        tuple(notes),
    )
    found = {name: getattr(result, name) for name in TABLES}
    for name, table in found.items():
        tables.write_csv(table, folder / f"evaluation-{name.replace('_', '-')}.csv")
    write_evaluation(folder / "evaluation.html", found, notes, horizon_days, margin_days)
    return result


def farm_timezone(folder: Path) -> str:
    with Store(folder) as store:
        return store.timezone()


def _components(judged: Judged, turbine: str) -> set[str]:
    return {name for series in judged.watched[turbine] for name in series.layout.components}


def _statuses(store: Store, judged: Judged, logged: Sequence[Failure]) -> dict[Failure, str]:
    """Whether a failure counts depends on the data before it, never on the alarms."""
    end = max((series.last for own in judged.watched.values() for series in own), default=EARLIEST)
    statuses = {}
    for failure in logged:
        everything = judged.watched.get(failure.turbine, [])
        own = [series for series in everything if failure.component in series.layout.components]
        first = max(failure.failed - LONGEST_GAP, failure.fitted + 1)
        seen = {
            status
            for series in own
            for status in store.scores(series, first, failure.failed - 1).status.tolist()
        }
        if not own:
            statuses[failure] = _NO_COMPONENT if everything else _NO_TURBINE
        elif failure.failed > end + NEAR:
            statuses[failure] = _NO_DATA
        elif seen & {Status.SCORED, Status.OUTSIDE}:
            statuses[failure] = _COUNTED
        elif Status.LEARNING in seen:
            statuses[failure] = _LEARNING
        else:
            # Damage that the monitor took for a bad sensor is a miss, and no excuse.
            statuses[failure] = _COUNTED if Status.DEFECT in seen else _NO_DATA
    return statuses


def _replay_farm(
    store: Store,
    judged: Judged,
    trial: Trial,
    stored: Sequence[Alarm],
    leave_out: bool,
    pool: Workers,
) -> tuple[list[str], dict[str, dict[str, Watch]]]:
    """The detectors, and the watches by method and turbine."""
    replays: dict[str, tuple[list[str], dict[str, Watch]]] = {}

    def chain(turbine: str) -> Chain:
        replays[turbine] = yield call(
            replay,
            turbine,
            judged.sensors(turbine),
            judged.repairs[turbine],
            gauges(store, judged.watched[turbine]),
            trial.moments(turbine),
            leave_out,
        )

    pool.run(map(chain, judged.watched))
    detectors = sorted({name for names, _ in replays.values() for name in names})
    alarms: dict[str, list[Alarm]] = {}
    for alarm in stored:
        alarms.setdefault(alarm.turbine, []).append(alarm)
    watches: dict[str, dict[str, Watch]] = {}
    for turbine, (_, own) in sorted(replays.items()):
        own[FUSED].episodes = episodes_of(alarms.get(turbine, ()), with_ids=True)
        for name in detectors if leave_out else ():
            own.setdefault(without(name), own[FUSED])
        for method, watch in own.items():
            watches.setdefault(method, {})[turbine] = watch
    return detectors, watches


def _tallies(
    detectors: Sequence[str],
    watches: Mapping[str, Mapping[str, Watch]],
    logged: Sequence[Failure],
    counted: Sequence[Failure],
) -> list[Tally]:
    by_turbine: dict[str, list[Failure]] = {}
    for failure in logged:
        by_turbine.setdefault(failure.turbine, []).append(failure)
    names = [FUSED, *map(alone, detectors), *map(without, detectors if len(detectors) > 1 else ())]
    methods = [Method(name, watches[name]) for name in names if name in watches]
    tallies = [tally(method, by_turbine, counted) for method in methods]
    rate = np.nan_to_num(tallies[0].summary["false_per_year"])
    for limit in LIMITS:
        own = watches.get(limit.name, {})
        if years := Method(limit.name, own).years:
            matched = matched_margin(own, by_turbine, round(rate * years))
            for margin, how in ((limit.customary, "customary"), (matched, "matched")):
                tallies.append(tally(set_at(limit, own, margin, how), by_turbine, counted))
    return tallies


def _named(failures: Sequence[Failure]) -> dict[str, Any]:
    return {
        "turbine": pd.Series([failure.turbine for failure in failures], dtype=str),
        "component": pd.Series([failure.component for failure in failures], dtype=str),
        "failed": tables.timestamps([failure.failed for failure in failures]),
    }


def _failure_table(statuses: Mapping[Failure, str], fused: Tally) -> pd.DataFrame:
    outcomes = [
        status if status != _COUNTED else "caught" if failure in fused.warnings else "missed"
        for failure, status in statuses.items()
    ]
    return pd.DataFrame(_named(list(statuses))).assign(
        outcome=pd.Series(outcomes, dtype=str),
        warning_days=np.array([fused.warnings.get(failure, np.nan) for failure in statuses]),
    )


def _warning_table(counted: Sequence[Failure], tallies: Sequence[Tally]) -> pd.DataFrame:
    names = [each.summary["method"] for each in tallies for _ in counted]
    days = [each.warnings.get(failure, np.nan) for each in tallies for failure in counted]
    return pd.DataFrame(
        {
            "method": pd.Series(names, dtype=str),
            **_named(list(counted) * len(tallies)),
            "warning_days": np.array(days),
        }
    )


def _alarm_table(tallies: Sequence[Tally], stored: Sequence[Alarm]) -> pd.DataFrame:
    rows = list(tallies[0].alarms)
    for alarm in stored:
        if alarm.fault == "sensor":
            episode = Episode((alarm.component,), alarm.opened, alarm.closed, alarm.id)
            row = alarm_row(FUSED, alarm.turbine, episode, Outcome.SENSOR, ())
            rows.append(row | {"remark": alarm.sensor})
    rows += [row for each in tallies[1:] for row in each.alarms]
    return pd.DataFrame(
        {
            name: tables.timestamps([row[name] for row in rows])
            if name in ("opened", "closed", "failed")
            else pd.Series([row[name] for row in rows], dtype=str)
            for name in _ALARM_COLUMNS
        }
    )


def _roc_tables(
    trial: Trial, watches: Mapping[str, Mapping[str, Watch]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    found = {
        method: trial.roc(
            {
                (turbine, component): values
                for turbine, watch in own.items()
                for component, values in watch.samples.items()
            }
        )
        for method, own in watches.items()
    }
    auc, curves = (
        pd.concat({method: roc[part] for method, roc in found.items()}, names=["method"])
        .reset_index(level="method")
        .reset_index(drop=True)
        for part in (0, 1)
    )
    return auc, curves


def _notes(store: Store, judged: Judged, statuses: Mapping[Failure, str]) -> list[str]:
    notes = []
    if store.pending():
        notes.append("The last run did not finish. Run windcm monitor again, then evaluate.")
    components = {name for turbine in judged.watched for name in _components(judged, turbine)}
    for key, known in (("turbine", judged.watched.keys()), ("component", components)):
        if unknown := sorted({getattr(failure, key) for failure in statuses} - known):
            notes.append(
                f"The log names {key}s that are not watched: {listed(unknown)}. "
                f"If they are among {listed(sorted(known))}, rename them."
            )
    unexplained = {
        (turbine, repair.component, repair.time)
        for turbine, repairs in judged.repairs.items()
        for repair in repairs
    }
    for failure in statuses:
        unexplained -= {
            (failure.turbine, failure.component, repair.time)
            for repair in judged.repairs.get(failure.turbine, ())
            if -DAY < repair.time - failure.failed <= 3 * LONGEST_GAP
        }
    if unexplained:
        names = listed(sorted({f"{turbine} {component}" for turbine, component, _ in unexplained}))
        notes.append(f"The log has no failure for a repair of {names}: alarms before it are false.")
    counted = list(statuses.values()).count(_COUNTED)
    if not counted:
        notes.append("No failure lies in watched time, so only false alarms can be counted.")
    elif counted < _FEW_FAILURES:
        notes.append(
            f"Failures counted: {counted}. With so few, the bands are too narrow, and a "
            "difference between two methods may be chance."
        )
    return notes
