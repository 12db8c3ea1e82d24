"""Many visitors on one real server. `waveext bench classroom` times the same things."""

import asyncio
import gc
import re
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from browsing import serving
from panel.io.server import get_server
from tornado.ioloop import IOLoop

from waveext_app.bench.classroom import SLOW_FORMULA, arrive, change, formula, shows
from waveext_app.bench.classroom.server import Server
from waveext_app.bench.classroom.visitor import Visitor
from waveext_app.views import session, timing
from waveext_app.work import solving
from waveext_app.work.placement import solve
from waveext_core._solvers.cascade import cache


async def eventually(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.1)


async def lecture(server):
    heavy = await Visitor.open(server.url, function=SLOW_FORMULA, n=1024)
    await eventually(server.workers)
    (its_worker,) = server.workers()

    numbers = range(1001, 1031)
    visitors = await asyncio.gather(*(arrive(server.url, number) for number in numbers))
    await asyncio.gather(*map(change, visitors, numbers, range(2001, 2031)))
    for visitor, own in zip(visitors, numbers, strict=True):
        assert set(re.findall(r"(\d+)-1.{1,3}exp", visitor.text)) == {str(own), str(own + 1000)}

    await heavy.until(lambda: "Solving" in heavy.text)
    assert its_worker.is_running()
    heavy.close()
    await eventually(lambda: not its_worker.is_running())
    for visitor in visitors:
        visitor.close()
    await server.tidied()


def test_thirty_get_their_own_answers_beside_a_heavy_request_which_stops_when_abandoned():
    with serving(timed=False) as process:
        asyncio.run(lecture(Server(process.url, process.pid)))
        assert process.log() == ""


@pytest.fixture
def in_process(monkeypatch):
    """Runs ``visit(url, stores)`` against a server whose stores it can see, as weak references."""
    stores, create = [], session.store_from_link

    def noted(query):
        stores.append(weakref.ref(made := create(query)))
        return made

    async def serve(visit):
        server = get_server(
            session.create_page,
            address="127.0.0.1",
            websocket_origin="*",
            loop=IOLoop.current(),
            check_unused_sessions_milliseconds=200,
        )
        server.start()
        try:
            await visit(f"http://127.0.0.1:{server.port}/", stores)
        finally:
            server.stop()

    monkeypatch.setattr(session, "store_from_link", noted)
    with ThreadPoolExecutor(1) as thread:  # in the main one, Panel would take over Ctrl-C
        yield lambda visit: thread.submit(asyncio.run, serve(visit)).result()


def test_a_slow_browser_gets_its_result_and_nothing_outlives_its_session(in_process, monkeypatch):
    connected = threading.Event()
    monkeypatch.setattr(solving, "solve", lambda *task: connected.wait(60) and solve(*task))

    async def visit(url, stores):
        visitor = await Visitor.connect(url, function=formula(7))
        await eventually(lambda: stores[0]().runner.running)
        job = stores[0]().runner._job
        connected.set()
        await eventually(job.finished.is_set)
        await asyncio.sleep(0.1)  # lets the loop try to deliver it too early
        visitor.finish_loading()
        await visitor.until(lambda: shows(visitor, 7))

        assert cache._levels
        visitor.close()
        await eventually(lambda: not cache._levels)
        await eventually(lambda: gc.collect() >= 0 and stores[0]() is None)

    in_process(visit)


def test_a_change_arrives_though_another_was_being_written(in_process, monkeypatch):
    monkeypatch.setattr(timing, "_SETTLE_SECONDS", 3600)  # its messages would carry ours along

    async def visit(url, stores):
        visitor = await arrive(url, 7)
        dispatcher = stores[0]().dispatcher
        await eventually(lambda: not dispatcher._is_loading())
        document = dispatcher._document
        plot = document.get_model_by_name("approximation")
        (connection,) = document.session_context.session._subscribed_connections
        for turns in range(10):  # of the event loop: the second change meets each stage of a write
            with await connection._socket.write_lock.acquire(), dispatcher.batch():
                plot.tags = [f"first of {turns}"]
            for _ in range(turns):
                await asyncio.sleep(0)
            with dispatcher.batch():
                plot.tags = [second := f"second of {turns}"]
            await visitor.until(lambda second=second: second in visitor.text)
        visitor.close()
        await eventually(lambda: document.session_context is None)

    in_process(visit)
