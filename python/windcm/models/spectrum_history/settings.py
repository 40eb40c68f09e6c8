"""The classifier's parameters, checked, with each model's own defaults filled in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from windcm._base.checks import count, positive
from windcm.models.parameters import one_of
from windcm.models.spectrum_history.maps import MapMaker, Pipeline
from windcm.models.spectrum_history.networks import Architecture
from windcm.models.stored import Stored

_Value = TypeVar("_Value")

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


def resolve(parameters: Mapping[str, Any], pipelines: tuple[Pipeline, ...]) -> Settings:
    """Check the classifier's parameters, and replace None by the model's default."""
    model = one_of(parameters["model"], "model", list(_DEFAULTS))
    given = {name: value for name, value in parameters.items() if value is not None}
    values = {**parameters, **_DEFAULTS[model], **given}

    def get(name: str, check: Callable[[Any, str], _Value]) -> _Value:
        return check(values[name], name)

    def optional(name: str, check: Callable[[Any, str], _Value]) -> _Value | None:
        return None if values[name] is None else get(name, check)

    both_axes = one_of(values["contrast"], "contrast", ("frequency", "both")) == "both"
    maker = MapMaker(
        pipelines,
        get("window_days", _days),
        get("rows", count),
        get("min_recordings", count),
        get("spectrum_scale", positive),
        get("envelope_scale", positive),
        get("time_scale", positive) if both_axes else None,
    )
    architecture = Architecture(
        model,
        get("channels", _channels) if _DEFAULTS[model]["channels"] else (),
        get("pipeline_units", count),
        get("merge_units", count),
        get("dropout", share),
    )
    inputs = maker.rows * sum(len(each.measurements) * each.bins for each in pipelines)
    step, highest_rate = _LEARNING_RATES[model]
    return Settings(
        maker,
        architecture,
        0.0 if values["excluded_days"] == 0 else get("excluded_days", _days),
        optional("assumed_warning_days", _days),
        get("windows_per_turbine", count),
        count(values["windows_per_fault"], "windows_per_fault", minimum=0),
        optional("fault_days", _days),
        get("epochs", count),
        optional("patience", count),
        get("batch_size", count),
        optional("learning_rate", positive) or min(step / inputs, highest_rate),
        get("order_jitter", share),
        get("sparsity", share),
    )


def share(value: Any, name: str) -> float:
    """A number from 0 to below 1."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1:
        raise ValueError(f"{name} must be from 0 to below 1, got {value!r}")
    return float(value)


def _days(value: Any, name: str) -> float:
    if positive(value, name) > 36_525:
        raise ValueError(f"{name} is in days and must be under a century, got {value}")
    return float(value)


def _channels(value: Any, name: str) -> tuple[int, ...]:
    if not isinstance(value, tuple | list) or not value:
        raise ValueError(f"{name} must list the maps of each convolution, got {value!r}")
    return tuple(count(each, name) for each in value)
