"""The ways to start the dashboard, and who is let in."""

import asyncio
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest
from browsing import serving
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from waveext_app import commands
from waveext_app.bench.classroom import SLOW_FORMULA
from waveext_app.bench.classroom.visitor import Visitor

ROOT = Path(__file__).parents[2]


def admits(url, origin):
    """Whether the server at ``url`` takes a connection whose Origin header is this."""

    async def connect():
        request = HTTPRequest(f"ws{url.removeprefix('http')}ws", headers={"Origin": origin})
        try:
            (await websocket_connect(request)).close()
        except HTTPClientError as refusal:
            assert refusal.code == 403
            return False
        return True

    return asyncio.run(connect())


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_bare_command_opens_a_browser_stays_local_and_stops_cleanly(tmp_path, monkeypatch):
    opened = tmp_path / "opened"
    monkeypatch.setenv("BROWSER", f"sh -c 'echo $0 > {opened}' %s")
    command = [sys.executable, "-m", "waveext_core", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        try:
            url = re.search(r"http://localhost:\d+/", process.stdout.readline())[0]
            server = psutil.Process(process.pid)
            assert [each.laddr.ip for each in server.net_connections()] == ["127.0.0.1"]

            async def interrupt_a_solve():
                visitor = await Visitor.open(url, function=SLOW_FORMULA, n=1024)
                await visitor.until(lambda: "Solving" in visitor.text)
                workers = server.children(recursive=True)
                process.send_signal(signal.SIGINT)
                return workers

            assert asyncio.run(interrupt_a_solve())
            # The workers hold the same pipes, so this returns only when they have gone too.
            assert process.communicate(timeout=60) == ("", "")
        finally:
            process.kill()
    assert process.returncode == 0
    assert opened.read_text().strip() == url


def test_a_busy_port_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert commands.main(["serve", "--port", str(port)]) == 1
    assert f"port {port} is in use. Choose another with --port" in capsys.readouterr().err


def test_a_busy_default_port_gives_way_to_a_free_one(monkeypatch):
    claimed = []
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr("waveext_app.commands.serve._DEFAULT_PORT", taken.getsockname()[1])
        monkeypatch.setattr(
            "waveext_app.server.get_server", lambda *_, port, **__: sys.exit(claimed.append(port))
        )
        with pytest.raises(SystemExit):
            commands.main(["serve"])
        assert claimed[0] not in (0, taken.getsockname()[1])


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_only_listed_origins_and_the_servers_own_address_are_let_in():
    allowed = ("--allow-origin", "https://Class.example/waveext/")
    with serving("--address", "127.0.0.2", *allowed) as server:
        port = urlsplit(server.url).port
        assert admits(server.url, server.url)
        assert admits(server.url, "https://class.example")
        assert admits(server.url, f"http://class.example:{port}")
        assert not admits(server.url, f"http://other.example:{port}")


def test_a_link_can_neither_name_a_session_nor_bring_scripts(server):
    with pytest.raises(HTTPError, match="403"):
        urlopen(f"{server.url}?bokeh-session-id=shared")
    with urlopen(f"{server.url}?bokeh-absolute-url=/elsewhere/") as page:
        sources = re.findall(r'(?:src|href)="([^"]+)"', page.read().decode())
    assert sources and not [source for source in sources if "elsewhere" in source]


@pytest.mark.browser
def test_panel_serve_app_and_the_loss_of_the_server(visit):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", "app", "--address", "127.0.0.1"]
    command += ["--port", str(port), "--allow-websocket-origin", f"localhost:{port}"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        try:
            assert any("app running at" in line for line in process.stdout)
            dashboard = visit(f"http://localhost:{port}/app").open("function=x+y&n=16")
            with dashboard.changing():
                dashboard.choose("n", 32)
            dashboard.page.wait_for_url(re.compile(r"/app\?.*function=x%2By.*n=32"))
        finally:
            process.kill()
    dashboard.page.get_by_text("connection to the server was lost").wait_for()
    assert dashboard.button("Reload").is_visible()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot replace a process")
def test_stopping_run_py_stops_the_server():
    started = f"""if True:
        import sys
        sys.path.insert(0, {str(ROOT)!r})
        import run
        run.PYTHON, run.install = sys.executable, lambda extra: True
        run.main(["serve", "--port", "0"])"""
    with subprocess.Popen([sys.executable, "-c", started], stdout=subprocess.PIPE) as process:
        port = int(re.search(rb"localhost:(\d+)", process.stdout.readline())[1])
        children = psutil.Process(process.pid).children(recursive=True)
        process.terminate()
        process.wait(60)
        try:
            with pytest.raises(ConnectionRefusedError):
                socket.create_connection(("127.0.0.1", port))
        finally:
            for child in filter(psutil.Process.is_running, children):
                child.kill()
