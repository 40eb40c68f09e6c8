"""Which recordings and which spectra show an alarm: those that its evidence came from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windcm._base.time import EARLIEST
from windcm.alarms import settings
from windcm.detectors.indicators import EITHER, Family, Indicator, Quantity, band_name
from windcm.drivetrain.gears import Wheel
from windcm.farm.watched import Component, Sensor
from windcm.report.plots.figures import NoPlot, Spec
from windcm.report.plots.history import Case, sampled
from windcm.report.plots.recordings import Kind, Recordings, Shot, Spectrum, View
from windcm.report.plots.spectra import Cursor, spectrum_figure, waterfall_figure
from windcm.report.summary import when
from windcm.vibration.band_spectra import Band, default_bands
from windcm.vibration.lines import line_families
from windcm.vibration.shafts import LOW_HARMONICS

_WATERFALL_ROWS = 12
# The healthy recording is the most similar of 200. If its file is gone, the next best are tried.
_HEALTHY_CANDIDATES, _HEALTHY_TRIES = 200, 5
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

    @cached_property
    def shots(self) -> list[Shot]:
        """The recordings of the running machine, up to the last one that supported the alarm."""
        alarm = self.case.alarm
        shots = [
            Shot(series, scores, row)
            for series, scores in self.case.window(self.sensor_name)
            for row in np.flatnonzero(scores.running & (scores.time <= alarm.updated)).tolist()
        ]
        with_speed = [shot for shot in shots if shot.rpm > 0]
        if not shots:
            raise NoPlot("the sensor has no recording of the running machine")
        return with_speed if with_speed and with_speed[-1].time >= alarm.opened else shots

    @cached_property
    def now(self) -> Shot:
        """The last recording in which the fault's lines were measured, or else the very last."""
        able = (s for s in reversed(self.shots[-settings.LONG_WINDOW :]) if self._lines(s))
        return next(able, self.shots[-1])

    def _lines(self, shot: Shot) -> dict[Indicator, float]:
        """The measured heights of the fault's lines."""
        own = Family.LINES, self.case.alarm.component, self.case.alarm.fault
        return {
            entry: shot.value(column)
            for column, entry in enumerate(shot.scores.layout.indicators)
            if (entry.family, entry.component, entry.fault) == own
            and not math.isnan(shot.value(column))
        }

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
    def before(self) -> tuple[str, list[Shot]]:
        """The label "Healthy" or "Early", and recordings to compare with, most similar first."""
        alarm, store = self.case.alarm, self.case.store
        series = self.case.series(self.sensor_name, alarm.opened)
        first, last, *_ = series.summary.get("period", (EARLIEST, alarm.opened))
        scores = sampled(store, series, first, min(last, alarm.opened - 1), _HEALTHY_CANDIDATES)
        admits = self.recordings.sensor(series).baseline.admits
        rows = [row for row in np.flatnonzero(scores.running) if admits(int(scores.time[row]))]
        is_healthy = last < alarm.opened
        if not is_healthy:
            rows = rows[: max(1, len(rows) // 3)]  # The fault grew through the rest.
        unlike = np.zeros(len(rows))
        for name, weight in (("rpm", 1 / settings.ALIKE_SPEED), ("load", 1 / settings.ALIKE_LOAD)):
            own, theirs = getattr(self.now.scores, name)[self.now.row], getattr(scores, name)[rows]
            if full := np.fmax.reduce(abs(theirs), initial=0):
                unlike += weight * np.nan_to_num(abs(theirs - own) / full, nan=1)
        # Break ties towards the middle of the baseline: at its start the machine may be running in.
        unlike += 1e-6 * abs(np.arange(len(rows)) - is_healthy * len(rows) / 2)
        best = np.argsort(unlike)[:_HEALTHY_TRIES]
        return "Healthy" if is_healthy else "Early", [Shot(series, scores, rows[i]) for i in best]

    def _earlier(self, view: View) -> tuple[Shot, Spectrum]:
        """The first of the recordings in `before` that can still be read."""
        reason = NoPlot("the sensor has no recording from before the alarm")
        for shot in self.before[1]:
            try:
                return shot, self.recordings.spectrum(shot, view)
            except NoPlot as error:
                reason = error
        raise reason

    @cached_property
    def band(self) -> Band:
        """The band of the line that gave the evidence, or else the octave that has risen most."""
        bands = {band_name(band): band for band in default_bands(self.now.series.summary["rate"])}
        lines = self._lines(self.now)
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
    def spectrum(self) -> tuple[View, list[Cursor]]:
        """The signal's own spectrum; for a gear, round the mesh harmonic with highest sidebands."""
        if self.sensor.source.encoder:
            high = max((3.4 * cursor.order for cursor in self.cursors), default=_USUAL_ORDERS)
            return View(Kind.ANGULAR_SPEED, True, 0, high), self.cursors
        alarm = self.case.alarm
        wheel = next((w for w in self.component.wheels if w.name in alarm.part.split(EITHER)), None)
        if shaft := self.shaft:
            view = View(Kind.AMPLITUDE, True, 0, (LOW_HARMONICS + 0.5) * shaft)
            return view, [Cursor("shaft", shaft, LOW_HARMONICS, 0, 0, True)]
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
            shot, spectrum = self._earlier(view)
            spectra.append((f"{self.before[0]}, {_label(shot)}", spectrum))
            unlike = abs(shot.rpm - self.now.rpm) > settings.ALIKE_SPEED * self.now.rpm
            remark = "No earlier recording was taken at a like speed." if unlike else ""
        except NoPlot as error:
            remark = f"There is nothing to compare with: {error}."
        return spectrum_figure(view, spectra, cursors, self.unit), remark

    def waterfall(self, view: View, cursors: list[Cursor]) -> tuple[Spec, str]:
        """The healthy recording, then from a while before the opening until now."""
        opened = self.case.alarm.opened
        shots = [shot for shot in self.shots if shot.time <= self.now.time]
        since = sum(shot.time >= opened for shot in shots)
        shots = shots[-(since + max(2 * since // 3, _WATERFALL_ROWS)) :]
        # Of each stretch, the one nearest the present speed: lines rise with speed too.
        chosen = [
            min((shots[index] for index in stretch), key=lambda s: abs(s.rpm - self.now.rpm))
            for stretch in np.array_split(np.arange(len(shots) - 1), _WATERFALL_ROWS - 2)
            if len(stretch)
        ]
        chosen = [s for s in self.before[1][:1] if chosen and s.time < chosen[0].time] + chosen
        spectra, reasons = [], []
        for shot in (*chosen, self.now):
            try:
                spectrum = self.recordings.spectrum(shot, view)
                spectra.append((_label(shot), shot.time >= opened, spectrum))
            except NoPlot as error:
                reasons.append(str(error))
        if len(spectra) < 2:
            raise NoPlot(reasons[-1] if reasons else "the sensor has only one recording")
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
