"""Worker processes: answers, stopping, and leaving nothing behind."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import psutil
import pytest

from waveext_core._base.processes import Worker, WorkerError, WorkerTimeoutError, call_once

# Children import the tasks, and test modules cannot be imported.
TASKS = """
import os, sys, time
from functools import partial
from waveext_core._base.processes import call_once

def pid(progress):
    return os.getpid()

def echo(value, progress):
    return value

def count(progress):
    while True:
        progress(0.5, "half")
        time.sleep(0.01)

def announce_and_sleep():
    print(os.getpid(), os.getppid(), file=sys.stderr, flush=True)
    time.sleep(600)

def nested(progress):
    call_once(announce_and_sleep)
"""


class Stop(Exception):
    pass


@pytest.fixture
def tasks(tmp_path, monkeypatch):
    (tmp_path / "worker_tasks.py").write_text(TASKS)
    monkeypatch.syspath_prepend(tmp_path)
    return __import__("worker_tasks")


def test_a_lasting_worker_carries_arrays_and_survives_a_stop_and_ctrl_c(tasks):
    def stop(fraction, text):
        if (fraction, text) == (0.5, "half"):
            raise Stop

    with contextlib.closing(Worker(lasting=True)) as worker:
        if sys.platform != "win32":
            os.kill(worker._process.pid, signal.SIGINT)  # while it starts
        pid = worker.call(tasks.pid)
        large = np.random.default_rng(0).random((700, 501))
        sent = [large, large.T, large[::2], large[:0], large.astype(complex)]
        for got, expected in zip(worker.call(partial(tasks.echo, sent)), sent, strict=True):
            np.testing.assert_array_equal(got, expected)
            assert got.flags.writeable
        with pytest.raises(Stop):
            worker.call(tasks.count, stop)
        with pytest.raises(WorkerTimeoutError):
            worker.call(tasks.count, seconds=0.1)
        assert worker.call(tasks.pid) == pid
    assert not psutil.pid_exists(pid)


def test_a_crash_and_a_time_limit_are_told_apart():
    with pytest.raises(WorkerError, match="died"):
        call_once(partial(os._exit, 1))
    with pytest.raises(WorkerTimeoutError):
        call_once(partial(time.sleep, 600), seconds=0.1)


@pytest.mark.parametrize("end", ["killed", "returns"])
def test_a_script_without_a_guard_leaves_no_orphans(tasks, tmp_path, end):
    (tmp_path / "script.py").write_text(
        "import sys, threading, worker_tasks\n"
        "from waveext_core._base.processes import Worker, WorkerError\n"
        "print('once', file=sys.stderr, flush=True)\n"
        "def run():\n"
        "    try: Worker(lasting=True).call(worker_tasks.nested)\n"
        "    except WorkerError: pass\n"
        "threading.Thread(target=run, daemon=True).start()\n"
        "sys.stdin.readline()\n"
    )
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], **pipes) as script:
        try:
            assert script.stderr.readline() == "once\n"
            inner, outer = map(int, script.stderr.readline().split())
            assert len({inner, outer, script.pid}) == 3
            if end == "killed":
                script.kill()
            # All descendants hold this pipe, so it ends only when the last has gone.
            assert script.communicate("\n", timeout=60) == (None, "")
        finally:
            script.kill()
