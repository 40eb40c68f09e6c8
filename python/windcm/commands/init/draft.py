"""Writing the draft of a farm file for the data found in a folder."""

import os
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path

from windcm._base.names import listed
from windcm.commands.init.logs import draft_logs
from windcm.commands.init.patterns import TURBINE, literal
from windcm.commands.init.probe import Export
from windcm.commands.init.sensors import sensors_of, slug, unwatched, write_sensor
from windcm.commands.init.sources import Source, find_sources
from windcm.commands.init.toml_text import TomlText, toml_key
from windcm.commands.init.vocabulary import meanings
from windcm.farm.farm import SINGLE_TURBINE
from windcm.farm.unfilled import FILL_IN, unfilled_keys

_MOST_LEFT_OUT = 20
_GENERATOR_RISE = 5
_GENERATOR_REASON = "°C. Voltage and reactive power move the windings by less"
_BASELINE_ADVICE = (
    "baseline_until: the day up to which the turbines were healthy. Without it, the first 200 "
    "recordings and the first year of SCADA are used for learning"
)


@dataclass(frozen=True)
class Draft:
    text: str
    turbines: list[str]
    sensors: list[str]
    scada: list[str]  # The watched columns.
    fill_in: list[str]  # Keys without which the monitor does not start.
    advice: list[str]
    left_out: dict[str, str]


@dataclass
class _Tables:
    """The [[scada]] and [[vibration]] tables written so far, and what they cover."""

    prefix: str  # The relative path from the farm file to the data's folder.
    lines: TomlText = field(default_factory=TomlText)
    components: dict[str, bool] = field(default_factory=dict)  # True if it has recordings.
    sensors: list[str] = field(default_factory=list)
    # The turbines on which each column is watched. None means all.
    columns: dict[str, set[str] | None] = field(default_factory=dict)
    sensor_turbines: set[str] = field(default_factory=set)
    scada_turbines: set[str] = field(default_factory=set)
    speed_turbines: set[str] = field(default_factory=set)
    advice: list[str] = field(default_factory=list)


def draft_farm(folder: Path, farm_file: Path) -> Draft:
    """Draft the text of `farm_file`. Raises ValueError if the folder has nothing to monitor."""
    sources, left_out = find_sources(folder)
    tables = _Tables(_way(farm_file.parent, folder))
    # SCADA first: recordings may take their speed from it.
    for source in sorted(sources, key=lambda source: not source.exports):
        try:
            if not source.exports:
                _add_sensors(tables, source)
            elif (export := source.exports[0]).side_by_side and not source.turbines:
                for turbine, roles in export.side_by_side.items():
                    _add_scada(tables, source, replace(export, roles=roles), turbine=turbine)
            else:
                _add_scada(tables, source, export, _is_one_of_several(source, sources))
        except ValueError as error:
            left_out[source.pattern.replace(TURBINE, "*")] = str(error)
    if not tables.lines.lines:
        reasons = "".join(f"\n  {name}: {why}" for name, why in list(left_out.items())[:10])
        raise ValueError(f"{folder}: found no recordings or SCADA exports to monitor{reasons}")

    _advise(tables)
    turbines = sorted(tables.sensor_turbines | tables.scada_turbines)
    lines = _opening(folder, turbines)
    _write_components(lines, tables.components)
    lines.lines += tables.lines.lines
    lines.lines += draft_logs(folder, tables.prefix, left_out, turbines, tables.components)
    _write_left_out(lines, left_out)
    fill_in = list(unfilled_keys(tomllib.loads(lines.text())))
    advice = list(dict.fromkeys(tables.advice))
    return Draft(
        lines.text(), turbines, tables.sensors, [*tables.columns], fill_in, advice, left_out
    )


def _way(start: Path, folder: Path) -> str:
    try:
        way = Path(os.path.relpath(folder.resolve(), start.resolve())).as_posix()
    except ValueError:  # On another drive.
        way = folder.resolve().as_posix()
    return "" if way == "." else literal(way) + "/"


def _opening(folder: Path, turbines: list[str]) -> TomlText:
    lines = TomlText()
    lines.comment(
        "Drafted by windcm init from a sample of the files. Names of components and the choice of "
        f'columns are guesses: check them. Replace each "{FILL_IN}". A key behind a # is optional, '
        "and its value is only an example."
    )
    lines.comment(f"Turbines seen: {listed(turbines)}")
    lines.lines.append("")
    lines.set("name", folder.resolve().name or "Wind farm")
    lines.suggest('timezone = "Europe/Berlin"', "For time stamps that carry no zone; default UTC")
    lines.suggest(
        "baseline_until = 2024-12-31",
        "Healthy up to here. Default: the first 200 recordings, and the first year of SCADA",
    )
    return lines


def _write_components(lines: TomlText, components: dict[str, bool]) -> None:
    explained = False
    for name, has_recordings in components.items():
        lines.heading(f"[components.{toml_key(name)}]")
        if name == "generator":
            lines.set("least_temperature_rise", _GENERATOR_RISE, _GENERATOR_REASON)
        if has_recordings and not explained:
            explained = True
            lines.comment("To have a fault named, give the bearing's orders or its geometry.")
            lines.suggest("orders = { outer = 6.72, inner = 9.46, roller = 2.87, cage = 0.42 }")
            lines.suggest(
                "geometry = { elements = 15, element_diameter = 28, pitch_diameter = 160 }"
            )
            lines.suggest("teeth = 23", "For a gear wheel")
            lines.suggest("shaft = 0.01", "Its shaft's speed over the measured one; default 1")


def _write_left_out(lines: TomlText, left_out: dict[str, str]) -> None:
    if left_out:
        lines.heading("# Left out:")
    for name, reason in list(left_out.items())[:_MOST_LEFT_OUT]:
        lines.comment(f"{name}: {reason}")
    if len(left_out) > _MOST_LEFT_OUT:
        lines.comment(f"and {len(left_out) - _MOST_LEFT_OUT} more.")


def _is_one_of_several(source: Source, sources: list[Source]) -> bool:
    """Whether other turbines have exports of their own, perhaps with the same columns."""
    own, others = set(source.turbines), [other.turbines for other in sources if other.exports]
    return any(own and other and own.isdisjoint(other) for other in others)


def _write_files(tables: _Tables, source: Source, pattern: str, only_these: bool = False) -> None:
    tables.lines.set("files", tables.prefix + pattern)
    # If the pattern matches unrelated files, list the turbines, or those files would count as some.
    if source.strangers and TURBINE in pattern:
        tables.lines.set("turbines", source.turbines, f"Not {listed(source.strangers, 2)}")
    elif only_these:
        tables.lines.set("turbines", source.turbines, "Other turbines have a table of their own")
    elif source.strangers:
        tables.advice.append(f"files: {pattern!r} also matches {listed(source.strangers, 3)}")


def _add_scada(
    tables: _Tables, source: Source, export: Export, only_these: bool = False, turbine: str = ""
) -> None:
    lines, roles, exports = tables.lines, export.roles, source.exports
    if not (roles.power or roles.speed) and tables.scada_turbines:
        raise ValueError("has no column for power or speed, which each SCADA table needs")
    by_column = export.turbine_column and (not source.turbines or len(export.turbines) > 1)
    turbines = {name for own in exports for name in own.turbines} if by_column else set()
    turbines = turbines or set(source.turbines or [turbine or SINGLE_TURBINE])
    lines.heading("[[scada]]")
    pattern = source.pattern.replace(TURBINE, "*") if by_column else source.pattern
    only_these = only_these and not by_column
    _write_files(tables, source, pattern, only_these)
    if turbine:
        lines.set("name", f"{turbine} in {pattern}")
        lines.set("turbine", turbine)
    if by_column:
        lines.set("turbine_column", export.turbine_column)
    elif export.several_unnamed:
        lines.set("turbine_column", FILL_IN, "Times repeat. The column that names the turbine")
    for key, complaint in {k: v for own in exports for k, v in own.open_settings.items()}.items():
        lines.set(key, FILL_IN, complaint)

    if roles.power:
        lines.set("power", roles.power)
    if roles.speed:
        rotor = "main" in meanings(roles.speed)
        lines.set("speed", roles.speed, "The rotor's: count each shaft from it" if rotor else "")
        tables.speed_turbines |= turbines
    if not (roles.power or roles.speed):
        lines.set("power", FILL_IN, "The column of active power")
    if roles.inputs:
        lines.set("inputs", roles.inputs, "What explains the temperatures from outside")
    _write_watched(tables, export, turbines if only_these else None)
    tables.scada_turbines |= turbines


def _write_watched(tables: _Tables, export: Export, turbines: set[str] | None) -> None:
    """Write the columns to watch on `turbines` (None for all), except those watched already."""
    lines, roles = tables.lines, export.roles
    warmed: list[str] = []
    for key, watched in (("temperatures", roles.temperatures), ("vibration", roles.vibration)):
        for component, names in watched.items():
            before = {name: tables.columns.get(name, set()) for name in names}
            new = [
                name
                for name, own in before.items()
                if own is not None and (own.isdisjoint(turbines) if turbines else not own)
            ]
            if len(new) < len(names):
                tables.advice.append(f"scada: {names[0]!r} is in two sets of files; one is watched")
            if new:
                lines.set(f"{key}.{component}", new[0] if len(new) == 1 else new)
                tables.components.setdefault(component, False)
                tables.columns |= {n: turbines and turbines | (before[n] or set()) for n in new}
                warmed += [name for name in new if name in roles.warmed_by]
    if warmed:
        lines.comment("Each bearing is also set against these, to tell where its heat starts.")
    for name in warmed:
        lines.set(f"warmed_by.{toml_key(name)}", roles.warmed_by[name])
    if not (roles.temperatures or roles.vibration):
        lines.suggest('temperatures.main-bearing = "its column"', "With [components.main-bearing]")
        tables.advice.append(
            "scada.temperatures: no column is named like a drivetrain's temperature"
        )
    if not (roles.temperatures and (roles.power or roles.speed)):
        lines.comment(f"The columns are {listed(sorted(export.columns), 60)}.")


def _add_sensors(tables: _Tables, source: Source) -> None:
    turbines = set(source.turbines or [SINGLE_TURBINE])
    sensors = sensors_of(source)
    for sensor in sensors:
        name = sensor.name
        if name in tables.sensors:
            name = f"{name}-{slug(source.pattern.replace(TURBINE, ''))}"
        while name in tables.sensors:
            name += "-2"
        tables.lines.heading("[[vibration]]")
        tables.lines.set("name", name)
        _write_files(tables, source, source.pattern)
        if not write_sensor(tables.lines, source, sensor, bool(turbines & tables.speed_turbines)):
            tables.advice.append("vibration.rpm: without a speed, faults are found but not named")
        tables.lines.set("components", [sensor.component])
        tables.components[sensor.component] = True
        tables.sensors.append(name)
    if others := unwatched(source, sensors):
        tables.lines.comment(f"Channels that do not look like vibration: {listed(others)}.")
    tables.sensor_turbines |= turbines


def _advise(tables: _Tables) -> None:
    if tables.sensors:
        tables.advice.append("orders or geometry of each bearing: faults are named only with them")
    tables.advice.append(_BASELINE_ADVICE)
    recorded, exported = tables.sensor_turbines, tables.scada_turbines
    if recorded and exported and recorded.isdisjoint(exported):
        tables.advice.append(
            f"the recordings' turbines ({listed(sorted(recorded), 3)}) are not named as SCADA's "
            f"({listed(sorted(exported), 3)}), so they are not paired; rename files or folders"
        )
