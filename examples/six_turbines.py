"""The six-turbine study of Martin-del-Campo, Sandin and Strömbergsson (2021).

It runs on files in the layout of Luleå University of Technology's data, or on a simulated farm:

    python six_turbines.py DATA --start 2011-01-01 --failures failures.csv
    python six_turbines.py DATA --simulate 0.2 --blocks 200 --samples 2048 --learning-rate 1e-5

The defaults are the published sizes. See docs/methods/six-turbines.md.
"""

import argparse
import html
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from joblib import Parallel, delayed
from plotly.colors import qualitative
from plotly.subplots import make_subplots
from sklearn.metrics import roc_auc_score, roc_curve

import windcm

YEAR = timedelta(days=365.25)
RATE = 12800
METHODS = ("mp", "omp")
BASELINES = ("own", "frozen", "sister", "foreign")
INDICATORS = ("deviation", "slope", "minimum_difference")
SIMULATED = "SIMULATED.txt"


def parse_arguments(given: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("data", type=Path, help="the folder that holds DATASET*.csv")
    add("--start", type=datetime.fromisoformat, help="the date of year 0 in the files")
    add("--out", type=Path, default=Path("six-turbines"), help="default: %(default)s")
    add("--failures", type=Path, help="a log with first_sign, for the ROC; or DATA/failures.csv")
    add("--foreign", type=Path, help="an unrelated machine's recording; or DATA/foreign.npy")
    add("--foreign-channel", help="its channel, if it has several")
    add("--causal", type=float, metavar="YEARS", help="train on the first YEARS, not on year 3")
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add("--baselines", nargs="+", choices=BASELINES, default=BASELINES)
    add("--blocks", type=int, default=5000, help="training blocks; default: %(default)s")
    add("--samples", type=int, default=16384, help="use this many of each recording")
    add("--every", type=int, default=1, metavar="N", help="use every Nth recording")
    add("--learning-rate", type=float, default=1e-6, help="default: %(default)s")
    add("--min-rms", type=float, default=0.5, help="the gate, in g; default: %(default)s")
    add("--slope-days", type=float, default=30, help="the slope's window; default: %(default)s")
    add("--jobs", type=int, default=1, help="turbines to work on at once")
    add("--simulate", type=float, metavar="PER_DAY", help="first write a simulated farm into DATA")
    add("--seed", type=int, default=0, help="of the simulated farm")
    options = parser.parse_args(given)
    for name in ("causal", "blocks", "samples", "every", "slope_days", "jobs", "simulate"):
        if (value := getattr(options, name)) is not None and not 0 < value < np.inf:
            parser.error(f"--{name.replace('_', '-')} must be above zero")
    if options.simulate or (options.data / SIMULATED).exists():
        options.start = datetime(2011, 1, 1)
    elif options.start is None:
        parser.error("the files do not state when they begin; give --start")
    options.start = options.start.replace(tzinfo=options.start.tzinfo or UTC)
    first, last = (0, options.causal) if options.causal else (2, 3)
    options.period = options.start + first * YEAR, options.start + last * YEAR
    return options


def simulate(options: argparse.Namespace) -> None:
    from windcm.simulation.lulea import write_lulea_farm

    mark = options.data / SIMULATED
    if any(options.data.glob("*")) and not mark.exists():
        raise ValueError(f"{options.data}: holds other files; simulate into a new folder")
    options.data.mkdir(parents=True, exist_ok=True)
    mark.write_text("These recordings are simulated.\n")
    write_lulea_farm(options.data, options.start, per_day=options.simulate, seed=options.seed)


def learner(
    options: argparse.Namespace, method: str, **changes: object
) -> windcm.DictionaryLearner:
    """All turbines share the seed, and so the atoms that training starts from."""
    return windcm.DictionaryLearner(
        method=method,
        n_blocks=options.blocks,
        learning_rate=options.learning_rate,
        min_rms=options.min_rms,
        rate=RATE,
        random_state=0,
    ).set_params(**changes)


def recordings(
    options: argparse.Namespace, path: Path, since: datetime | None, until: datetime | None
) -> Iterator[tuple[datetime, np.ndarray]]:
    latest = None
    rows = windcm.read_lulea(path, options.start, since=since, before=until)
    for recording in islice(rows, 0, None, options.every):
        if latest and recording.time <= latest:
            print(f"{path}: left out {recording.time}, which is out of order", file=sys.stderr)
            continue
        latest = recording.time
        yield recording.time, recording.samples[: options.samples]


def train(options: argparse.Namespace, path: Path) -> dict[str, windcm.Dictionary]:
    segments = [samples for _, samples in recordings(options, path, *options.period)]
    if not any(samples.std() >= options.min_rms for samples in segments):
        raise ValueError(f"{path}: no recording of the baseline period passes --min-rms")
    print(f"{path.stem}: training on {len(segments)} recordings", file=sys.stderr)
    return {method: learner(options, method).fit(segments).baseline_ for method in options.methods}


def train_foreign(options: argparse.Namespace, path: Path) -> dict[str, windcm.Dictionary]:
    """Its samples are taken as they are, whatever their rate, and without the gate."""
    samples = windcm.read_recording(path, options.foreign_channel).samples
    settings = {"min_rms": 0.0, "block_length": min(12800, options.samples)}
    return {
        method: learner(options, method, **settings).fit([samples]).baseline_
        for method in options.methods
    }


def propagate(
    options: argparse.Namespace, path: Path, starts: dict[str, dict[str, windcm.Dictionary]]
) -> pd.DataFrame:
    """One pass through the file serves every method and baseline."""
    learners = {
        (method, baseline): learner(
            options,
            method,
            start=starts[baseline][method],
            learning_rate=0 if baseline == "frozen" else options.learning_rate,
        )
        for method in options.methods
        for baseline in options.baselines
    }
    rows = []
    since = options.period[1] if options.causal else None
    for time, samples in recordings(options, path, since, None):
        for key, each in learners.items():
            if not np.isnan(each.partial_fit(samples).fidelity_):
                rows.append((*key, path.stem, time, samples.std(), each.fidelity_, each.distance_))
    if not rows:
        raise ValueError(f"{path}: no recording after the baseline period passes --min-rms")
    print(f"{path.stem}: {len(rows) // len(learners)} recordings coded", file=sys.stderr)
    columns = ["method", "baseline", "turbine", "time", "rms", "fidelity", "distance"]
    table = pd.DataFrame(rows, columns=columns)
    table["smoothed_fidelity"] = table.groupby(["method", "baseline"])["fidelity"].transform(
        lambda own: windcm.smooth_fidelity(own, table["time"][own.index])
    )
    return table


def measure(options: argparse.Namespace, files: list[Path]) -> pd.DataFrame:
    """A row for each method, baseline and recording that passed the gate."""
    foreign = {}
    if "foreign" in options.baselines:
        path = options.foreign or options.data / "foreign.npy"
        if not path.exists():
            raise ValueError(f"{path}: no such file; give --foreign, or choose other --baselines")
        foreign = train_foreign(options, path)
    with Parallel(options.jobs) as parallel:
        own = parallel(delayed(train)(options, path) for path in files)
        starts = [
            {"own": mine, "frozen": mine, "sister": sister, "foreign": foreign}
            for mine, sister in zip(own, [*own[1:], own[0]], strict=True)
        ]
        tables = parallel(
            delayed(propagate)(options, *each) for each in zip(files, starts, strict=True)
        )
    # The usual ten days would lose turbines that record seldom.
    windows = {"slope_days": options.slope_days, "max_age_days": max(10, options.slope_days / 3)}
    compared = [
        windcm.compare_with_fleet(run.assign(value=run["distance"]), **windows).drop(
            columns="value"
        )
        for _, run in pd.concat(tables, ignore_index=True).groupby(
            ["method", "baseline"], sort=False
        )
    ]
    return pd.concat(compared, ignore_index=True)


def labeled(table: pd.DataFrame, failures: pd.DataFrame) -> pd.DataFrame:
    """A recording is faulty from its turbine's first sign up to the failure."""
    faulty = anywhere = pd.Series(False, table.index)
    for failure in failures.itertuples():
        during = table["time"].between(failure.first_sign, failure.failed)
        faulty = faulty | during & (table["turbine"] == failure.turbine)
        anywhere = anywhere | during
    return table.assign(faulty=faulty, during_fault=anywhere)


def scores_of(run: pd.DataFrame) -> dict[str, pd.Series]:
    """Each indicator while a fault lasts, beside the plain RMS.

    All distances climb fastest at first, so healthy recordings from other times would be no fair
    negatives. Fidelity may move either way. A frozen dictionary has no distance.
    """
    level = run["smoothed_fidelity"]
    so_far = level.groupby(run["turbine"]).transform(lambda own: own.expanding().median())
    scores = {name: run[name] for name in INDICATORS if run["baseline"].iloc[0] != "frozen"}
    scores |= {"fidelity_change": abs(level - so_far), "plain_rms": run["rms"]}
    known = {name: score[run["during_fault"]].dropna() for name, score in scores.items()}
    return {name: s for name, s in known.items() if run["faulty"][s.index].nunique() == 2}


def summarize(table: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (method, baseline), run in table.groupby(["method", "baseline"], sort=False):
        faulty = run["faulty"]
        row = {
            "method": method,
            "baseline": baseline,
            "fidelity_db": run["fidelity"][~faulty].mean(),
        }
        if baseline != "frozen":
            failing = run["turbine"].isin(run["turbine"][faulty])
            row["deviation_faulty"] = run["deviation"][faulty].max()
            row["deviation_others"] = run["deviation"][~failing].max()
        for name, score in scores_of(run).items():
            row[f"auc_{name}"] = roc_auc_score(faulty[score.index], score)
        rows.append(row)
    return pd.DataFrame(rows)


def histories(run: pd.DataFrame, failures: pd.DataFrame) -> go.Figure:
    panels = {"smoothed_fidelity": "Fidelity, dB"}
    if run["baseline"].iloc[0] != "frozen":
        panels |= {"distance": "Distance, °", "deviation": "From the fleet, °"}
    figure = make_subplots(len(panels), 1, shared_xaxes=True, vertical_spacing=0.04)
    for row, (name, title) in enumerate(panels.items(), 1):
        figure.update_yaxes(title=title, row=row)
        for index, (turbine, own) in enumerate(run.groupby("turbine")):
            style = {"line": {"color": qualitative.D3[index % 10], "width": 1.3}, "mode": "lines"}
            legend = {"name": html.escape(turbine), "legendgroup": index, "showlegend": row == 1}
            figure.add_scatter(x=own["time"], y=own[name], row=row, col=1, **style, **legend)
    if "deviation" in panels:
        fleet = run.sort_values("time")
        style = {"line": {"color": "black", "dash": "dot", "width": 1}, "name": "Fleet's MAD"}
        figure.add_scatter(x=fleet["time"], y=fleet["fleet_mad"], row=3, col=1, **style)
    for failure in failures.itertuples():
        figure.add_vrect(failure.first_sign, failure.failed, fillcolor="gray", opacity=0.15)
    return figure.update_layout(height=150 + 150 * len(panels))


def roc_plot(run: pd.DataFrame, failures: pd.DataFrame) -> go.Figure:
    figure = make_subplots(1, 2)
    for index, (name, score) in enumerate(scores_of(run).items()):
        style = {"line_color": qualitative.Dark2[index], "mode": "lines", "legendgroup": name}
        false, true, _ = roc_curve(run["faulty"][score.index], score)
        figure.add_scatter(x=false, y=true, name=name.replace("_", " "), row=1, col=1, **style)
        scores = run[["turbine", "time"]].assign(score=score)
        auc = windcm.roc_by_lead_time(scores, failures, np.arange(0, 361, 30)).auc.dropna(
            subset="auc"
        )
        figure.add_scatter(
            x=auc["lead_days"], y=auc["auc"], showlegend=False, row=1, col=2, **style
        )
    figure.update_xaxes(title="Share of healthy recordings flagged", col=1)
    figure.update_yaxes(title="Share of faulty ones flagged", col=1)
    figure.update_xaxes(title="Days before the failure", autorange="reversed", col=2)
    figure.update_yaxes(title="AUC", range=[-0.02, 1.02], col=2)
    return figure.update_layout(height=330)


def write_page(
    path: Path, title: str, summary: pd.DataFrame, table: pd.DataFrame, failures: pd.DataFrame
) -> None:
    shown = summary.rename(columns=lambda name: name.replace("_", " "))
    parts = [f"<h1>{title}</h1>", shown.to_html(index=False, float_format="%.2f", na_rep="")]
    script = True
    for (method, baseline), run in table.groupby(["method", "baseline"], sort=False):
        parts.append(f"<h2>{method.upper()}, {baseline} baseline</h2>")
        for plot in (histories, roc_plot) if run["faulty"].any() else (histories,):
            figure = plot(run, failures).update_layout(template="plotly_white", margin={"t": 20})
            parts.append(figure.to_html(full_html=False, include_plotlyjs=script))
            script = False
    head = f'<!doctype html><meta charset="utf-8"><title>{title}</title>'
    path.write_text(f'{head}<body style="font-family: sans-serif">{"".join(parts)}', "utf-8")


def read_log(options: argparse.Namespace, files: list[Path]) -> pd.DataFrame:
    path = options.failures or options.data / "failures.csv"
    if not options.failures and not path.exists():
        print("There is no failure log, and so no ROC; give --failures", file=sys.stderr)
        return pd.DataFrame()
    failures = windcm.read_failures(path)
    if failures["first_sign"].isna().any():
        raise ValueError(f"{path}: the ROC needs a first_sign for each failure")
    if unknown := set(failures["turbine"]) - {file.stem for file in files}:
        raise ValueError(f"{path}: no file for {min(unknown)!r}; name turbines as {files[0].stem}")
    return failures


def study(options: argparse.Namespace) -> None:
    if options.simulate:
        simulate(options)
    files = sorted(options.data.glob("DATASET*.csv"))
    if len(files) < 3:
        raise ValueError(f"{options.data}: a fleet needs three DATASET*.csv; found {len(files)}")
    failures = read_log(options, files)
    options.out.mkdir(parents=True, exist_ok=True)
    table = labeled(measure(options, files), failures)
    summary = summarize(table)
    title = "Six turbines" + " (simulated)" * (options.data / SIMULATED).exists()
    title += ", causal" if options.causal else ", baselines from year 3 (not causal)"
    table.to_csv(options.out / "indicators.csv", index=False)
    summary.to_csv(options.out / "summary.csv", index=False)
    write_page(options.out / "study.html", title, summary, table, failures)
    print(title, summary.to_string(index=False, float_format="%.2f", na_rep="-"), sep="\n")
    print(f"Plots: {options.out / 'study.html'}")


def main(given: list[str] | None = None) -> None:
    try:
        study(parse_arguments(given))
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
