"""The classifier's parameters, checked, with each model's own defaults filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from windcm._base.checks import count, positive
from windcm.models.parameters import one_of
from windcm.models.spectrum_history.labels import Candidates, Windows, draw_windows
from windcm.models.spectrum_history.maps import MapMaker, Pipeline
from windcm.models.spectrum_history.networks import Architecture
from windcm.models.stored import Stored

_OPTIONAL = ("assumed_warning_days", "fault_days", "patience", "learning_rate")
_ARTICLE_C: dict[str, Any] = {"rows": 50, "contrast": "frequency", "batch_size": 16}
_ARTICLE_C |= {"channels": (), "pipeline_units": 128, "merge_units": 1024, "dropout": 0.2}
_DEFAULTS: dict[str, dict[str, Any]] = {
    # On three spectra of 1000 bins and three envelope spectra of 400, four convolutions come to
    # the published 13 million parameters.
    "convolutional": _ARTICLE_C | {"channels": (8, 16, 32, 64)},
    "article-b": {
        "rows": 100,
        "contrast": "both",
        "batch_size": 8,
        "channels": (16, 32),
        "pipeline_units": 1024,
        "merge_units": 512,
        "dropout": 0.5,
        "fault_days": 180.0,
    },
    "dense": _ARTICLE_C | {"merge_units": 60},
    "logistic": _ARTICLE_C,
}
# Adam and AdaGrad move every weight by about the learning rate. A unit that sums whole maps
# therefore moves by the rate times the number of inputs. So the default rate is the first figure
# divided by the number of inputs, but at most the second figure.
_LEARNING_RATES = {
    "convolutional": (20, 0.002),
    "article-b": (100, 0.02),
    "dense": (5, 0.01),
    "logistic": (5, 0.01),
}


@dataclass(frozen=True)
class Settings(Stored):
    """Everything that decides how windows are drawn and a network is built and trained."""

    maker: MapMaker
    architecture: Architecture
    excluded_days: float
    assumed_warning_days: float | None
    windows_per_turbine: int
    windows_per_fault: int
    fault_days: float | None
    epochs: int
    patience: int | None
    batch_size: int
    learning_rate: float
    order_jitter: float
    sparsity: float

    def draw(self, fleet: Sequence[Candidates], rng: np.random.Generator) -> Windows:
        return draw_windows(fleet, self.windows_per_turbine, self.windows_per_fault, rng)


def resolve(parameters: Mapping[str, Any], pipelines: tuple[Pipeline, ...]) -> Settings:
    """Check the classifier's parameters, and replace None by the model's default."""
    model = one_of(parameters["model"], "model", list(_DEFAULTS))
    given = {name: value for name, value in parameters.items() if value is not None}
    values = {**parameters, **_DEFAULTS[model], **given}
    for check, names in (
        (count, ["rows", "min_recordings", "pipeline_units", "merge_units"]),
        (count, ["windows_per_turbine", "epochs", "patience", "batch_size"]),
        (positive, ["spectrum_scale", "envelope_scale", "learning_rate"]),
        (share, ["dropout", "order_jitter", "sparsity"]),
        (_days, ["window_days", "assumed_warning_days", "fault_days"]),
    ):
        for name in names:
            if values[name] is not None or name not in _OPTIONAL:
                values[name] = check(values[name], name)
    both_axes = one_of(values["contrast"], "contrast", ("frequency", "both")) == "both"
    values["time_scale"] = positive(values["time_scale"], "time_scale") if both_axes else None
    values["channels"] = _channels(values["channels"]) if _DEFAULTS[model]["channels"] else ()
    excluded = values["excluded_days"]
    values["excluded_days"] = 0.0 if excluded == 0 else _days(excluded, "excluded_days")
    values["windows_per_fault"] = count(values["windows_per_fault"], "windows_per_fault", minimum=0)
    inputs = values["rows"] * sum(len(each.measurements) * each.bins for each in pipelines)
    step, highest_rate = _LEARNING_RATES[model]
    values["learning_rate"] = values["learning_rate"] or min(step / inputs, highest_rate)

    def filled(kind: Any, **parts: Any) -> Any:
        return kind(**{field.name: (values | parts)[field.name] for field in fields(kind)})

    maker = filled(MapMaker, pipelines=pipelines)
    return filled(Settings, maker=maker, architecture=filled(Architecture))


def share(value: Any, name: str) -> float:
    """A number from 0 to below 1."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1:
        raise ValueError(f"{name} must be from 0 to below 1, got {value!r}")
    return float(value)


def _days(value: Any, name: str) -> float:
    if positive(value, name) > 36_525:
        raise ValueError(f"{name} is in days and must be under a century, got {value}")
    return float(value)


def _channels(value: Any) -> tuple[int, ...]:
    if not isinstance(value, tuple | list) or not value:
        raise ValueError(f"channels must list the maps of each convolution, got {value!r}")
    return tuple(count(each, "channels") for each in value)
