"""Turns a recording into a trained model's input, in the same way for training and monitoring."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcm._base.checks import Floats
from windcm.vibration.band_spectra import Band, band_spectra
from windcm.vibration.rotation import Rotation
from windcm.vibration.tracking import spectrum_by_angle

# More segments hardly steady a recording's mean probability, and each costs time and memory.
MOST_SEGMENTS = 8
# With fewer turns of the reference shaft, a spectrum cannot tell one order from the next.
_FEWEST_REVOLUTIONS = 4
# A window holds at most this many recordings, however often the sensor records.
RECORDINGS_PER_WINDOW = 48

_NUMBER = r"(\d+(?:\.\d+)?)"
_NAME = re.compile(rf"(?:spectrum|envelope {_NUMBER}-{_NUMBER} Hz) to order {_NUMBER}")


def sensor_in(measurement: str) -> str:
    return measurement.rpartition(": ")[0]


@dataclass(frozen=True)
class Segments:
    """Stretches of the waveform. `unit_rms` scales them, so gain and unit cannot reveal a class."""

    length: int
    unit_rms: bool
    # If set, up to this many segments follow each other from the first sample. Those of several
    # sensors then line up, even if their recordings differ in length.
    consecutive: int = 0

    @property
    def recipe(self) -> object:
        return self

    def of(self, sensor: str) -> "Segments":
        return self

    def joined(self, parts: Sequence[Floats]) -> Floats:
        """One input from what `read` gave for each sensor."""
        count = min(map(len, parts))
        return np.concatenate([own[:count] for own in parts], axis=1)

    def read(self, samples: Floats, rate: float, rotation: Rotation | None) -> Floats | None:
        """Cut (segments, 1, length), evenly spread over the recording. None if it is too short."""
        count = min(len(samples) // self.length, self.consecutive or MOST_SEGMENTS)
        if not count:
            return None
        last = (count - 1) * self.length if self.consecutive else len(samples) - self.length
        starts = np.linspace(0, last, count).astype(np.intp)
        segments = samples[starts[:, None, None] + np.arange(self.length)].astype(np.float64)
        if self.unit_rms:
            segments -= segments.mean(axis=2, keepdims=True)
            segments /= segments.std() or 1.0
        return segments.astype(np.float32)


@dataclass(frozen=True)
class Spectrum:
    """Equal bins from order 0 to `top_order`: of the signal, or of its envelope in `band`."""

    top_order: float
    bins: int
    band: Band | None = None

    @property
    def name(self) -> str:
        what = "envelope {:.10g}-{:.10g} Hz".format(*self.band) if self.band else "spectrum"
        return f"{what} to order {self.top_order:.10g}"

    @classmethod
    def named(cls, name: str, bins: int) -> "Spectrum | None":
        """The inverse of `name`. None for a name that does not say how to make the spectrum."""
        match = _NAME.fullmatch(name.rpartition(": ")[2])
        if not match or not float(match[3]):
            return None
        band = (float(match[1]), float(match[2])) if match[1] else None
        return None if band and not 0 < band[0] < band[1] else cls(float(match[3]), bins, band)

    def levels(self, orders: Floats, power: Floats) -> Floats:
        """Each bin's mean power in dB. The given `orders` may be finer or coarser than the bins."""
        step, width = float(orders[1] - orders[0]), self.top_order / self.bins
        edges = np.arange(self.bins + 1) * width
        area = np.r_[0, np.cumsum(power, dtype=np.float64)] * step
        mean = np.diff(np.interp(edges, (np.arange(len(area)) - 0.5) * step, area)) / width
        # At high speed the top orders lie beyond the Nyquist frequency. Fill them with the median,
        # so that they do not look like a feature.
        mean[edges[1:] > orders[-1] + step] = np.median(power)
        return 10 * np.log10(np.maximum(mean, 1e-30))


@dataclass(frozen=True)
class Spectra:
    """One row of a spectrum history: the levels of several spectra, end to end.

    With several sensors, parts are named "SENSOR: SPECTRUM", and each sensor's lie together.
    """

    parts: dict[str, Spectrum]

    @property
    def recipe(self) -> object:
        return list(self.parts.values())

    @property
    def sensors(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, map(sensor_in, self.parts))))

    def of(self, sensor: str) -> "Spectra":
        """The parts that are made from this sensor's recordings."""
        return Spectra({n: part for n, part in self.parts.items() if sensor_in(n) in ("", sensor)})

    def joined(self, parts: Sequence[Floats]) -> Floats:
        """One row from what `read` gave for each sensor."""
        return np.concatenate(parts)

    def read(self, samples: Floats, rate: float, rotation: Rotation | None) -> Floats | None:
        if rotation is None or rotation.revolutions < _FEWEST_REVOLUTIONS:
            return None
        parts = list(self.parts.values())
        bands = [part.band for part in parts if part.band]
        if bands:
            top = max(part.top_order for part in parts if part.band)
            envelopes = band_spectra(samples, rate, rotation, bands, top)
        levels = []
        for part in parts:
            if part.band:
                contrast = envelopes.contrast[:, bands.index(part.band)].mean(axis=0)
                levels.append(part.levels(envelopes.orders, contrast))
            else:
                spectrum = spectrum_by_angle(samples, rate, rotation, math.ceil(part.top_order))
                levels.append(part.levels(spectrum.orders, spectrum.amplitudes.astype(float) ** 2))
        return np.concatenate(levels).astype(np.float32)

    def split(self, rows: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """Split rows from `read` into the `spectra` and `envelopes` of a SpectrumHistory."""
        ends = np.cumsum([part.bins for part in self.parts.values()])
        named = dict(zip(self.parts, np.split(rows, ends[:-1], axis=1), strict=True))
        envelopes = {name: named.pop(name) for name, part in self.parts.items() if part.band}
        return named, envelopes
