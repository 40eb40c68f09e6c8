"""Feed the farm stage from the store: only what is new, with the past that it needs."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from windcm._base.time import EARLIEST, LATEST, as_datetime
from windcm.alarms import settings
from windcm.alarms.closing import Closure
from windcm.alarms.fleet.common_mode import Departures, peers_of
from windcm.alarms.fusion import carried_over, judge
from windcm.detectors.scores import Scores
from windcm.farm.farm import Farm
from windcm.farm.watched import Repair
from windcm.pipeline.history import Job
from windcm.pipeline.workers.tasks import Chain, Workers, call
from windcm.store.store import Series, Store

# A long history is judged this many readings of a sensor at a time.
_BATCH = 1000
# Departures kept in memory: enough for thirty sensors on each of a turbine's peers.
_MOST_KEPT = 360


def watched_series(farm: Farm, store: Store) -> dict[str, list[Series]]:
    """Each turbine's series. A sensor that left the farm file keeps its data, but is ignored."""
    watched = {}
    for turbine in store.turbines():
        names = farm.sensor_names(turbine)
        watched[turbine] = [s for s in store.series(turbine) if s.layout.sensor in names]
    return watched


class Neighborhoods:
    """Each sensor's peers: the same sensor on the turbines next to it by name."""

    def __init__(self, store: Store, watched: dict[str, list[Series]]) -> None:
        self.store, self.watched = store, watched
        self.owners: dict[str, list[str]] = {}
        self._recent: dict[tuple[str, str], tuple[int, int, Departures]] = {}
        for turbine in sorted(watched):
            for sensor in {series.layout.sensor for series in watched[turbine]}:
                self.owners.setdefault(sensor, []).append(turbine)

    def peers(self, series: Series) -> list[str]:
        peers = peers_of(series.turbine, self.owners[series.layout.sensor])
        return peers if len(peers) >= settings.FEWEST_PEERS else []

    def departures(self, series: Series, scores: Scores) -> list[Departures]:
        if not len(scores):
            return []
        first, last = int(scores.time[0]), int(scores.time[-1])
        return [
            self._covering(peer, series.layout.sensor, first, last) for peer in self.peers(series)
        ]

    def _covering(self, peer: str, sensor: str, first: int, last: int) -> Departures:
        """A peer's readings around those times. They are kept, as its neighbors need them too."""
        kept = self._recent.pop((peer, sensor), None)
        if not kept or first < kept[0] or last > kept[1]:
            spare = (last - first) // 4
            first, last, store = first - spare, last + spare, self.store
            epochs = [
                store.scores(theirs, store.time_before(theirs, first, settings.PEER_LOOKBACK), last)
                for theirs in self.watched[peer]
                if theirs.layout.sensor == sensor
            ]
            kept = first, last, Departures.of(epochs)
        self._recent[peer, sensor] = kept
        if len(self._recent) > _MOST_KEPT:
            del self._recent[next(iter(self._recent))]
        return kept[2]


@dataclass(frozen=True)
class Judged:
    """What the last run judged, read from the store alone, so that it can be judged another way."""

    watched: dict[str, list[Series]]
    repairs: dict[str, list[Repair]]
    neighborhoods: Neighborhoods

    @classmethod
    def of(cls, store: Store) -> "Judged":
        watched, repairs = {}, {}
        for turbine in store.turbines():
            if grounds := store.note(f"judged {turbine}"):
                own = store.series(turbine)
                watched[turbine] = [s for s in own if s.layout.sensor in grounds["sensors"]]
                repairs[turbine] = [Repair(**repair) for repair in grounds["repairs"]]
        return cls(watched, repairs, Neighborhoods(store, watched))

    def sensors(self, turbine: str) -> list[tuple[Scores, list[Departures]]]:
        """The turbine's whole history, as `judge` takes it."""
        store = self.neighborhoods.store
        scores = [(series, store.scores(series)) for series in self.watched[turbine]]
        return [(own, self.neighborhoods.departures(series, own)) for series, own in scores]


def judge_farm(job: Job, workers: Workers) -> None:
    """A turbine that fails here stops no other, and is judged by the next run."""
    farm, store = job.farm, job.store
    watched = watched_series(farm, store)
    neighborhoods = Neighborhoods(store, watched)
    pending, closed = store.pending(), store.closures()

    def chain(turbine: str, own: Sequence[Series]) -> Chain:
        repairs = farm.repairs_made(turbine, max((s.last for s in own), default=EARLIEST))
        peers = {series.layout.sensor: neighborhoods.peers(series) for series in own}
        since = min(pending.get(name, LATEST) for name in {turbine}.union(*peers.values()))
        grounds: dict[str, object] = {"sensors": peers, "repairs": list(map(asdict, repairs))}
        closures, noted = closed.get(turbine, []), store.note(f"judged {turbine}") or {}
        applied = [Closure(**closure) for closure in noted.pop("closures", ())]
        since = min([since, *(closure.time for closure in closures if closure not in applied)])
        if noted != grounds:
            since = EARLIEST
        grounds["closures"] = list(map(asdict, closures))
        if since == LATEST:
            return
        after, alarms = store.checkpoint_before(turbine, since)
        upgraded, frozen = store.frozen(turbine)
        if after <= upgraded > EARLIEST:
            after, alarms = upgraded, carried_over(frozen, upgraded, repairs, peers)
            if pending.get(turbine, LATEST) <= upgraded:
                job.warnings.append(
                    f"{turbine} has new readings from before windcm was upgraded; its alarms up to "
                    f"{as_datetime(upgraded):%Y-%m-%d} stay as they were, unless you use --rebuild"
                )
        end = max(
            [
                after,
                *(series.last for series in own),
                *(r.time for r in repairs),
                *(c.time for c in closures),
            ]
        )
        while True:
            until = min([end, *(store.time_after(series, after, _BATCH) for series in own)])
            sensors = []
            for series in own:
                first = store.time_before(series, after, settings.LOOKBACK + 1)
                scores = store.scores(series, first, until)
                sensors.append((scores, neighborhoods.departures(series, scores)))
            alarms = yield call(
                judge, turbine, sensors, repairs, alarms, after, until, None, closures
            )
            with store.transaction():
                store.put_alarms(turbine, alarms, after, until)
                if until == end:
                    store.set_note(f"judged {turbine}", grounds)
                    return
                store.mark_pending(turbine, until + 1)
            after = until

    unfinished = set(watched)

    def guarded(turbine: str) -> Chain:
        with job.contained(turbine):
            yield from chain(turbine, watched[turbine])
            unfinished.remove(turbine)

    workers.run(map(guarded, watched))
    with store.transaction():
        store.clear_pending()
        for turbine in unfinished:
            store.mark_pending(turbine, min(pending.values(), default=EARLIEST))
