"""The plots that apply to an alarm. One that cannot be made says why, and stops nothing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from windcm._base.archive import from_blob
from windcm._base.time import DAY, LATEST
from windcm.alarms import settings
from windcm.alarms.common_mode import peers_of
from windcm.alarms.time_left import days_left
from windcm.detectors.indicators import Quantity, band_name
from windcm.detectors.scores import Status
from windcm.detectors.vibration.dictionary import DictionaryFit
from windcm.readers.recordings.recording import read_contents
from windcm.report.plots import figures
from windcm.report.plots import trends as trend_plots
from windcm.report.plots.figures import GRAY, TIME, NoPlot, Spec, dates
from windcm.report.plots.history import Case, Trace, between, evidence_of
from windcm.report.plots.recordings import Kind, Recordings, Shot
from windcm.report.plots.signals import atoms_figure, stacked_figure
from windcm.report.plots.spectra import GROUNDS
from windcm.report.plots.spectrum_choice import SpectrumChoice
from windcm.report.summary import when

_MOST_TRENDS, _MOST_TEMPERATURES = 3, 2
_FLEET_READINGS = 150  # Of each turbine.
# A faulty SCADA column is shown from this long before its alarm, and for this long at most.
_TRACE_BEFORE, _LONGEST_TRACE = 14 * DAY, 90 * DAY


@dataclass(frozen=True)
class Plot:
    """Without a `figure`, the `remark` says why there is none."""

    name: str
    title: str
    figure: Spec | None = None
    remark: str = ""
    across: bool = False  # It needs the page's whole width.


_Maker = Callable[[Plot], Plot]


def alarm_plots(case: Case, recordings: Recordings, waterfall: bool = True) -> list[Plot]:
    plots = []
    try:
        for plot, make in _Plotter(case, recordings, waterfall).plan():
            try:
                plots.append(make(plot))
            except Exception as error:
                plots.append(replace(plot, remark=_reason(error)))
    except Exception as error:
        plots.append(Plot("plots", "Further plots", remark=_reason(error)))
    return _arranged(plots)


def _arranged(plots: list[Plot]) -> list[Plot]:
    """Two to a row, without a hole. The spectrum, which names the fault, follows the first row."""
    narrow = [plot for plot in plots if plot.figure and not plot.across]
    others = [plot for plot in plots if plot.across or not plot.figure]
    if len(narrow) % 2:
        narrow[-1] = replace(narrow[-1], across=True)
    return narrow[:2] + others[:1] + narrow[2:] + others[1:]


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, NoPlot) else f"drawing it failed ({error!r})"


def _numbered(name: str, index: int) -> str:
    return f"{name} {index + 1}" if index else name


@dataclass
class _Plotter:
    case: Case
    recordings: Recordings
    with_waterfall: bool

    def plan(self) -> Iterator[tuple[Plot, _Maker]]:
        """Each plot that applies, and what fills it in."""
        case, alarm = self.case, self.case.alarm
        if alarm.fault == "sensor":
            if case.series(alarm.first_sensor, alarm.updated).layout.has_recordings:
                yield Plot("waveform", f"What {alarm.sensor} records", across=True), self.waveform
            else:
                yield Plot("trace", f"What {alarm.sensor} reads", across=True), self.trace
            return
        shown = case.indicators()
        shown = list(dict.fromkeys([*shown[: _MOST_TRENDS - 1], shown[-1]]))
        for index, (sensor, name) in enumerate(shown):
            title = self._named(sensor, name)
            yield Plot(_numbered("trend", index), title), partial(self.trend, sensor, name)
            if alarm.days_left and not index:
                yield Plot("days left", "Days left"), self.days_left
        own = [
            s for s in case.judged.watched[alarm.turbine] if alarm.component in s.layout.components
        ]
        heard = [sensor for sensor, _ in shown]
        own.sort(key=lambda series: [*heard, series.layout.sensor].index(series.layout.sensor))
        warm = [s.layout.sensor for s in own if s.layout.kind == "temperature"]
        for index, sensor in enumerate(warm[:_MOST_TEMPERATURES]):
            title = f"{sensor}: measured and predicted"
            yield Plot(_numbered("temperature", index), title), partial(self.temperature, sensor)
        if len(case.judged.neighborhoods.owners.get(shown[0][0], ())) > 1:
            yield Plot("fleet", "Against the fleet"), self.fleet
        if sensor := next((s.layout.sensor for s in own if s.layout.has_recordings), ""):
            yield from self._vibration(sensor)

    def _vibration(self, sensor: str) -> Iterator[tuple[Plot, _Maker]]:
        alarm = self.case.alarm
        choice = SpectrumChoice(self.case, self.recordings, sensor)
        layout = self.case.series(sensor, alarm.updated).layout
        views = ["envelope"]
        if alarm.fault == "gear" or layout.kind != "waveform":
            views = ["spectrum"]
        elif alarm.fault in ("unspecified", "overheating"):
            views = ["spectrum", "envelope"]
        for view in views:
            name = "envelope spectrum" if view == "envelope" else view
            yield Plot(name, f"{sensor}: {name}", across=True), partial(self.spectra, choice, view)
        plot = Plot("waterfall", f"{sensor}: waterfall", across=True)
        yield plot, partial(self.waterfall, choice, views[0])
        if layout.find(Quantity.DISTANCE) is not None and alarm.closed is None:
            yield Plot("atoms", f"{sensor}: atoms", across=True), partial(self.atoms, sensor)

    def _marked(self, plot: Plot, figure: Spec, remark: str = "") -> Plot:
        figures.mark_time(figure, self.case.alarm.opened, "Opened")
        if self.case.alarm.closed is not None:
            figures.mark_time(figure, self.case.alarm.closed, "Closed", GRAY, "dashdot")
        return replace(plot, figure=figure, remark=remark)

    def trend(self, sensor: str, name: str, plot: Plot) -> Plot:
        alarm = self.case.alarm
        figure = trend_plots.trend_figure(self.case.trace(sensor, name), alarm.opened)
        is_first = (sensor, name) == (alarm.first_sensor, alarm.first_indicator)
        return self._marked(plot, figure, "This opened the alarm." if is_first else "")

    def temperature(self, sensor: str, plot: Plot) -> Plot:
        layout = self.case.series(sensor, LATEST).layout
        name = layout.indicators[layout.find(Quantity.TEMPERATURE) or 0].name
        trace = Trace.of([scores for _, scores in self.case.window(sensor)], name)
        if trace is None or not len(trace.time):
            raise NoPlot(
                "it was not judged in that time: its model was learning, or it had no data"
            )
        return self._marked(
            plot, trend_plots.temperature_figure(trace), "Hours of production only."
        )

    def fleet(self, plot: Plot) -> Plot:
        case, alarm = self.case, self.case.alarm
        sensor, name = case.indicators()[0]
        # For an indicator that compares with the fleet, show the stored one that it compares.
        layout = case.series(sensor, alarm.updated).layout
        if name not in layout.columns:
            quantity = Quantity(case.trace(sensor, name).indicator.quantity)
            name = layout.indicators[layout.find(quantity) or 0].name
        own, peers = case.trace(sensor, name), {}
        for peer in peers_of(alarm.turbine, case.judged.neighborhoods.owners[sensor]):
            span = int(own.time[0]), int(own.time[-1])
            epochs = between(case.judged, peer, sensor, *span, _FLEET_READINGS)
            if trace := Trace.of([scores for _, scores in epochs], name):
                peers[peer] = trace
        figure = trend_plots.fleet_figure(alarm.turbine, own, peers, alarm.opened)
        return self._marked(plot, figure, f"{self._named(sensor, name)}.")

    def _named(self, sensor: str, indicator: str) -> str:
        return f"{sensor}: {indicator.removeprefix(f'{self.case.alarm.component} ')}"

    def days_left(self, plot: Plot) -> Plot:
        """Of the indicator whose projection is the alarm's."""
        case, alarm = self.case, self.case.alarm
        for sensor in alarm.witnesses:
            series = case.series(sensor, LATEST)
            evidence = evidence_of(case.judged, series, LATEST, settings.LOOKBACK + 1)
            rows = evidence.history(len(evidence.scores) - 1)
            time = evidence.scores.time[rows]
            for indicator, excess in zip(
                evidence.layout.indicators, evidence.excess[rows].T, strict=True
            ):
                limit, lag, known = indicator.limit, indicator.lag_days, ~np.isnan(excess)
                left = None if limit is None else days_left(time / DAY, excess, limit, lag)
                if left and left == alarm.days_left:
                    figure = trend_plots.days_left_figure(
                        indicator, time[known], excess[known], left
                    )
                    remark = f"{sensor}: {indicator.name}, projected to its limit."
                    return replace(plot, figure=figure, remark=remark)
        raise NoPlot("the readings have changed since the estimate was made")

    def spectra(self, choice: SpectrumChoice, which: str, plot: Plot) -> Plot:
        view, cursors = getattr(choice, which)
        figure, remark = choice.compared(view, cursors)
        title = plot.title
        if which == "envelope":
            title += f" of {band_name(view.band)}"
            remark += "" if view.in_orders else " No speed is known, so there are no fault cursors."
        elif view.kind == Kind.AMPLITUDE and self.case.alarm.part:
            title += f" round the mesh of the {self.case.alarm.part}"
        return replace(plot, title=title, figure=figure, remark=remark.strip())

    def waterfall(self, choice: SpectrumChoice, which: str, plot: Plot) -> Plot:
        if not self.with_waterfall:
            raise NoPlot("only the most urgent alarms get one here; use windcm.plot_alarm")
        view, cursors = getattr(choice, which)
        figure, remark = choice.waterfall(view, cursors)
        remark = f"{GROUNDS.get(view.kind, '')} {remark}".strip()
        return replace(plot, figure=figure, remark=remark)

    def atoms(self, sensor: str, plot: Plot) -> Plot:
        series = self.case.series(sensor, LATEST)
        state = self.case.store.state(series).get(DictionaryFit.key())
        own = replace(self.recordings.sensor(series), rate=series.summary["rate"])
        fit = DictionaryFit(own, from_blob(state) if state else {})
        if not (fit.baseline and fit.current):
            raise NoPlot("there is no dictionary yet; it is learned with the baseline")
        remark = "The short waveforms that make up the signal: center frequency, and angle moved."
        return replace(plot, figure=atoms_figure(fit.baseline, fit.current), remark=remark)

    def waveform(self, plot: Plot) -> Plot:
        """The last defective recording, over the last sound one."""
        alarm = self.case.alarm
        series = self.case.series(alarm.first_sensor, alarm.updated)
        bad = Shot(series, self.case.store.scores(series, alarm.updated, alarm.updated), 0)
        sound = [
            Shot(epoch, scores, int(row))
            for epoch, scores in self.case.window(alarm.first_sensor)
            for row in np.flatnonzero((scores.status != Status.DEFECT) & scores.running)
            if scores.time[row] < alarm.opened
        ]
        panels, remark = [self._samples(bad, "Faulty", bad)], ""
        try:
            panels += [self._samples(shot, "Sound", bad) for shot in sound[-1:]]
        except NoPlot as error:
            remark = f"There is nothing to compare with: {error}."
        along = self.recordings.measurement(bad, False).axis
        title = f"Frequency ({along})" if along else "Time in the recording (s)"
        return replace(plot, figure=stacked_figure(panels, title), remark=remark)

    def _samples(self, shot: Shot, word: str, bad: Shot) -> tuple[str, str, np.ndarray, np.ndarray]:
        source = self.recordings.sensor(shot.series).source
        measurement, name = self.recordings.measurement(shot, False), f"{word}, {when(shot.time)}"
        samples, title = measurement.samples, measurement.unit or "Signal units"
        if measurement.axis:
            return (
                name,
                title,
                *figures.peaks(np.arange(len(samples)) / measurement.duration, samples, 1500),
            )
        if source.tacho and "tacho" in bad.scores.note[bad.row]:
            contents = read_contents(self.recordings.file(shot).path)
            tacho = np.ravel(contents.channels[contents.channel_name(source.tacho.channel)])
            if len(tacho) != len(samples):
                raise NoPlot(f"the tacho holds the times of {len(tacho)} pulses, not a waveform")
            samples, title = tacho, "Tacho's units"
        return name, title, np.arange(len(samples)) / measurement.rate, samples

    def trace(self, plot: Plot) -> Plot:
        """The SCADA column as exported, over the power or speed."""
        alarm, farm = self.case.alarm, self.recordings.farm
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
        return self._marked(plot, stacked_figure(panels, TIME), remark)
