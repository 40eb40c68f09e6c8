"""The farm file's keys, and reading it with errors that say what to change."""

import json
import math
import os
import re
import tomllib
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)

from windcm._base.names import did_you_mean
from windcm.farm.unfilled import refuse_unfilled
from windcm.readers.decoding import decode
from windcm.readers.times.names import parse_time, time_zone

T = TypeVar("T")


def _moment(value: object) -> object:
    if isinstance(value, str) and (parsed := parse_time(value)):
        return parsed.date() if len(value.strip()) <= len("2020-01-31") else parsed
    if not isinstance(value, date):
        raise ValueError(
            f"expected a date such as 2016-12-31 or 2016-12-31T12:00:00, got {value!r}"
        )
    return value


def _name_or_number(value: object) -> object:
    if isinstance(value, str) and re.fullmatch(r"\s*[\d.,]+\s*(hz|rpm)?\s*", value, re.I):
        raise ValueError(f"write the number {value!r} without quotes or a unit")
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        raise ValueError(f"expected a number above zero or a name, got {value!r}")
    return float(value)


def _channel(value: object) -> object:
    if not isinstance(value, str) and (type(value) is not int or value < 0):
        raise ValueError(f"expected a name, or a number counted from 0, got {value!r}")
    return value


def _spectrum(value: object) -> object:
    if not isinstance(value, bool) and value != "envelope":
        raise ValueError(f'expected true, or "envelope" for envelope spectra, got {value!r}')
    return value


Moment = Annotated[datetime | date, BeforeValidator(_moment)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Count = Annotated[int, Field(gt=0)]
Tolerance = Annotated[float, Field(ge=0, le=0.2)]
NameOrNumber = Annotated[float | str, BeforeValidator(_name_or_number)]
Channel = Annotated[int | str, BeforeValidator(_channel)]
Code = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v)]
OneOrMore = Annotated[list[T], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {did_you_mean(key, cls.model_fields)}")
        return given


class Orders(Table):
    outer: Positive | None = None
    inner: Positive | None = None
    roller: Positive | None = None
    cage: Positive | None = None


class Geometry(Table):
    elements: Count
    element_diameter: Positive
    pitch_diameter: Positive
    contact_angle: float = 0.0


class Stage(Table):
    name: str | None = None
    pinion: Count | None = None
    wheel: Count | None = None
    sun: Count | None = None
    planet: Count | None = None
    ring: Count | None = None
    planets: Count = 3

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = self.model_fields_set - {"name"}
        if given != {"pinion", "wheel"} and given - {"planets"} != {"sun", "planet", "ring"}:
            raise ValueError("a stage has either pinion and wheel, or sun, planet and ring")
        return self


class Bearing(Table):
    """Several entries are candidates: any of these makes may be fitted."""

    orders: OneOrMore[Orders] = []
    geometry: OneOrMore[Geometry] = []


class Component(Bearing):
    shaft: NameOrNumber = 1.0
    teeth: Count | None = None
    stages: list[Stage] = []
    temperature_limit: Positive | None = None
    least_temperature_rise: Positive | None = None


class Tacho(Table):
    channel: Channel | None = None  # Only files need one.
    pulses_per_rev: Positive = 1


class VelocityLimits(Table):
    watch: Positive | None = None
    warning: Positive
    critical: Positive

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if not (self.watch or 0) <= self.warning <= self.critical:
            raise ValueError("the limits must rise from watch to warning to critical")
        return self


class Encoder(Table):
    pulses_per_rev: Count
    clock_rate: Positive | None = None


class Files(Table):
    name: str | None = None
    files: str = ""  # Without it, the data comes from a `Monitor`.
    turbine: str | None = None
    time_format: str | None = None

    @field_validator("files")
    @classmethod
    def _pattern(cls, files: str) -> str:
        if control := re.search(r"[\x00-\x1f]", files):
            raise ValueError(
                f"holds the character {control[0]!r}; write paths with / or in 'single quotes'"
            )
        for field in re.findall(r"\{(.*?)\}", files):
            if field != "turbine":
                raise ValueError(f"unknown field {{{field}}}; only {{turbine}} is filled in")
        return files.strip().replace("\\", "/")


class Source(Files):
    turbines: OneOrMore[str] = []
    speed_ratio: Positive = 1.0
    speed_tolerance: Tolerance | None = None


class Vibration(Source):
    components: Annotated[OneOrMore[str], Field(min_length=1)]
    channel: Channel | None = None
    rate: NameOrNumber | None = None
    unit: Literal["g", "m/s2", "m/s²", "mm/s2", "mm/s²", "mm/s"] | None = None
    tacho: Tacho | None = None
    rpm: NameOrNumber | None = None
    load: str | None = None
    regime: str | None = None
    encoder: Encoder | None = None
    spectrum: Annotated[bool | str, BeforeValidator(_spectrum)] = False
    resolution: Positive | None = None
    velocity_limits: VelocityLimits | None = None
    dictionary_method: Literal["mp", "omp"] = "mp"
    models: OneOrMore[str] = []
    models_trained_until: Moment | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(source is not None for source in (self.tacho, self.rpm, self.encoder)) > 1:
            raise ValueError('give only one of "tacho", "rpm" and "encoder"')
        if self.files and self.tacho and self.tacho.channel is None:
            raise ValueError('tacho: the key "channel" is missing')
        if self.resolution and not self.spectrum:
            raise ValueError('"resolution" is for stored spectra; set "spectrum = true" too')
        for key in ("rate", "tacho", "encoder", "velocity_limits", "models"):
            if self.spectrum and getattr(self, key):
                raise ValueError(f'"{key}" is not for a sensor that supplies a "spectrum"')
        if self.velocity_limits and not self.unit:
            raise ValueError('"velocity_limits" needs the recordings\' "unit"')
        if self.models and self.encoder:
            raise ValueError('"models" read waveforms, which an "encoder" does not give')
        names = [re.split(r"[/\\]", model)[-1] for model in self.models]
        if len(set(names)) < len(names):
            raise ValueError('two of "models" have the same file name; rename or remove one')
        return self


class TemperatureModel(Table):
    model: Literal["linear", "network"] = "linear"
    noise: Literal["constant", "varying"] = "constant"
    autoregressive: bool = False


class Scada(Source):
    power: str | None = None
    speed: str | None = None
    rated_power: Positive | None = None
    inputs: OneOrMore[str] = []
    component_inputs: dict[str, OneOrMore[str]] = {}
    temperatures: dict[str, OneOrMore[str]] = {}
    warmed_by: dict[str, OneOrMore[str]] = {}
    temperature_model: TemperatureModel = TemperatureModel()
    vibration: dict[str, OneOrMore[str]] = {}
    columns: OneOrMore[str] = []
    turbine_column: str | None = None
    timezone: str | None = None
    time: OneOrMore[str] = []
    dayfirst: bool | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: Channel | None = None

    @model_validator(mode="after")
    def _has_a_gate(self) -> Self:
        if not (self.power or self.speed):
            raise ValueError('set "power" or "speed", so that standstill can be left out')
        return self

    @model_validator(mode="after")
    def _warmed_ones_are_watched(self) -> Self:
        watched = [name for names in self.temperatures.values() for name in names]
        for name, sources in self.warmed_by.items():
            if name not in watched:
                raise ValueError(
                    f'warmed_by: {name!r} is not in "temperatures"; {did_you_mean(name, watched)}'
                )
            # Two that each explain the other's heat would both stay silent.
            reached = list(sources)
            for source in reached:
                reached += [own for own in self.warmed_by.get(source, ()) if own not in reached]
            if name in reached:
                raise ValueError(f"warmed_by: {name!r} warms itself; let heat flow one way only")
        return self

    @property
    def named_columns(self) -> set[str]:
        groups = (self.component_inputs, self.temperatures, self.warmed_by, self.vibration)
        listed = [name for group in groups for names in group.values() for name in names]
        return set(filter(None, (self.power, self.speed, *self.inputs, *self.columns, *listed)))


class Model(Table):
    file: str
    sensors: Annotated[OneOrMore[str], Field(min_length=1)]
    name: str | None = None
    turbines: OneOrMore[str] = []
    trained_until: Moment | None = None

    @model_validator(mode="after")
    def _each_sensor_once(self) -> Self:
        if len(set(self.sensors)) < len(self.sensors):
            raise ValueError('"sensors" has a name twice')
        return self

    @property
    def title(self) -> str:
        return self.name or re.split(r"[/\\]", self.file)[-1]


class Events(Files):
    files: Annotated[str, Field(min_length=1)]
    turbine_names: dict[str, str] = {}
    exclude: OneOrMore[Code] | None = None
    warnings: dict[str, OneOrMore[Code]] | None = None
    turbine_column: OneOrMore[str] = []
    start: OneOrMore[str] = []
    end: OneOrMore[str] = []
    duration: OneOrMore[str] = []
    code: OneOrMore[str] = []
    message: OneOrMore[str] = []
    category: OneOrMore[str] = []
    duration_unit: Literal["s", "min", "h"] | None = None
    until_next: bool | None = None
    timezone: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    sheet: Channel | None = None


class Notify(Table):
    urls: OneOrMore[SecretStr] = []
    urls_env: str | None = None
    severity: Literal["watch", "warning", "critical"] = "warning"

    @model_validator(mode="after")
    def _has_recipients(self) -> Self:
        if not (self.urls or self.urls_env):
            raise ValueError('set "urls_env" or "urls"')
        if self.urls_env and not re.fullmatch(r"[A-Za-z_]\w*", self.urls_env):
            raise ValueError('"urls_env" takes the name of an environment variable, not its value')
        return self


class Stretch(Table):
    start: Moment
    end: Moment


class Settings(Table):
    """What the farm sets, a turbine type overrides, and one turbine overrides again."""

    components: dict[str, Component] = {}
    supply_hz: Positive | None = None
    baseline_start: Moment | None = None
    baseline_until: Moment | None = None
    baseline_recordings: Annotated[int, Field(ge=10)] = 200
    baseline_days: Annotated[int, Field(ge=14)] = 365
    baseline_exclude: OneOrMore[Stretch] = []
    baseline_from: str | None = None
    baseline_file: str | None = None

    @model_validator(mode="after")
    def _one_lender(self) -> Self:
        if self.baseline_from and self.baseline_file:
            raise ValueError('give only one of "baseline_from" and "baseline_file"')
        return self


class Turbine(Settings):
    type: str | None = None


class RepairEntry(Bearing):
    turbine: str
    component: str
    date: Moment


class FarmFile(Settings):
    name: str = "Wind farm"
    timezone: str = "UTC"
    vibration: OneOrMore[Vibration] = []
    scada: OneOrMore[Scada] = []
    events: OneOrMore[Events] = []
    notify: OneOrMore[Notify] = []
    models: OneOrMore[Model] = []
    types: dict[str, Settings] = {}
    turbines: dict[str, Turbine] = {}
    repairs: OneOrMore[RepairEntry] = []

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        if not self.vibration and not self.scada:
            raise ValueError("names no data; add a [[vibration]] or a [scada] table")
        for zone in (self.timezone, *(scada.timezone for scada in self.scada)):
            time_zone(zone or "UTC")
        for log in self.events:
            time_zone(log.timezone or "UTC")
        layers: list[Settings] = [self, *self.types.values(), *self.turbines.values()]
        components = {name for layer in layers for name in layer.components}
        used = [name for sensor in self.vibration for name in sensor.components]
        used += [repair.component for repair in self.repairs]
        used += [name for log in self.events for name in log.warnings or ()]
        for scada in self.scada:
            used += [*scada.temperatures, *scada.vibration, *scada.component_inputs]
        for name in used:
            if name not in components:
                raise ValueError(
                    f"no table [components.{name}]; {did_you_mean(name, sorted(components))}"
                )
        for name, turbine in self.turbines.items():
            if turbine.type is not None and turbine.type not in self.types:
                raise ValueError(
                    f"turbine {name!r} has the unknown type {turbine.type!r}; "
                    + did_you_mean(turbine.type, self.types)
                )
        return self


def read_tables(path: Path) -> dict[str, Any]:
    text = decode(path.read_bytes())
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = ""
        if re.search(r"escape|hex value|Unescaped|Unicode", str(error)):
            hint = "; write Windows paths with / or in 'single quotes'"
        elif "\u00a0" in text:
            hint = "; the file holds no-break spaces, so type the spaces of that line again"
        raise ValueError(f"not valid TOML: {error}{hint}") from None


def as_tables(farm: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a program's dict with only what TOML has: no tuples, paths or NumPy numbers."""

    def plain(value: object) -> object:
        if isinstance(value, np.datetime64):
            return str(value)
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        if isinstance(value, date | os.PathLike):
            return value.isoformat() if isinstance(value, date) else os.fspath(value)
        if isinstance(value, Mapping):
            return dict(value)
        shown = _without_urls(repr(value))
        raise ValueError(f"{shown} is no value for a farm; use numbers, text, dates and lists")

    return json.loads(json.dumps(farm, default=plain))


def validated(tables: dict[str, Any]) -> FarmFile:
    refuse_unfilled(tables)
    try:
        return FarmFile.model_validate(tables)
    except ValidationError as error:
        raise ValueError(_without_urls(_explain(error))) from None


def _without_urls(text: str) -> str:
    """A URL may hold a password, so an error quotes nothing from its start on."""
    return re.sub(r"(?s)(?<=\w)://.*", "://...", text)


def _explain(error: ValidationError) -> str:
    problem = error.errors()[0]
    place = ""
    for part in problem["loc"]:
        place += f" #{part + 1}" if isinstance(part, int) else f".{part}"
    place = re.sub(r"(orders|geometry|scada|notify) #1\b", r"\1", place).lstrip(".")
    if problem["type"] == "missing":
        parent, _, key = place.rpartition(".")
        return f'{parent}: the key "{key}" is missing'
    if problem["type"] == "value_error":
        message = problem["msg"].removeprefix("Value error, ")
    elif place.startswith("notify"):  # Its values are secrets.
        message = re.sub(r"^Input | or instance of .*", "", problem["msg"])
    elif problem["type"] == "model_type":
        message = f"expected a table, got {problem['input']!r}"
    else:
        message = f"{problem['msg'].replace('Input should', 'should')}, got {problem['input']!r}"
    return f"{place}: {message}" if place else message
