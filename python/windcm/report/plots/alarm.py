"""The plots that apply to an alarm. One that cannot be made says why, and stops nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from windcm._base.archive import from_blob
from windcm._base.time import DAY, LATEST
from windcm.alarms import settings
from windcm.alarms.fleet.common_mode import peers_of
from windcm.alarms.time_left import days_left
from windcm.detectors.indicators import EITHER, SHAFT_FAULTS, Quantity, band_name
from windcm.detectors.vibration.dictionary import DictionaryFit
from windcm.detectors.vibration.dictionary_events import DictionaryEvents
from windcm.farm.farm import Farm
from windcm.pipeline.kept.choice import sensors_showing
from windcm.pipeline.kept.copies import Shot
from windcm.report.plots import figures, trends
from windcm.report.plots.controller import mark_warnings
from windcm.report.plots.figures import GRAY, TIME, NoPlot, Spec, dates
from windcm.report.plots.history import Case, Trace, between, evidence_of
from windcm.report.plots.recordings import Kind, Recordings
from windcm.report.plots.signals import atoms_figure, rhythm_figure, stacked_figure
from windcm.report.plots.spectra import GROUNDS
from windcm.report.plots.spectrum_choice import SpectrumChoice
from windcm.report.summary import when

_MOST_TRENDS, _MOST_TEMPERATURES = 3, 2
_SAME_QUANTITY = ("quantity", "component", "fault")
_FLEET_READINGS = 150  # Of each turbine.
# A faulty SCADA column is shown from this long before its alarm, and for this long at most.
_TRACE_BEFORE, _LONGEST_TRACE = 14 * DAY, 90 * DAY


@dataclass
class Plot:
    """Without a `figure`, the `remark` says why there is none."""

    name: str
    title: str
    figure: Spec | None = None
    remark: str = ""
    across: bool = False  # It needs the page's whole width.


def alarm_plots(case: Case, farm: Farm | str, waterfall: bool = True) -> list[Plot]:
    """If the farm file could not be loaded, `farm` is the reason."""
    plotter = _Plotter(case, farm, waterfall)
    with plotter.adding("plots", "Further plots") as further:
        plotter.add_all()
    # This entry only serves to report a failure outside any one plot.
    return _arranged([plot for plot in plotter.plots if plot is not further or plot.remark])


def _arranged(plots: list[Plot]) -> list[Plot]:
    """Narrow plots go two to a row. The spectrum names the fault, so it follows the first row."""
    narrow = [plot for plot in plots if plot.figure and not plot.across]
    others = [plot for plot in plots if plot.across or not plot.figure]
    if len(narrow) % 2:
        narrow[-1].across = True
    return narrow[:2] + others[:1] + narrow[2:] + others[1:]


def _numbered(name: str, index: int) -> str:
    return f"{name} {index + 1}" if index else name


def _panel(
    recordings: Recordings, shot: Shot, word: str, is_tacho: bool
) -> tuple[str, str, np.ndarray, np.ndarray]:
    (measurement, tacho), name = recordings.copy(shot), f"{word}, {when(shot.time)}"
    samples, title = measurement.samples, measurement.unit or "Signal units"
    if measurement.axis:
        frequencies = np.arange(len(samples)) / measurement.duration
        return name, title, *figures.peaks(frequencies, samples, 1500)
    if not is_tacho:
        return name, title, np.arange(len(samples)) / measurement.rate, samples
    if tacho is None:
        raise NoPlot("the tacho gives the times of its pulses, and no waveform")
    return name, "Tacho's units", np.linspace(0, measurement.duration, len(tacho)), tacho


class _Plotter:
    def __init__(self, case: Case, farm: Farm | str, with_waterfall: bool) -> None:
        self.case, self.alarm, self._farm = case, case.alarm, farm
        self.with_waterfall = with_waterfall
        self.plots: list[Plot] = []

    @property
    def farm(self) -> Farm:
        if isinstance(self._farm, str):
            raise NoPlot(self._farm)
        return self._farm

    @contextmanager
    def adding(self, name: str, title: str, across: bool = False) -> Iterator[Plot]:
        """A plot for the block to fill in. If the block fails, the reason becomes its remark."""
        plot = Plot(name, title, across=across)
        try:
            yield plot
        except Exception as error:
            reason = str(error) if isinstance(error, NoPlot) else f"drawing it failed ({error!r})"
            plot.figure, plot.remark = None, reason
        self.plots.append(plot)

    def add_all(self) -> None:
        case, alarm = self.case, self.alarm
        if alarm.fault == "sensor":
            records = case.series(alarm.first_sensor, alarm.updated).layout.has_recordings
            name, verb = ("waveform", "records") if records else ("trace", "reads")
            with self.adding(name, f"What {alarm.sensor} {verb}", across=True) as plot:
                plot.figure, plot.remark = self._waveform() if records else self._trace()
            return
        shown = case.indicators()
        shown = list(dict.fromkeys([*shown[: _MOST_TRENDS - 1], shown[-1]]))
        for index, (sensor, name) in enumerate(shown):
            with self.adding(_numbered("trend", index), self._named(sensor, name)) as plot:
                figure = trends.trend_figure(case.trace(sensor, name), alarm.opened)
                plot.figure = self._marked(self._warned(figure))
                if (sensor, name) == (alarm.first_sensor, alarm.first_indicator):
                    plot.remark = "This opened the alarm."
            if alarm.days_left and not index:
                with self.adding("days left", "Days left") as plot:
                    plot.figure, plot.remark = self._days_left()
        layouts = [series.layout for series in case.judged.watched[alarm.turbine]]
        own = [layout for layout in layouts if alarm.component in layout.components]
        heard = [sensor for sensor, _ in shown]
        own.sort(key=lambda layout: [*heard, layout.sensor].index(layout.sensor))
        warm = [layout.sensor for layout in own if layout.kind == "temperature"]
        for index, sensor in enumerate(warm[:_MOST_TEMPERATURES]):
            title = f"{sensor}: measured and predicted"
            with self.adding(_numbered("temperature", index), title) as plot:
                plot.figure, plot.remark = self._temperature(sensor), "Hours of production only."
        if len(case.judged.neighborhoods.owners.get(heard[0], ())) > 1:
            with self.adding("fleet", "Against the fleet") as plot:
                plot.figure, plot.remark = self._fleet(*shown[0])
        showing = sensors_showing(alarm, case.judged.watched[alarm.turbine])
        if sensor := next((layout.sensor for layout in own if layout.sensor in showing), ""):
            self._add_vibration(sensor)

    def _add_vibration(self, sensor: str) -> None:
        alarm, recordings = self.alarm, Recordings(self.case, self.farm, sensor)
        choice = SpectrumChoice(self.case, recordings, sensor)
        layout = self.case.series(sensor, alarm.updated).layout
        has_envelope = layout.kind == "waveform" and alarm.fault not in ("gear", *SHAFT_FAULTS)
        has_spectrum = not has_envelope or alarm.fault in ("unspecified", "overheating")
        if has_spectrum:
            with self.adding("spectrum", f"{sensor}: spectrum", across=True) as plot:
                view, cursors = choice.spectrum
                plot.figure, plot.remark = choice.compared(view, cursors)
                if choice.shaft:
                    plot.title += " of the shaft's harmonics"
                    if choice.shared:
                        plot.remark += " Those that a faster shaft has too are not marked."
                        plot.remark = plot.remark.strip()
                elif view.kind == Kind.AMPLITUDE and alarm.part:
                    plot.title += f" round the mesh of the {alarm.part.split(EITHER)[0]}"
        if has_envelope:
            with self.adding("envelope spectrum", f"{sensor}: envelope spectrum", True) as plot:
                view, cursors = choice.envelope
                plot.figure, remark = choice.compared(view, cursors)
                plot.title += f" of {band_name(view.band)}"
                lack = "" if view.in_orders else "No speed is known, so there are no fault cursors."
                plot.remark = f"{remark} {lack}".strip()
        with self.adding("waterfall", f"{sensor}: waterfall", across=True) as plot:
            if not self.with_waterfall:
                raise NoPlot("only the most urgent alarms get one here; use windcm.plot_alarm")
            view, cursors = choice.spectrum if has_spectrum else choice.envelope
            plot.figure, remark = choice.waterfall(view, cursors)
            plot.remark = f"{GROUNDS.get(view.kind, '')} {remark}".strip()
        said = {name for own, name in self.case.indicators() if own == sensor}
        beats = any(e.quantity == Quantity.RHYTHM and e.name in said for e in layout.indicators)
        if beats and alarm.closed is None:
            with self.adding("rhythm", f"{sensor}: rhythm", across=True) as plot:
                plot.figure, plot.remark = rhythm_figure(self._dictionary(sensor, recordings))
        if layout.find(Quantity.DISTANCE) is not None and alarm.closed is None:
            with self.adding("atoms", f"{sensor}: atoms", across=True) as plot:
                plot.figure, plot.remark = self._atoms(sensor, recordings)

    def _warned(self, figure: Spec) -> Spec:
        case, alarm = self.case, self.alarm
        return mark_warnings(figure, case.store, alarm.turbine, [alarm.component], case.end)

    def _marked(self, figure: Spec) -> Spec:
        figures.mark_time(figure, self.alarm.opened, "Opened")
        if self.alarm.closed is not None:
            figures.mark_time(figure, self.alarm.closed, "Closed", GRAY, "dashdot")
        return figure

    def _named(self, sensor: str, indicator: str) -> str:
        return f"{sensor}: {indicator.removeprefix(f'{self.alarm.component} ')}"

    def _temperature(self, sensor: str) -> Spec:
        layout = self.case.series(sensor, LATEST).layout
        name = layout.indicators[layout.find(Quantity.TEMPERATURE) or 0].name
        trace = Trace.of([scores for _, scores in self.case.window(sensor)], name)
        if trace is None or not len(trace.time):
            raise NoPlot("it was not judged then: its model was learning, or it had no data")
        return self._marked(self._warned(trends.temperature_figure(trace)))

    def _fleet(self, sensor: str, name: str) -> tuple[Spec, str]:
        case, alarm = self.case, self.alarm
        own, peers = case.trace(sensor, name), {}
        if (compared := own.indicator).against:
            # Show the stored indicator that it compares with the fleet's: of several, the highest.
            stored = [
                Trace.of([scores for _, scores in case.window(sensor)], entry.name)
                for entry in case.series(sensor, alarm.updated).layout.indicators
                if all(getattr(entry, f) == getattr(compared, f) for f in _SAME_QUANTITY)
            ]
            own = max(
                (t for t in stored if t and len(t.time)),
                key=lambda trace: float(np.median(trace.value)),
            )
            name = own.indicator.name
        span = int(own.time[0]), int(own.time[-1])
        for peer in peers_of(alarm.turbine, case.judged.neighborhoods.owners[sensor]):
            epochs = between(case.judged, peer, sensor, *span, _FLEET_READINGS)
            if trace := Trace.of([scores for _, scores in epochs], name):
                peers[peer] = trace
        figure = trends.fleet_figure(alarm.turbine, own, peers, alarm.opened)
        return self._marked(figure), f"{self._named(sensor, name)}."

    def _days_left(self) -> tuple[Spec, str]:
        """Find the indicator whose projection gave the alarm's days left, and draw it."""
        for sensor in self.alarm.witnesses:
            series = self.case.series(sensor, LATEST)
            evidence = evidence_of(self.case.judged, series, LATEST, settings.LOOKBACK + 1)
            rows = evidence.history(len(evidence.scores) - 1)
            time, indicators = evidence.scores.time[rows], evidence.layout.indicators
            for indicator, excess in zip(indicators, evidence.excess[rows].T, strict=True):
                limit, lag, known = indicator.limit, indicator.lag_days, ~np.isnan(excess)
                left = None if limit is None else days_left(time / DAY, excess, limit, lag)
                if left and left == self.alarm.days_left:
                    figure = trends.days_left_figure(indicator, time[known], excess[known], left)
                    return figure, f"{sensor}: {indicator.name}, projected to its limit."
        raise NoPlot("the readings have changed since the estimate was made")

    def _dictionary(self, sensor: str, recordings: Recordings) -> DictionaryEvents:
        series = self.case.series(sensor, LATEST)
        states = self.case.store.state(series)
        state = states.get(DictionaryFit.key()) or states.get(DictionaryEvents.key())
        own = replace(recordings.sensor(series), rate=series.summary["rate"])
        return DictionaryEvents(own, from_blob(state) if state else {})

    def _atoms(self, sensor: str, recordings: Recordings) -> tuple[Spec, str]:
        fit = self._dictionary(sensor, recordings)
        if not (fit.baseline and fit.current):
            raise NoPlot("there is no dictionary yet; it is learned with the baseline")
        remark = "The short waveforms that make up the signal: center frequency, and angle moved."
        return atoms_figure(fit.baseline, fit.current), remark

    def _waveform(self) -> tuple[Spec, str]:
        """The last defective recording, over the last sound one."""
        recordings = Recordings(self.case, self.farm, self.alarm.first_sensor)
        bad, remark = recordings.now, ""
        is_tacho = "tacho" in bad.scores.note[bad.row]
        panels = [_panel(recordings, bad, "Faulty", is_tacho)]
        try:
            panels.append(_panel(recordings, recordings.before, "Sound", is_tacho))
        except NoPlot as error:
            remark = f"There is nothing to compare with: {error}."
        along = recordings.measurement(bad).axis
        title = f"Frequency ({along})" if along else "Time in the recording (s)"
        return stacked_figure(panels, title), remark

    def _trace(self) -> tuple[Spec, str]:
        """The SCADA column as exported, over the power or speed."""
        alarm, farm = self.alarm, self.farm
        column = next(c for c in farm.columns(alarm.turbine) if c.name == alarm.first_sensor)
        first = alarm.opened - _TRACE_BEFORE
        last = min(self.case.end + DAY, first + _LONGEST_TRACE)
        rows = self.case.store.scada(alarm.turbine, column.table, first, last)
        is_heat = column.kind == "temperature" and alarm.sensor == column.name
        titles = {alarm.sensor: "°C" if is_heat else "Export's units"}
        if other := column.power or column.speed:
            titles.setdefault(other, "Power, export's units" if column.power else "Speed (rpm)")
        panels = [
            (name, title, dates(rows.time), rows.column(name)) for name, title in titles.items()
        ]
        remark = "It has gone on since." if alarm.updated > last else ""
        return self._marked(stacked_figure(panels, TIME)), remark
