"""Messages, sent to mail and HTTP servers that the tests start on loopback."""

import email
import email.policy
import json
import logging
import socket
import sys
import threading
import traceback
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import windcm
from rig import scada_table
from windcm.alarms.alarm import Alarm
from windcm.farm.farm import Farm
from windcm.report.message import message

pytest.importorskip("apprise")
SECRET = "s3cr3t-t0ken"
# The bearing is 3 °C too warm from day 25, and 9 °C from day 36.
ROWS = scada_table(46)
ROWS.iloc[25 * 24 :, ROWS.columns.get_loc("bearing")] += 3
ROWS.iloc[36 * 24 :, ROWS.columns.get_loc("bearing")] += 6


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        content = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status == 200:
            self.server.messages.append(content)
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.path.encode())  # Servers do quote what they were asked.

    def log_message(self, *_):
        pass


@pytest.fixture
def hooks(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = [HTTPServer(("127.0.0.1", 0), Hook) for _ in range(2)]
    for server in servers:
        server.messages, server.status = [], 200
        server.url = f"json://user:{SECRET}@127.0.0.1:{server.server_port}/{SECRET}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield servers
    for server in servers:
        server.shutdown()
        server.server_close()


def farm_with(notify, name="Ridge"):
    scada = {"speed": "speed", "inputs": ["oil", "ambient"], "temperatures": {"hss": "bearing"}}
    farm = {"name": name, "baseline_days": 20, "components": {"hss": {}}, "scada": scada}
    return farm | {"notify": notify}


def run(out, notify, days=(0, 0), turbines=("T1",), report=False):
    with windcm.Monitor(farm_with(notify), out) as live:
        for turbine in turbines if days[1] else ():
            live.add_scada(turbine, ROWS[days[0] * 24 : days[1] * 24])
        return live.update(report=report)


def test_each_recipient_hears_once_of_what_reaches_its_severity(tmp_path, hooks):
    keen, calm = hooks
    notify = [{"urls": keen.url, "severity": "watch"}, {"urls": [calm.url]}]
    run(tmp_path, notify, (0, 24))
    assert not keen.messages
    (alarm,) = run(tmp_path, notify, (24, 35)).changes.itertuples()
    assert (alarm.severity, len(keen.messages), len(calm.messages)) == ("watch", 1, 0)
    assert keen.messages[0]["title"].startswith("Ridge: watch on T1, hss: overheating since 2024")
    assert all(part in keen.messages[0]["message"] for part in ("New", alarm.evidence, alarm.id))
    run(tmp_path, notify, (35, 46))
    assert not run(tmp_path, notify).warnings
    assert (len(keen.messages), len(calm.messages)) == (2, 1)
    assert calm.messages[0]["message"].startswith("Raised to ")


def test_a_failed_send_is_tried_again_for_that_recipient_only(tmp_path, hooks, monkeypatch, caplog):
    sound, broken = hooks
    broken.status = 500
    caplog.set_level(1)
    monkeypatch.setenv("PAGER_URLS", f"{broken.url}, {sound.url}")
    notify = {"urls_env": "PAGER_URLS"}
    for days in ((0, 46), (0, 0)):
        result = run(tmp_path, notify, days, ("T1", "T2"))
        assert result.unfinished.empty
        (warning,) = result.warnings
        assert "URL 1 of PAGER_URLS (JSON) failed" in warning
    broken.status = 200
    for _ in range(2):
        assert not run(tmp_path, notify).warnings
    assert broken.messages == sound.messages
    (sent,) = sound.messages
    assert "2 alarms" in sent["title"] and "T1, hss" in sent["message"] and "T2" in sent["message"]
    assert SECRET not in caplog.text + warning
    assert logging.getLogger("urllib3").isEnabledFor(logging.DEBUG)


def test_no_file_of_the_results_holds_a_secret(tmp_path, hooks):
    hooks[0].status = 403
    result = run(tmp_path, {"urls": [hook.url for hook in hooks]}, (0, 46), report=True)
    assert result.warnings and hooks[1].messages
    assert not [path for path in tmp_path.iterdir() if SECRET.encode() in path.read_bytes()]
    assert "trend" in windcm.plot_alarm(tmp_path, result.alarms.id[0])


def test_messages_wait_until_the_settings_are_mended(tmp_path, hooks, monkeypatch):
    notify = {"urls_env": "PAGER_URLS"}
    monkeypatch.delenv("PAGER_URLS", raising=False)
    assert "PAGER_URLS is empty" in run(tmp_path, notify, (0, 46)).warnings[0]
    monkeypatch.setenv("PAGER_URLS", f"nosuch://{SECRET}")
    (warning,) = run(tmp_path, notify).warnings
    assert "not one that Apprise can use" in warning and SECRET not in warning
    monkeypatch.setenv("PAGER_URLS", hooks[0].url)
    with monkeypatch.context() as without:
        without.setitem(sys.modules, "apprise", None)
        assert "windcm[notify]" in run(tmp_path, notify).warnings[0]
    assert not run(tmp_path, notify).warnings
    assert len(hooks[0].messages) == 1


def test_a_mail_shows_names_as_text_and_waits_for_its_server(tmp_path):
    controller = pytest.importorskip("aiosmtpd.controller")
    mails = []

    class Mailbox:
        async def handle_DATA(self, server, session, envelope):
            mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
        url = f"mailto://127.0.0.1:{port}?smtp=127.0.0.1&from=cm@ridge.test&to=crew@ridge.test"
        farm = farm_with({"urls": f"{url}&format=html"}, name="Ridge\r\nBcc: other@ridge.test")
        ROWS.to_csv(tmp_path / "rows.csv")
        farm["scada"] |= {"files": str(tmp_path / "rows.csv"), "turbine": "<b>风机1"}
        assert "failed" in windcm.monitor(farm, tmp_path / "out").warnings[0]
    server = controller.Controller(Mailbox(), "127.0.0.1", port, server_hostname="localhost")
    server.start()
    try:
        assert not windcm.monitor(farm, tmp_path / "out").warnings
    finally:
        server.stop()
    (mail,) = mails
    assert "<b>风机1, hss: overheating" in mail["Subject"] and mail["Bcc"] is None
    assert "&lt;b&gt;风机1" in mail.get_body(["html"]).get_content()


URL = f"json://user:{SECRET}@127.0.0.1"


@pytest.mark.parametrize(
    ("notify", "cause"),
    [
        (URL, "notify: should be a valid dictionary"),
        ({"urls": [[SECRET]]}, "notify.urls #1: should be a valid string"),
        ({"urls": {URL}}, "is no value for a farm"),
        ({"urls_env": URL}, "name of an environment variable"),
        ({"url": URL}, "did you mean 'urls'"),
        ({URL: "warning"}, "unknown key"),
        ({"urls": URL, "severity": SECRET}, "'watch', 'warning' or 'critical'"),
        ({}, 'set "urls_env" or "urls"'),
    ],
)
def test_an_error_names_its_cause_and_no_secret(notify, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        Farm(farm_with(notify))
    assert SECRET not in "".join(traceback.format_exception(caught.value))


def test_a_long_message_starts_with_the_most_urgent_and_is_cut():
    def alarm(number, severity, closed=None):
        return Alarm(f"T{number}", "hss", "x", "gear", 0, 1, closed, severity, severity), "opened"

    news = [alarm(0, 3, closed=2), *(alarm(n, 2) for n in range(1, 29)), alarm(29, 3)]
    title, body = message("Ridge", news, Path("results"))
    assert title == "Ridge: 30 alarms (1 critical, 28 warning, 1 closed again)"
    assert body.startswith("New CRITICAL: T29, hss: gear fault") and "And 10 more." in body
