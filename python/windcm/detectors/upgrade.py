"""Bring detectors that are new, or have a new version, into a stored sensor's state."""

from collections.abc import Sequence

from windcm._base.time import LATEST
from windcm.detectors.driver import Health, State, Step, Watch
from windcm.detectors.healthy import FEWEST_STEADY
from windcm.detectors.listed import Kind, newest
from windcm.farm.watched import Watched


def newcomers(kinds: Sequence[Kind], stored: Sequence[str]) -> list[Kind]:
    """The detectors that a series lacks. `stored` are the keys of those that it has."""
    return [kind for kind in newest(kinds) if kind.key() not in stored]


def join(
    sensor: Watched, kinds: Sequence[Kind], state: State, rehearsed: State, health: Health
) -> Step:
    """Add the newcomers to `state`.

    `rehearsed` is their state after they alone were run over as much of the sensor's past as can
    still be had. It is empty if none can.
    """
    watch, past = Watch(sensor, kinds, state, health), Watch(sensor, kinds, rehearsed, health)
    first = watch.baselines[0]
    if first.start is None and not watch.feed.is_kept:  # Format 1 did not store the plan.
        watch.feed.plan(first, None)
    watch.begin()
    watch.restore(rehearsed)
    watch.baselines += past.baselines
    if watch.feed.is_kept and first.fitted is None and past.fitted:
        watch.feed = past.feed  # Only the newcomers have learned what is usual for the turbine.
    for baseline in past.baselines or watch.enlist(newcomers(kinds, list(state))):
        if watch.feed.is_kept or baseline.fitted is not None:
            continue
        watch.feed.plan(baseline, None)
        if first.fitted is None:
            # The sensor is still learning. A newcomer can finish together with the others if it
            # has seen the same recordings, or if the baseline ends on a date.
            is_complete = not baseline.needed or baseline.offered >= first.offered
        else:
            # Half of the old baseline's recordings are enough.
            watch.fit(baseline, max(FEWEST_STEADY, first.period[2] // 2), first.fitted)
            is_complete = not baseline.learning
        if not is_complete:
            baseline.late, baseline.start, baseline.end = True, watch.feed.done + 1, LATEST
            baseline.needed = min([sensor.baseline.recordings, *first.period[2:]])
    watch.retire()
    return watch.finish()
