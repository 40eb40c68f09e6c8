"""Local workers that die, and a parent that does."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from windcm.pipeline.workers.processes import processes
from windcm.pipeline.workers.tasks import WorkerDied, call

pytestmark = pytest.mark.skipif(os.name != "posix", reason="kills processes by signal")


def test_a_dead_workers_step_is_tried_again_and_no_other_step_suffers(tmp_path):
    def step(name, deaths):
        with (tmp_path / name).open("a") as attempts:
            attempts.write("x")
        if len((tmp_path / name).read_text()) <= deaths:
            os.kill(os.getpid(), signal.SIGKILL)
        return "done"

    def chain(name, deaths):
        try:
            outcomes[name] = yield call(step, name, deaths)
        except WorkerDied:
            outcomes[name] = "died"

    outcomes, deaths = {}, {"always": 99, "a": 0, "once": 1, "b": 0}
    with processes(2) as workers:
        workers.run(chain(*case) for case in deaths.items())
    assert outcomes == {"always": "died", "a": "done", "once": "done", "b": "done"}
    assert [len((tmp_path / name).read_text()) for name in deaths] == [3, 1, 2, 1]


PARENT = """
import os, signal, time
from windcm.pipeline.workers.processes import processes
from windcm.pipeline.workers.tasks import call

# A shell starts background jobs with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)

def step():
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(600)

try:
    with processes(2) as workers:
        workers.run((call(step) for _ in "1") for _ in range(5))
except KeyboardInterrupt:
    raise SystemExit(130)
"""


@pytest.mark.parametrize("how", ["killed", "Ctrl-C"])
def test_workers_end_with_their_parent_in_the_middle_of_a_step(how):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", PARENT], start_new_session=True, **pipes
    ) as parent:
        workers = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
        try:
            if how == "killed":
                parent.kill()
            else:
                os.killpg(parent.pid, signal.SIGINT)
            # The pipes close once the last process that holds them has ended.
            _, errors = parent.communicate(timeout=60)
        except subprocess.TimeoutExpired:
            for process in (parent, *workers):
                process.kill()
            raise
    assert parent.returncode == (-signal.SIGKILL if how == "killed" else 130)
    assert how == "killed" or errors == b""


def test_a_worker_that_was_started_again_after_a_rest_is_missed_if_it_dies(monkeypatch):
    monkeypatch.setattr("windcm.pipeline.workers.processes._LINGER", 0.1)
    monkeypatch.setattr("windcm.pipeline.workers.processes._idle", [])
    monkeypatch.setattr("windcm.pipeline.workers.processes._ATTEMPTS", 1)

    def chain():
        first = psutil.Process((yield call(os.getpid)))
        while first.is_running():
            time.sleep(0.05)
        time.sleep(0.2)
        yield call(os._exit, 1)

    with processes(2) as workers, pytest.raises(WorkerDied):
        workers.run([chain()])
