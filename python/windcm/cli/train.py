"""windcm train"""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from windcm.cli.failure_log import ColumnFlag, ComponentFlag, DayFirstFlag, TurbineFlag, log_options
from windcm.cli.output import JsonFlag, records, say, say_json, warn


class Kind(StrEnum):
    LSTM = "lstm"
    SPECTRUM_HISTORY = "spectrum-history"
    SCADA = "scada"


def train(
    farm: Annotated[Path, typer.Argument(help="The farm file.")],
    failures: Annotated[
        Path | None,
        typer.Option(help="The log: turbine, component, failed and, if known, first_sign."),
    ] = None,
    findings: Annotated[
        Path | None, typer.Option(help="A monitor's folder; its confirmed alarms are failures too.")
    ] = None,
    name_faults: Annotated[
        bool, typer.Option("--name-faults", help="Learn a class for each fault of a component.")
    ] = False,
    kind: Annotated[
        Kind, typer.Option(help="Judge waveforms, weeks of order spectra, or SCADA columns.")
    ] = Kind.LSTM,
    out: Annotated[
        Path | None, typer.Option(help="The model file; by default beside the farm file.")
    ] = None,
    sensor: Annotated[
        list[str] | None,
        typer.Option(help="By default, the one that heard most failures. May be repeated."),
    ] = None,
    warning_days: Annotated[
        float, typer.Option(help="Without a first_sign, damage shows this long before a failure.")
    ] = 60,
    excluded_days: Annotated[
        float, typer.Option(min=0, help="The unlabeled stretch before a first sign.")
    ] = 60,
    window_days: Annotated[float, typer.Option(help="The span of a spectrum history.")] = 30,
    test_turbine: Annotated[
        list[str] | None,
        typer.Option(help="Hold this one out; by default a third. May be repeated."),
    ] = None,
    refit: Annotated[
        bool, typer.Option("--refit", help="After the test, learn again from all turbines.")
    ] = False,
    epochs: Annotated[int | None, typer.Option(min=1, help="Passes of training.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the split and the training.")] = 0,
    column: ColumnFlag = None,
    turbine: TurbineFlag = None,
    component: ComponentFlag = None,
    dayfirst: DayFirstFlag = None,
    ignore_unknown: Annotated[
        bool, typer.Option("--ignore-unknown", help="Skip failures of what the farm does not have.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Learn a model from a farm's own recordings and its failures."""
    from windcm.commands.train import run as training

    with log_options(dayfirst, column=column, turbine=turbine, component=component) as options:
        result = training.train(
            farm,
            failures,
            out,
            kind=kind.value,
            sensor=sensor,
            findings=findings,
            name_faults=name_faults,
            warning_days=warning_days,
            excluded_days=excluded_days,
            window_days=window_days,
            test_turbines=test_turbine or (),
            refit=refit,
            epochs=epochs,
            random_state=seed,
            ignore_unknown=ignore_unknown,
            progress=True,
            **options,
        )
    for note in result.notes:
        warn(f"note: {note}")
    if as_json:
        plain = ("kind", "sensor", "line", "table", "trained_on", "tested_on", "notes")
        content = {"model": str(result.path), **{name: getattr(result, name) for name in plain}}
        until = f"{result.trained_until:%Y-%m-%dT%H:%M:%SZ}"
        say_json(content | {"trained_until": until, "scores": records(result.scores)})
        return

    def shown(value: float, form: str) -> str:
        return "unknown" if math.isnan(value) else format(value, form)

    say(f"Trained on {', '.join(result.trained_on)}, up to {result.trained_until:%Y-%m-%d}.")
    refitted = set(result.tested_on) <= set(result.trained_on)
    say(f"Held out{' before the refit' if refitted else ''}: {', '.join(result.tested_on)}.")
    for row in result.scores.itertuples():
        say(f"\n{row.component}")
        say(f"  AUC      {shown(row.auc, '.3f')} (RMS alone: {shown(row.rms_auc, '.3f')})")
        say(
            f"  Flagged  {shown(row.damaged_flagged, '.0%')} of {row.damaged} damaged recordings, "
            f"{shown(row.healthy_flagged, '.0%')} of {row.healthy} healthy ones"
        )
    say(f"\nModel: {result.path}")
    say(f"To use it, add this to the farm file:\n\n{result.table}")
