"""Send a run's new and raised alarms through Apprise. What could not be sent waits in the store.

A URL holds a password or a token. So no URL, and nothing that Apprise says of one, is passed on.
"""

import hashlib
import logging
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

from windcm.alarms.alarm import SEVERITIES, Alarm, heir
from windcm.farm.farm import Farm
from windcm.farm.farm_file import Notify
from windcm.report.message import message
from windcm.store.store import Store

_OUTBOX = "unsent"
# These write URLs and tokens into a program's log.
_TALKATIVE = ("apprise", "urllib3", "requests_oauthlib", "oauthlib")


@dataclass
class _News:
    """An alarm's change, until every recipient has been told of it."""

    id: str
    turbine: str
    subject: str
    span: list[int]  # When the alarm opened, and when it was last seen.
    change: str
    told: list[str] = field(default_factory=list)  # The marks of those who have it.


@dataclass(frozen=True)
class _Recipient:
    label: str
    severity: int
    url: str = field(default="", repr=False)
    service: Any = field(default=None, repr=False)  # None if it cannot be used.


def notify(farm: Farm, store: Store, changes: Sequence[tuple[Alarm, str]]) -> list[str]:
    """Send each recipient one message with all that it has not been told. Returns warnings."""
    if not farm.file.notify:
        if store.note(_OUTBOX):
            store.set_note(_OUTBOX, [])
        return []
    outbox, warnings = _outbox(store, changes), list[str]()

    def save() -> None:
        store.set_note(_OUTBOX, [asdict(news) for news, _ in outbox])

    save()
    with _unlogged():
        recipients = [r for table in farm.file.notify for r in _recipients(table, warnings)]
        unsent = set()
        for recipient in recipients:
            due = [(news, alarm) for news, alarm in outbox if alarm.severity >= recipient.severity]
            mark = _mark(recipient.url) if due else ""
            if not (due := [(news, alarm) for news, alarm in due if mark not in news.told]):
                continue
            if _send(recipient, farm, store, [(alarm, news.change) for news, alarm in due]):
                for news, _ in due:
                    news.told.append(mark)
                save()
                continue
            unsent |= {news.id for news, _ in due}
            if recipient.service is not None:
                warnings.append(
                    f"[notify]: sending to {recipient.label} ({recipient.service.service_name}) "
                    "failed, and the next run tries again; `apprise -vv -b test URL` shows why"
                )
    outbox = [(news, alarm) for news, alarm in outbox if news.id in unsent]
    save()
    return warnings


def _outbox(store: Store, changes: Sequence[tuple[Alarm, str]]) -> list[tuple[_News, Alarm]]:
    """What waits and what is new, each with its alarm as that now stands."""
    found: dict[str, tuple[_News, Alarm]] = {}
    for content in store.note(_OUTBOX) or ():
        news = _News(**content)
        if alarm := heir(store.alarms(news.turbine), news.id, news.subject, *news.span):
            news.id = alarm.id
            found[alarm.id] = news, alarm
    for alarm, change in changes:
        if change in ("opened", "raised"):
            if alarm.id in found and not found[alarm.id][0].told:
                change = found[alarm.id][0].change  # Nobody has heard that it opened.
            span = [alarm.opened, alarm.updated]
            found[alarm.id] = _News(alarm.id, alarm.turbine, alarm.subject, span, change), alarm
    return list(found.values())


def _recipients(table: Notify, warnings: list[str]) -> list[_Recipient]:
    """A wrong setting is reported by every run, so that it shows before the first alarm."""
    severity, name = SEVERITIES.index(table.severity) + 1, table.urls_env
    urls = {f'URL {n} of "urls"': url.get_secret_value() for n, url in enumerate(table.urls, 1)}
    if name:
        given = re.split(r"[\s,;]+(?=\w+://)", os.environ.get(name, "").strip())
        urls |= {f"URL {n} of {name}": url for n, url in enumerate(given, 1) if url}
    recipients = []

    def unusable(problem: str) -> None:
        warnings.append(f"[notify]: {problem}. Messages wait until then")
        recipients.append(_Recipient("", severity))

    if name and not os.environ.get(name, "").strip():
        unusable(f"the environment variable {name} is empty; set it to one or more Apprise URLs")
    try:
        from apprise import Apprise
    except ImportError:
        unusable('Apprise is not installed; run pip install "windcm[notify]"')
        return recipients
    for label, url in urls.items():
        try:
            service = Apprise.instantiate(url.strip())
        except Exception:
            service = None
        if service is None:
            unusable(f"{label} is not one that Apprise can use; correct it")
        else:
            recipients.append(_Recipient(label, severity, url, service))
    return recipients


def _send(recipient: _Recipient, farm: Farm, store: Store, news: list[tuple[Alarm, str]]) -> bool:
    if recipient.service is None:
        return False
    from apprise import Apprise

    title, body = message(farm.file.name, news, store.path.parent)
    kind = ("info", "warning", "failure")[max(alarm.severity for alarm, _ in news) - 1]
    try:
        # Told that it is text, Apprise escapes it for services that take HTML or Markdown.
        return bool(Apprise(recipient.service).notify(body, title, kind, body_format="text"))
    except Exception:
        return False


def _mark(url: str) -> str:
    """Tells URLs apart. It is too short, and too slow to make, to give a password away."""
    return hashlib.pbkdf2_hmac("sha256", url.encode(errors="replace"), b"windcm", 100_000, 3).hex()


@contextmanager
def _unlogged() -> Iterator[None]:
    def refuse(record: logging.LogRecord) -> bool:
        return False

    levels = {logger: logger.level for logger in map(logging.getLogger, _TALKATIVE)}
    for logger in levels:
        # The level silences a logger's children. The filter holds if Apprise lowers the level.
        logger.setLevel(logging.CRITICAL + 1)
        logger.addFilter(refuse)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
            logger.removeFilter(refuse)
