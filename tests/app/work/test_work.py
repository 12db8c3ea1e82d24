"""Queues, shared answers and the choice of where a solve runs."""

import contextlib
import os
import threading
from dataclasses import replace

import psutil
import pytest

from waveext_app.bench.classroom import SLOW_FORMULA
from waveext_app.model.kinds import kind_of
from waveext_app.model.library import Library
from waveext_app.model.state import State
from waveext_app.work.dispatcher import Dispatcher
from waveext_app.work.jobs import JobRunner
from waveext_app.work.placement import place_for
from waveext_app.work.result_cache import ResultCache
from waveext_app.work.slots import Slots
from waveext_app.work.store import Store
from waveext_app.work.workers import Pool


class GaveUp(Exception):
    pass


class Somebody:
    pass


def give_up(*_):
    raise GaveUp


def experiment(**changes):
    return kind_of(replace(State(), **changes), Library()).experiment()


@pytest.fixture
def pool():
    made = Pool(Slots(1), niceness=0)
    yield made
    made.release()


def test_a_full_queue_makes_the_next_wait_and_waiting_can_be_given_up():
    slots = Slots(1)
    with slots.take(give_up), pytest.raises(GaveUp), slots.take(give_up):
        pass
    with slots.take(give_up):
        pass


def test_slow_holders_stop_counting_up_to_the_spare_places():
    slots = Slots(1, patience=-1, spare=2)
    with contextlib.ExitStack() as holders:
        for _ in range(3):
            holders.enter_context(slots.take(give_up))
        with pytest.raises(GaveUp):
            holders.enter_context(slots.take(give_up))


def test_an_answer_goes_once_to_each_other_visitor_who_asks_the_same():
    answers, first, second = ResultCache(), Somebody(), Somebody()
    answers.keep(b"task", b"answer", first)
    assert answers.take(b"other task", second) is None
    assert answers.take(b"task", first) is None
    assert [answers.take(b"task", second) for _ in range(2)] == [b"answer", None]


def test_old_answers_make_room():
    answers, keeper = ResultCache(), Somebody()
    for task in range(7):
        answers.keep(bytes([task]), bytes(10_000_000), keeper)
    kept = [answers.take(bytes([task]), Somebody()) is not None for task in range(7)]
    assert kept == [False] + [True] * 6


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({}, "thread"),
        ({"n": 1024}, "worker"),
        ({"solver": "svd", "n": 64, "oversampling": 2}, "long"),
        ({"function": SLOW_FORMULA, "n": 1024}, "long"),
        ({"domain": "inequality", "inequality": f"{SLOW_FORMULA} > 200", "n": 512}, "long"),
    ],
)
def test_long_solves_leave_the_servers_process(changes, place):
    assert place_for(experiment(**changes)) == place


def test_a_worker_shares_answers_reports_errors_and_is_replaced_if_it_dies(pool):
    def run(task, visitor):
        return pool.run(task.run, lambda *_: None, visitor)

    first, small = Somebody(), experiment(n=8)
    seconds = run(small, first).fit.seconds
    assert run(experiment(n=8), Somebody()).fit.seconds == seconds
    assert run(small, first).fit.seconds != seconds
    with pytest.raises(ValueError, match="NaN"):
        run(experiment(function="sqrt(-x)"), first)

    worker = psutil.Process(next(iter(pool._idle))._process.pid)
    with pytest.raises(ValueError, match="ran out of memory or crashed"):
        slow = experiment(function=SLOW_FORMULA, n=512)
        pool.run(slow.run, lambda *_: worker.is_running() and worker.kill(), first)
    assert run(small, first).fit.n == (8, 8)


def test_giving_up_kills_a_worker_that_does_not_listen(pool, monkeypatch):
    monkeypatch.setattr("waveext_core._base.processes._GRACE_SECONDS", 0)
    before, busy = set(psutil.Process(os.getpid()).children()), []

    def give_up_once_busy(*_):
        started = set(psutil.Process(os.getpid()).children()) - before
        busy.extend(worker for worker in started if worker.cpu_times().user > 1.5)
        if busy:
            raise GaveUp

    with pytest.raises(GaveUp):
        pool.run(experiment(function=SLOW_FORMULA, n=512).run, give_up_once_busy, Somebody())
    assert not busy[0].is_running()
    assert pool.run(experiment(n=8).run, lambda *_: None, Somebody()).fit.n == (8, 8)


def test_a_worker_has_a_time_limit_and_leaves_when_idle(pool, monkeypatch):
    monkeypatch.setattr("waveext_app.work.workers._IDLE_SECONDS", 0.2)
    pool.run(experiment(n=8).run, lambda *_: None, Somebody())
    ((worker, timer),) = pool._idle.items()
    timer.join(60)
    assert not worker.alive
    monkeypatch.setattr("waveext_app.work.workers._DEADLINE_SECONDS", 0)
    with pytest.raises(ValueError, match="Stopped after 0 s"):
        pool.run(experiment(function=SLOW_FORMULA, n=512).run, lambda *_: None, Somebody())


def test_the_latest_job_wins_and_cancelled_threads_do_not_pile_up():
    runner, results, started = JobRunner(Dispatcher()), [], []
    running, release = threading.Semaphore(0), threading.Event()

    def deaf(number):
        started.append(number)
        running.release()
        release.wait(60)
        return number

    for number in range(6):
        earlier = runner._job
        runner.start(lambda job, number=number: deaf(number), results.append, results.append)
        if number < 2:
            assert running.acquire(timeout=60)
        elif number > 2:
            assert earlier.finished.wait(60)
    release.set()
    runner.wait(60)
    assert (started, results) == ([0, 1, 5], [5])


def test_visitors_share_no_files():
    one, other = Store(State()), Store(State(domain="own-1"))
    assert one.library.add(one.library.entry(State(domain="coastline"))) == "own-1"
    other.refresh()
    other.wait(60)
    assert "Upload the file again" in other.mistake.message
