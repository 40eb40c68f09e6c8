"""Time × frequency maps from irregular recordings, and their contrast normalization."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from windcm.models.spectrum_history.data import (
    ONE_DAY,
    Measurement,
    SpectrumHistory,
    Times,
    duration,
)

# The contrast is never divided by a smaller RMS than this, so that noise is not amplified into a
# pattern. It is about the scatter of one spectrum.
CONTRAST_FLOOR_DB = 3.0
# The Gaussian weights end this many scales from their center.
_CUT_SCALES = 4


@dataclass(frozen=True)
class Pipeline:
    """Measurements that enter a network together, as the channels of one image."""

    measurements: tuple[str, ...]
    bins: int
    envelope: bool

    @property
    def name(self) -> str:
        return " + ".join(self.measurements)


def pipelines_of(history: SpectrumHistory, names: Sequence[str]) -> tuple[Pipeline, ...]:
    """One pipeline for each spectrum, and one for all envelope spectra of each size."""
    pipelines = []
    stacks: dict[int, list[str]] = {}
    for name in sorted(set(names)):
        measurement = _measurement(history, name)
        if measurement.envelope:
            stacks.setdefault(measurement.bins, []).append(name)
        else:
            pipelines.append(Pipeline((name,), measurement.bins, envelope=False))
    pipelines += [Pipeline(tuple(stack), bins, envelope=True) for bins, stack in stacks.items()]
    return tuple(pipelines)


@dataclass(frozen=True)
class MapMaker:
    """Turns windows of histories into a network's inputs.

    The scales are those of the contrast normalization: in bins, and for `time_scale` in rows.
    Without a `time_scale` it runs along frequency only.
    """

    pipelines: tuple[Pipeline, ...]
    window_days: float
    rows: int
    min_recordings: int
    spectrum_scale: float
    envelope_scale: float
    time_scale: float | None

    def check(self, history: SpectrumHistory) -> None:
        """Refuse a history that lacks a measurement, or has it in another form."""
        kinds = {False: "a spectrum", True: "an envelope spectrum"}
        for pipeline in self.pipelines:
            for name in pipeline.measurements:
                found = _measurement(history, name)
                if (found.bins, found.envelope) != (pipeline.bins, pipeline.envelope):
                    raise ValueError(
                        f"{history.turbine}: measurement {name!r} is {kinds[found.envelope]} of "
                        f"{found.bins} bins, but the model takes {kinds[pipeline.envelope]} of "
                        f"{pipeline.bins}"
                    )

    def covers(self, history: SpectrumHistory, ends: Times) -> NDArray[np.bool_]:
        """Whether each window holds enough recordings of every measurement."""
        covered = np.ones(len(ends), bool)
        used = [history.measurements[name] for each in self.pipelines for name in each.measurements]
        for times in {id(each.times): each.times for each in used}.values():
            first, stop = _inside(times, ends, self.window_days)
            covered &= stop - first >= self.min_recordings
        return covered

    def maps(self, histories: Sequence[SpectrumHistory], ends: Times) -> list[NDArray[np.float32]]:
        """For each pipeline, (windows, measurements, rows, bins). Give one history for each end."""
        batch = [
            np.empty((len(ends), len(each.measurements), self.rows, each.bins), np.float32)
            for each in self.pipelines
        ]
        for window, (history, end) in enumerate(zip(histories, ends, strict=True)):
            times = None
            for pipeline, maps in zip(self.pipelines, batch, strict=True):
                for channel, name in enumerate(pipeline.measurements):
                    measurement = history.measurements[name]
                    if measurement.times is not times:
                        times = measurement.times
                        inside = slice(*_inside(times, end, self.window_days))
                        days = (times[inside] - end) / ONE_DAY
                        weights = row_weights(days, self.window_days, self.rows)
                    maps[window, channel] = weights @ measurement.levels[inside]
        return [
            normalize_contrast(
                maps, self.envelope_scale if each.envelope else self.spectrum_scale, self.time_scale
            )
            for each, maps in zip(self.pipelines, batch, strict=True)
        ]


def row_weights(days: NDArray[np.float64], window_days: float, rows: int) -> NDArray[np.float32]:
    """The share of each recording in each row of a map, shaped (rows, recordings).

    `days` are the recordings' times, in order, within (-window_days, 0]. The recordings are joined
    by straight lines, and a row is their mean over its slot of time. So sparse recordings are
    interpolated, and dense ones averaged. The first and last are repeated to the window's edges.
    """
    edges = np.arange(-rows, 1)[:, None] * (window_days / rows)
    steps = days[1:] - days[:-1]
    passed = np.minimum(np.maximum(edges - days[:-1], 0), steps)
    toward_next = passed**2 / (2 * steps)
    area = np.zeros((rows + 1, len(days)))
    area[:, 1:] += toward_next
    area[:, :-1] += passed - toward_next
    area[:, :1] += np.minimum(edges, days[0])
    area[:, -1:] += np.maximum(edges, days[-1])
    return ((area[1:] - area[:-1]) * (rows / window_days)).astype(np.float32)


def normalize_contrast(
    maps: NDArray[Any], frequency_scale: float, time_scale: float | None = None
) -> NDArray[Any]:
    """Subtract the local mean from maps in dB, and divide by the local RMS of what is left.

    The last two axes are time and frequency. The weights are Gaussian, with the scales as their
    standard deviations; near an edge, those inside the map are made to sum to one.
    """

    def local_mean(values: NDArray[Any]) -> NDArray[Any]:
        values = _smooth(values, frequency_scale)
        if time_scale is None:
            return values
        return _smooth(values.swapaxes(-1, -2), time_scale).swapaxes(-1, -2)

    detail = maps - local_mean(maps)
    return detail / np.sqrt(np.maximum(local_mean(detail**2), CONTRAST_FLOOR_DB**2))


def stretch_orders(maps: NDArray[Any], factors: NDArray[Any]) -> NDArray[Any]:
    """Stretch each window's map along the orders by its factor, to the nearest bin."""
    bins = maps.shape[-1]
    sources = np.rint(np.arange(bins) / factors[:, None]).astype(np.intp).clip(max=bins - 1)
    return np.stack([image[..., source] for image, source in zip(maps, sources, strict=True)])


def _smooth(values: NDArray[Any], scale: float) -> NDArray[Any]:
    length = values.shape[-1]
    size, response, total = _gaussian(length, scale, values.dtype)
    return fft.irfft(fft.rfft(values, size) * response, size)[..., :length] / total


@lru_cache(maxsize=64)
def _gaussian(
    length: int, scale: float, dtype: np.dtype[Any]
) -> tuple[int, NDArray[Any], NDArray[Any]]:
    """An FFT size that avoids wrap-around, the weights' FFT, and their sum at each position."""
    reach = min(int(_CUT_SCALES * scale), length - 1)
    size = fft.next_fast_len(length + reach, real=True)
    offsets = np.arange(-reach, reach + 1)
    weights = np.zeros(size)
    weights[offsets] = np.exp(-0.5 * (offsets / scale) ** 2)
    response = fft.rfft(weights).real
    total = fft.irfft(fft.rfft(np.ones(length), size) * response, size)[:length]
    return size, response.astype(dtype), total.astype(dtype)


def _inside(times: Times, ends: Times | np.datetime64, window_days: float) -> tuple[Any, Any]:
    """The start and stop indices of the recordings in each window (end - window_days, end]."""
    starts = ends - duration(window_days)
    return times.searchsorted(starts, "right"), times.searchsorted(ends, "right")


def _measurement(history: SpectrumHistory, name: str) -> Measurement:
    if name not in history.measurements:
        raise ValueError(
            f"{history.turbine}: no measurement {name!r}; it has {sorted(history.measurements)}"
        )
    return history.measurements[name]
