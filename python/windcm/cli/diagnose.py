"""windcm diagnose"""

import re
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from windcm.cli.output import JsonFlag, say, say_json, warn


def _order(help_text: str) -> typer.models.OptionInfo:
    return typer.Option(help=help_text, metavar="ORDER")


def diagnose(
    file: Annotated[Path, typer.Argument(help="One recording, in any format that windcm reads.")],
    channel: Annotated[str | None, typer.Option(help="Its name, or number from 0.")] = None,
    rate: Annotated[float | None, typer.Option(help="Hz, where the file does not say.")] = None,
    rpm: Annotated[
        str | None,
        typer.Option(help="Shaft speed, or its name in the file. Default: the file's own."),
    ] = None,
    tacho: Annotated[str | None, typer.Option(help="Channel of tacho pulses.")] = None,
    pulses_per_rev: Annotated[float, typer.Option(help="Of the tacho.")] = 1,
    speed_tolerance: Annotated[
        float, typer.Option(help="Share by which the speed may be off: 0.07 for 7 %.")
    ] = 0.0,
    outer: Annotated[float | None, _order("Outer-race order.")] = None,
    inner: Annotated[float | None, _order("Inner-race order.")] = None,
    roller: Annotated[float | None, _order("Roller spin order.")] = None,
    cage: Annotated[float | None, _order("Cage order.")] = None,
    geometry: Annotated[
        tuple[int, float, float, float] | None,
        typer.Option(
            metavar="N D PITCH ANGLE",
            help="In place of orders: elements, their diameter, pitch diameter, contact angle.",
        ),
    ] = None,
    plot: Annotated[Path, typer.Option(help="Where to write the plot.")] = Path("diagnosis.html"),
    as_json: JsonFlag = False,
    other_shafts: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RATIOS",
            help="Other shafts' speeds, and mesh orders, over this shaft's speed: 1/3,1/5,32.",
        ),
    ] = None,
    supply_hz: Annotated[
        float | None, typer.Option(help="Electrical frequency of the motor or generator.")
    ] = None,
) -> None:
    """Name the bearing fault in one recording, or none, and plot its envelope spectrum."""
    from windcm.drivetrain.bearings import BearingOrders, bearing_orders
    from windcm.readers.recordings.recording import read_contents, sample_rate, waveform
    from windcm.report.pages.page import write_diagnosis
    from windcm.sources.files import tacho_pulses
    from windcm.vibration import diagnosis

    if all(order is None for order in (outer, inner, roller, cage)) == (geometry is None):
        raise ValueError("give either orders (--outer, --inner, --roller, --cage) or --geometry")
    if rpm is not None and tacho is not None:
        raise ValueError("give the speed with either --rpm or --tacho")
    if plot.resolve() == file.resolve():
        raise ValueError(f"{file}: the plot would replace the recording; give another --plot")
    orders = bearing_orders(*geometry) if geometry else BearingOrders(outer, inner, roller, cage)
    ratios = _ratios(",".join(other_shafts)) if other_shafts else []
    try:
        contents = read_contents(file)
        name = contents.channel_name(_channel(channel))
        samples, _ = waveform(contents, name)
        given, rate = rate, sample_rate(contents, rate, name)
        if given and rate != given:
            warn(f"warning: {file}: its own sample rate, {rate:g} Hz, is used, not --rate")
        if rate is None:
            raise ValueError("no sample rate in the file; give --rate")
        speed, pulses = None, None
        if rpm is not None:
            speed = (
                float(rpm)
                if rpm.lstrip("-").replace(".", "", 1).isdigit()
                else contents.number(rpm)
            )
        elif tacho is not None:
            pulses = tacho_pulses(
                contents, contents.channel_name(_channel(tacho)), len(samples), rate
            )
        elif (speed := contents.speeds.get(name, contents.rpm)) is None:
            raise ValueError("states no speed; give the speed with either --rpm or --tacho")
        found = diagnosis.diagnose(
            samples,
            rate,
            speed,
            orders,
            speed_tolerance=speed_tolerance,
            pulse_times=pulses,
            pulses_per_rev=pulses_per_rev,
            other_shafts=ratios,
            supply_hz=supply_hz,
        )
    except ValueError as error:
        message = str(error).replace('set "channel"', "set --channel")
        message = re.sub(r"use read_spectrum.*", "a diagnosis needs the samples", message)
        raise ValueError(f"{file}: {message}") from None
    write_diagnosis(plot, file.name, found)
    if as_json:
        shown = ("fault", "evidence", "order", "band", "strengths", "confidence", "unexplained")
        say_json({name: getattr(found, name) for name in shown} | {"plot": str(plot)})
    else:
        say(f"Fault: {found.fault or 'none'}\n{found.evidence}\nPlot: {plot}")


def _channel(text: str | None) -> str | int | None:
    return int(text) if text and text.isdecimal() else text


def _ratios(text: str) -> list[float]:
    try:
        return [float(Fraction(part)) for part in text.split(",")]
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"--other-shafts takes numbers like 1/3,0.2; got {text!r}") from None
