"""The message that tells people of a run's new and raised alarms, as plain text."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from windcm.alarms.alarm import SEVERITIES, Alarm
from windcm.report.summary import by_urgency, headline

_MOST_LISTED = 20


def message(farm: str, news: Sequence[tuple[Alarm, str]], folder: Path) -> tuple[str, str]:
    """The title and the body. Each alarm comes with "opened" or "raised"."""
    change = {alarm.id: said for alarm, said in news}
    alarms = by_urgency(alarm for alarm, _ in news)
    current = [alarm for alarm in alarms if alarm.closed is None]
    if len(alarms) == 1:
        title = f"{SEVERITIES[alarms[0].severity - 1]} on {headline(alarms[0])}".rstrip(".")
    else:
        counts = Counter(alarm.severity for alarm in current)
        parts = [f"{counts[n]} {SEVERITIES[n - 1]}" for n in sorted(counts, reverse=True)]
        parts += [f"{len(alarms) - len(current)} closed again"] * (len(current) < len(alarms))
        title = f"{len(alarms)} alarms ({', '.join(parts)})"
    blocks = []
    for alarm in alarms[:_MOST_LISTED]:
        said = "New" if change[alarm.id] == "opened" else "Raised to"
        lines = (
            f"{said} {SEVERITIES[alarm.severity - 1].upper()}: {headline(alarm)}",
            alarm.evidence,
        )
        blocks.append("\n".join([*map(_one_line, lines), f"Id {alarm.id}"]))
    if len(alarms) > _MOST_LISTED:
        blocks.append(f"And {len(alarms) - _MOST_LISTED} more.")
    blocks.append(f"Results: {folder}")
    return _one_line(f"{farm}: {title}"), "\n\n".join(blocks)


def _one_line(text: str) -> str:
    """A user's name for something must not start a new line, or a new header of a mail."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
