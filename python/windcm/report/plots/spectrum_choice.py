"""Which spectra show an alarm: those that its evidence came from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windcm.alarms import settings
from windcm.detectors.indicators import EITHER, Quantity, band_name
from windcm.drivetrain.gears import Wheel
from windcm.farm.watched import Component, Sensor
from windcm.pipeline.kept.choice import is_healthy, lines_of
from windcm.pipeline.kept.copies import Shot
from windcm.report.plots.figures import NoPlot, Spec
from windcm.report.plots.history import Case
from windcm.report.plots.recordings import Kind, Recordings, Spectrum, View
from windcm.report.plots.spectra import Cursor, spectrum_figure, waterfall_figure
from windcm.report.summary import when
from windcm.vibration.band_spectra import Band, default_bands
from windcm.vibration.lines import line_families
from windcm.vibration.shafts import LOW_HARMONICS

_HARMONICS, _BEARING_PAIRS, _GEAR_PAIRS = 4, 2, 8
# Where no order is known, an envelope spectrum goes this far, in orders or in Hz.
_USUAL_ORDERS, _USUAL_HZ = 30.0, 500.0
# The squared envelope is shown if its line stands this many times higher over the noise.
_CLEARER = 2.0


@dataclass
class SpectrumChoice:
    case: Case
    recordings: Recordings
    sensor_name: str

    @property
    def now(self) -> Shot:
        return self.recordings.now

    @property
    def sensor(self) -> Sensor:
        return self.recordings.sensor(self.now.series)

    @cached_property
    def unit(self) -> str | None:
        """The unit after conversion: g for accelerations, and mm/s for velocities."""
        return self.recordings.measurement(self.now).unit

    @property
    def component(self) -> Component:
        return next(c for c in self.sensor.components if c.name == self.case.alarm.component)

    @cached_property
    def band(self) -> Band:
        """The band of the line that gave the evidence, or else the octave that has risen most."""
        bands = {band_name(band): band for band in default_bands(self.now.series.summary["rate"])}
        lines = lines_of(self.case.alarm, self.now)
        ranked = [line for _, name in self.case.indicators() for line in lines if line.name == name]
        ranked += sorted(lines, key=lines.__getitem__, reverse=True)
        scores, row = self.now.scores, self.now.row
        rises = np.nan_to_num(scores.value[row] - scores.expected[row], nan=-np.inf)
        ranked += [scores.layout.indicators[column] for column in np.argsort(-rises)]
        return next(bands[entry.band] for entry in ranked if entry.band in bands)

    @cached_property
    def cursors(self) -> list[Cursor]:
        """A cursor for each bearing fault. The alarm's fault has it where its line was found."""
        alarm, component = self.case.alarm, self.component
        if not self.now.rpm > 0 and self.recordings.measurement(self.now).axis != "orders":
            return []
        families = [f for b in component.bearings for f in line_families(b, component.shaft)]
        own = [family for family in families if family.fault == alarm.fault]
        cursors = [Cursor(f.fault, f.order, 1 if own else 3) for f in families if f not in own]
        if own:
            layout = self.now.scores.layout
            found = self.now.value(layout.find(Quantity.ORDER, alarm.component, alarm.fault))
            family = min(own, key=lambda family: abs(family.order - found))
            order, name = family.order, family.fault
            if found > 0:
                order, name = found, f"{name} (nominal {order:.4g})"
            pairs = _BEARING_PAIRS if family.sideband else 0
            cursors.insert(0, Cursor(name, order, _HARMONICS, family.sideband, pairs, True))
        return cursors

    @cached_property
    def envelope(self) -> tuple[View, list[Cursor]]:
        rpm, cursors = self.now.rpm, self.cursors
        width = self.band[1] - self.band[0]
        if not rpm > 0:
            return View(Kind.ENVELOPE, high=min(width, _USUAL_HZ), band=self.band), []
        high = max(
            (cursor.order * (cursor.harmonics + 0.4) for cursor in cursors),
            default=_USUAL_ORDERS * self.component.shaft,
        )
        view = View(Kind.ENVELOPE, True, 0, min(high, width * 60 / rpm), self.band)
        if cursors and cursors[0].named:
            squared = replace(view, kind=Kind.SQUARED_ENVELOPE)
            plain, kept = (
                _height(self.recordings.spectrum(self.now, each), np.array([cursors[0].order]))
                for each in (view, squared)
            )
            view = squared if kept > _CLEARER * plain else view
        return view, cursors

    @cached_property
    def shaft(self) -> float | None:
        """The shaft's order, if the alarm rests most on that shaft's low harmonics."""
        layout, names = self.now.scores.layout, (name for _, name in self.case.indicators())
        shown = [layout.indicators[layout.columns[n]] for n in names if n in layout.columns]
        return shown[0].order if shown and shown[0].fault == self.case.alarm.fault else None

    @cached_property
    def shared(self) -> tuple[int, ...]:
        """The shaft's harmonics that a faster shaft has too. They are no evidence on a gear."""
        if not self.shaft or self.case.alarm.fault != "gear":
            return ()
        ratios = np.array([*self.sensor.shaft_orders, *self.sensor.mesh_orders]) / self.shaft
        multiples = np.arange(1, LOW_HARMONICS + 1)[:, None] / ratios[ratios > 1.001]
        is_shared = np.isclose(multiples, multiples.round()).any(axis=1)
        return tuple((np.flatnonzero(is_shared) + 1).tolist())

    @cached_property
    def spectrum(self) -> tuple[View, list[Cursor]]:
        """The signal's own spectrum; for a gear, round the mesh harmonic with highest sidebands."""
        if self.sensor.source.encoder:
            high = max((3.4 * cursor.order for cursor in self.cursors), default=_USUAL_ORDERS)
            return View(Kind.ANGULAR_SPEED, True, 0, high), self.cursors
        alarm = self.case.alarm
        wheel = next((w for w in self.component.wheels if w.name in alarm.part.split(EITHER)), None)
        if shaft := self.shaft:
            view = View(Kind.AMPLITUDE, True, 0, (LOW_HARMONICS + 0.5) * shaft)
            return view, [Cursor("shaft", shaft, LOW_HARMONICS, 0, 0, True, self.shared)]
        if self.sensor.source.spectrum and wheel is None:
            kind = Kind.ENVELOPE if self.sensor.source.spectrum == "envelope" else Kind.AMPLITUDE
            high = max((c.order * (c.harmonics + 0.4) for c in self.cursors), default=math.inf)
            in_orders = self.recordings.measurement(self.now).rotation is not None
            return View(kind, in_orders, 0, high), self.cursors
        if wheel is None:
            return View(Kind.DENSITY), []
        whole = View(Kind.AMPLITUDE, True, 0, 4 * wheel.mesh)
        center = wheel.mesh * _best_harmonic(self.recordings.spectrum(self.now, whole), wheel)
        reach = (_GEAR_PAIRS + 0.8) * wheel.fault
        view = View(Kind.AMPLITUDE, True, max(0, center - reach), center + reach)
        return view, [Cursor("mesh", wheel.mesh, 3, wheel.fault, _GEAR_PAIRS, True)]

    def compared(self, view: View, cursors: list[Cursor]) -> tuple[Spec, str]:
        """The latest spectrum over a healthy one, and a remark on what is missing."""
        latest = self.case.window(self.sensor_name)[-1][1]
        ran_since = latest.running[latest.time > self.now.time].any()
        word = "Last seen" if ran_since or self.case.alarm.closed is not None else "Now"
        spectra = [(f"{word}, {_label(self.now)}", self.recordings.spectrum(self.now, view))]
        try:
            shot = self.recordings.before
            word = "Healthy" if is_healthy(shot, self.case.alarm.opened) else "Early"
            spectra.append((f"{word}, {_label(shot)}", self.recordings.spectrum(shot, view)))
            unlike = abs(shot.rpm - self.now.rpm) > settings.ALIKE_SPEED * self.now.rpm
            remark = "No earlier recording at a like speed is at hand." if unlike else ""
        except NoPlot as error:
            remark = f"There is nothing to compare with: {error}."
        return spectrum_figure(view, spectra, cursors, self.unit), remark

    def waterfall(self, view: View, cursors: list[Cursor]) -> tuple[Spec, str]:
        """The healthy recording, then from a while before the opening until now."""
        opened = self.case.alarm.opened
        spectra, reasons = [], []
        for shot in self.recordings.shots:
            try:
                spectrum = self.recordings.spectrum(shot, view)
                spectra.append((_label(shot), shot.time >= opened, spectrum))
            except NoPlot as error:
                reasons.append(str(error))
        if len(spectra) < 2:
            raise NoPlot(reasons[-1] if reasons else "only one of its recordings is at hand")
        remark = f"{len(reasons)} of the rows cannot be drawn: {reasons[0]}." if reasons else ""
        return waterfall_figure(view, spectra, cursors, self.unit), remark


def _label(shot: Shot) -> str:
    speed = f", {shot.rpm:.{0 if shot.rpm >= 100 else 1}f} rpm" if shot.rpm > 0 else ""
    return when(shot.time) + speed


def _height(spectrum: Spectrum, orders: np.ndarray) -> float:
    """The median height at `orders`, as a multiple of the whole spectrum's median."""
    return float(np.median(np.interp(orders, *spectrum)) / (np.median(spectrum.heights) or 1))


def _best_harmonic(spectrum: Spectrum, wheel: Wheel) -> int:
    steps = wheel.fault * np.arange(1, _GEAR_PAIRS + 1)
    heights = {1: 0.0}
    for harmonic in (1, 2, 3):
        center = harmonic * wheel.mesh
        near = abs(spectrum.x - center) <= steps[-1]
        if center < spectrum.x[-1] and near.any():
            around = Spectrum(spectrum.x[near], spectrum.heights[near])
            heights[harmonic] = _height(around, center + np.append(steps, -steps))
    return max(heights, key=heights.__getitem__)
