"""The turbine stage for one vibration sensor: (settings, state, new files) -> (state, scores)."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from windcm._base import archive
from windcm._base.checks import Floats, same_rate
from windcm.detectors.healthy import FEWEST_STEADY, FEWEST_VARYING, Baseline, varying
from windcm.detectors.loan import LONGER, Loan, unpack_loans
from windcm.detectors.records import FileRecord, StepResult, describe
from windcm.detectors.scores import Layout, Reading, Status
from windcm.detectors.vibration import DETECTORS
from windcm.detectors.vibration.detector import Detector
from windcm.detectors.vibration.screening import inspect, rule_out
from windcm.detectors.vibration.standstill import Usual
from windcm.farm.watched import Component, Sensor
from windcm.readers.limits import check_size
from windcm.readers.units import same_scale
from windcm.sources.discovery import File
from windcm.sources.measurement import Measurement, digest, read_measurement, with_refined_speed
from windcm.vibration.lines import FEWEST_REVOLUTIONS, line_families
from windcm.vibration.mesh import FEWEST_STRIKES

_KIND, _VERSION = "sensor state", 1
# A long baseline is thinned evenly to between half this many recordings and this many.
_MOST_LEARNED = 2000
# No indicator is known better than this share of the size that raises an alarm.
_LEAST_SIGMA = 0.02
OTHER_RATE = "its sample rate is"


@dataclass(frozen=True, slots=True)
class NewRecording:
    file: File
    time: int
    scada_rpm: float = np.nan
    scada_load: float = np.nan


def vibration_step(
    sensor: Sensor,
    root: Path,
    state: bytes | None,
    recordings: Sequence[NewRecording],
    detectors: Sequence[type[Detector]] = DETECTORS,
) -> StepResult:
    """Score `recordings`, which are in time order and later than any that `state` has seen."""
    watch = _Watch.restore(sensor, state, detectors) if state else None
    readings, files = [], []
    for new in recordings:
        path, content = root / new.file.name, ""
        try:
            check_size(path.stat().st_size)
            data = path.read_bytes()
            content = digest(path, data)
            measurement = read_measurement(
                path, new.time, sensor, new.scada_rpm, new.scada_load, data
            )
            first = {"axis": measurement.axis, "unit": measurement.stated_unit}
            watch = watch or _Watch(sensor, measurement.rate, first, detectors)
            watch.check(measurement)
        except (ValueError, OSError, MemoryError) as error:
            files.append(FileRecord(new.file, new.time, content, describe(error), used=False))
            continue
        watch.trouble = ""
        readings.append(watch.read(measurement))
        problem = watch.trouble
        if not np.isfinite(measurement.samples).all():
            problem = "holds NaN or infinite samples"
        elif isinstance(given := sensor.source.rate, float) and not same_rate(given, watch.rate):
            problem = f'was read at its own sample rate, {watch.rate:g} Hz, and not at "rate"'
        files.append(FileRecord(new.file, new.time, content, problem, used=True))
    if watch is None:
        return StepResult(None, None, [], files)
    return StepResult(watch.save(), watch.layout, watch.score(readings), files, watch.summary())


def stored_detectors(sensor: Sensor, state: bytes, kind: type[Detector]) -> list[Detector]:
    """That detector as the last step left it; none if it does not suit the sensor."""
    return _Watch.restore(sensor, state, [kind]).detectors


def loan_from(state: bytes, layout: Layout) -> Loan:
    """What a sensor whose baseline is complete can lend."""
    content = archive.unpack(state, _KIND, _VERSION, f"the stored state of {layout.sensor}")
    trained = [detector.name for detector in DETECTORS if detector.trains]
    return Loan(
        content["fitted"],
        content["rate"],
        [indicator.name for indicator in layout.indicators],
        Baseline.from_content(content["baseline"]),
        {name: own for name, own in content["detectors"].items() if name in trained},
        **{key: content[key] for key in ("signal", "unit", "longest") if key in content},
    )


class _Watch:
    """One sensor's state, unpacked."""

    def __init__(
        self, sensor: Sensor, rate: float, state: dict[str, Any], kinds: Sequence[type[Detector]]
    ) -> None:
        self.axis: str = state["axis"]
        self.sensor = sensor = replace(sensor, axis=self.axis or "Hz")
        self.rate = rate
        self.unit: str = state.get("unit", "")
        self.signal = _signal(sensor)
        self.detectors = [
            detector(sensor, rate, state.get("detectors", {}).get(detector.name, {}))
            for detector in kinds
            if detector.suits(sensor)
        ]
        indicators = tuple(
            replace(indicator, detector=detector.name)
            for detector in self.detectors
            for indicator in detector.indicators
        )
        self.layout = Layout(
            sensor.name,
            sensor.start,
            tuple(component.name for component in sensor.components),
            indicators,
            () if self.axis == "orders" else tuple(map(_revolutions_needed, sensor.components)),
        )
        self.blank = np.full(len(indicators), np.nan, np.float32)
        self.least_sigma = _LEAST_SIGMA * np.array([(*i.steps, 0.01)[0] for i in indicators])
        self.trouble = ""  # With the last recording.
        self.checksum: int = state.get("checksum", 0)
        self.longest: float = state.get("longest", 0.0)
        self.baseline = Baseline.from_content(state["baseline"]) if state.get("baseline") else None
        self.usual = Usual(**state.get("usual", dict.fromkeys(Usual.__annotations__, np.nan)))
        # While learning: (level, rpm, load) of all recent recordings, and of those to learn from.
        self.seen: Floats = state.get("seen", np.empty((0, 3)))
        self.learned: Floats = state.get("learned", np.empty((0, 3 + len(indicators))))
        self.times: list[int] = state.get("times", [])
        self.offered: int = state.get("offered", 0)
        self.stride: int = state.get("stride", 1)
        self.period: list[int] = state.get("period", [])
        self.fitted: int | None = state.get(
            "fitted"
        )  # The time of the recording that completed it.
        # The time of the last recording while it learned, and the mark of the loan then in force.
        self.borrowed: list[int | str] = state.get("borrowed", [])
        self.loan, lender = None, sensor.lender
        if lender and lender.loan and not self.baseline:
            self.loan = unpack_loans(lender.loan, lender.name)[sensor.name]

    @classmethod
    def restore(cls, sensor: Sensor, state: bytes, kinds: Sequence[type[Detector]]) -> "_Watch":
        content = archive.unpack(state, _KIND, _VERSION, f"the stored state of {sensor.name}")
        return cls(sensor, content["rate"], content, kinds)

    def save(self) -> bytes:
        plain: tuple[str, ...] = (
            "rate",
            "checksum",
            "longest",
            "seen",
            "learned",
            "times",
            "offered",
            "stride",
        )
        plain += ("period", "fitted", "axis", "unit", "signal", "borrowed")
        return archive.pack(
            _KIND,
            _VERSION,
            {
                **{name: getattr(self, name) for name in plain},
                "usual": asdict(self.usual),
                "baseline": self.baseline and self.baseline.to_content(),
                "detectors": {detector.name: detector.state() for detector in self.detectors},
            },
        )

    def summary(self) -> dict[str, Any]:
        """What the report says about the baseline."""
        known = {"rate": self.rate, "borrowed": self.borrowed}
        if self.baseline:
            geared = [c.name for c in self.sensor.components if c.bearings or c.wheels]
            return {
                **known,
                "period": self.period,
                "ranges": self.baseline.ranges.T.tolist(),
                "no_speed": geared
                if np.isnan(self.baseline.ranges[0, 0]) and self.axis != "orders"
                else [],
            }
        period = self.sensor.baseline
        goal = "recordings so far" if period.until else f"of {period.recordings} recordings"
        learning = f"{self._running_rows().sum() * self.stride} {goal}"
        if self.sensor.lender and (misfit := self._misfit(self.longest)):
            learning += f"; the baseline of {self.sensor.lender.name} is for {misfit}"
        return {**known, "learning": learning}

    def check(self, measurement: Measurement) -> None:
        same_lines = measurement.axis == self.axis and same_rate(measurement.rate, self.rate)
        finer = measurement.duration / (self.longest or measurement.duration)
        if self.axis and not (same_lines and 1 / LONGER <= finer <= LONGER):
            raise ValueError(
                f"{OTHER_RATE} another: its {len(measurement.samples)} lines up to "
                f"{measurement.rate / 2:g} {measurement.axis} are not those of this sensor's "
                "earlier spectra; give such files their own [[vibration]] table"
            )
        if not same_rate(measurement.rate, self.rate) and not self.sensor.source.encoder:
            raise ValueError(
                f"{OTHER_RATE} {measurement.rate:g} Hz, but this sensor's earlier recordings "
                f"have {self.rate:g} Hz; give such files their own [[vibration]] table"
            )
        if not same_scale(unit := measurement.stated_unit, self.unit):
            raise ValueError(
                f"its unit is {unit or 'not stated'}, but that of this sensor's earlier recordings "
                f"is {self.unit or 'not stated'}; "
                + ("give such files their own" if unit and self.unit else 'set "unit" in its')
                + " [[vibration]] table"
            )

    def read(self, measurement: Measurement) -> Reading:
        """A reading that is ready for `score` comes back as outside the learned conditions."""
        period, kind = self.sensor.baseline, self.sensor.kind
        if not self.baseline and period.until is not None and measurement.time > period.until:
            self._fit_if_enough(FEWEST_STEADY, measurement.time)
        if self.sensor.lender and not self.baseline:
            loan, time = self.loan, measurement.time
            self.borrowed = [time, loan.mark if loan and time > loan.since else ""]
        level, defect = np.nan, ""
        if kind != "encoder":
            level, defect = inspect(measurement, self._is_repeated(measurement))
        reading = Reading(
            measurement.time,
            Status.LEARNING,
            self.blank,
            self.blank,
            self.blank,
            measurement.rpm,
            measurement.load,
            level,
            measurement.duration,
        )
        if not self.baseline and not defect and measurement.time >= period.start:
            self.seen = np.vstack([self.seen[-_MOST_LEARNED:], [level, reading.rpm, reading.load]])
            self.usual = Usual.of(*self.seen.T)
        if verdict := rule_out(self.usual, measurement, level, defect):
            return replace(reading, status=verdict[0], note=verdict[1])

        if kind == "waveform":
            measurement = measurement.at_rate(self.rate)
            if self.baseline and measurement.duration > LONGER * self.longest:
                measurement = measurement.cut(self.longest)
            measurement = with_refined_speed(measurement, self.sensor)
        if self._has_loan(reading) and self.loan and not self.baseline:
            for detector in self.detectors:
                detector.borrow(self.loan.detectors.get(detector.name, {}))
        values = self._measure(measurement)
        reading = replace(reading, value=values, rpm=measurement.rpm, duration=measurement.duration)
        if not self.baseline:
            if period.admits(measurement.time):
                self._learn(measurement, reading)
            return reading
        return replace(reading, status=Status.OUTSIDE)

    def score(self, readings: list[Reading]) -> list[Reading]:
        """Set what was read after the baseline against it: all at once, which is far quicker."""
        scored = list(readings)

        def judge(rows: list[int], predict: Callable[[Floats], Any], note: str) -> None:
            conditions = np.array([[readings[row].rpm, readings[row].load] for row in rows])
            for row, mean, sigma, covered in zip(rows, *predict(conditions), strict=True):
                if covered:
                    healthy = {"expected": mean, "sigma": np.maximum(sigma, self.least_sigma)}
                    scored[row] = replace(scored[row], status=Status.SCORED, note=note, **healthy)

        own = [row for row, reading in enumerate(readings) if reading.status == Status.OUTSIDE]
        if own and self.baseline:
            judge(own, self.baseline.predict, "")
        early = [
            row
            for row, reading in enumerate(readings)
            if reading.status == Status.LEARNING and self._has_loan(reading)
        ]
        if early and self.loan and self.sensor.lender:
            note = (
                f"Healthy is the baseline of {self.sensor.lender.name}, until its own is learned."
            )
            judge(early, partial(self.loan.predict, indicators=self.layout.indicators), note)
        return scored

    def _has_loan(self, reading: Reading) -> bool:
        in_force = self.loan is not None and reading.time > self.loan.since
        return in_force and not self._misfit(reading.duration)

    def _misfit(self, duration: float) -> str:
        # An encoder's pulse rate only follows the speed.
        rate = None if self.sensor.source.encoder else self.rate
        return self.loan.misfit(self.signal, rate, self.unit, duration) if self.loan else ""

    def _measure(self, measurement: Measurement) -> Floats:
        values = []
        for detector in self.detectors:
            try:
                values.append(np.asarray(detector.measure(measurement)))
            except ValueError as error:  # Such as a speed that no shaft has.
                values.append(np.full(len(detector.indicators), np.nan))
                self.trouble = f"gave no {detector.name} indicators: {error}"
        return np.concatenate(values).astype(np.float32)

    def _is_repeated(self, measurement: Measurement) -> bool:
        before, self.checksum = self.checksum, zlib.crc32(measurement.samples.data)
        return self.checksum == before

    def _learn(self, measurement: Measurement, reading: Reading) -> None:
        period = self.sensor.baseline
        for detector in self.detectors:
            detector.learn(measurement)
        self.longest = max(self.longest, measurement.duration)
        if self.offered % self.stride == 0:
            row = [reading.level, reading.rpm, reading.load, *reading.value]
            self.learned = np.vstack([self.learned, row])
            self.times.append(reading.time)
        self.offered += 1
        if len(self.times) > _MOST_LEARNED:
            self.learned, self.times = self.learned[::2], self.times[::2]
            self.stride *= 2
        if period.until is None and self.offered >= period.recordings:
            self._fit_if_enough(period.recordings, measurement.time)

    def _running_rows(self) -> np.ndarray:
        """A history that begins with a standstill shows as one only later."""
        return np.array(
            [
                not (self.usual.is_idle(rpm) or self.usual.is_silent(level, rpm))
                for level, rpm in self.learned[:, :2].tolist()
            ],
            bool,
        )

    def _fit_if_enough(self, needed: int, now: int) -> None:
        running = self._running_rows()
        conditions, values = self.learned[running, 1:3], self.learned[running, 3:]
        if len(values) * self.stride < max(needed, FEWEST_VARYING if varying(conditions) else 0):
            return
        times = np.array(self.times)[running].tolist()
        rows = {time: row for row, time in enumerate(times)}
        first = 0
        for detector in self.detectors:
            last = first + len(detector.indicators)
            if detector.trains:
                values[:, first:last] = np.nan
            for time, late in detector.finish_baseline(times).items():
                values[rows[time], first:last] = late
            first = last
        context = [not indicator.steps for indicator in self.layout.indicators]
        values[:, context] = np.nan
        self.baseline, self.fitted = Baseline.fit(conditions, values), now
        self.period = [times[0], times[-1], len(times) * self.stride]
        self.seen, self.learned, self.times = self.seen[:0], self.learned[:0], []


def _signal(sensor: Sensor) -> str:
    """What the sensor supplies. It is stored, and a baseline is lent only where it is the same."""
    source = sensor.source
    if source.encoder:
        return f"an encoder of {source.encoder.pulses_per_rev} pulses"
    kind = "envelope spectra" if source.spectrum == "envelope" else "spectra"
    return f"{kind} in {sensor.axis}" if source.spectrum else "waveforms"


def _revolutions_needed(component: Component) -> float:
    """Turns of the reference shaft in which the component's quickest fault would show."""
    needs = [FEWEST_STRIKES / wheel.fault for wheel in component.wheels]
    needs += [
        family.revolutions_needed
        for bearing in component.bearings
        for family in line_families(bearing, component.shaft)
    ]
    return min(needs, default=FEWEST_REVOLUTIONS / component.shaft)
