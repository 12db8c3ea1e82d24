"""Fixtures for the tests that drive the dashboard in a browser."""

import os
import shutil

import pytest
from browsing import Dashboard, serving


def pytest_collection_modifyitems(items):
    """The walks take minutes. Begun last, they would leave one of two workers idle."""
    items.sort(key=lambda item: item.path.name != "test_walks.py")


@pytest.fixture(scope="session")
def server():
    with serving(timed=False) as process:
        yield process


# Playwright keeps an event loop running in this thread, which other modules must not inherit.
@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import Error, sync_playwright

    path = os.environ.get("WAVEEXT_CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=path)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("Chromium is missing. Run: playwright install chromium")
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """``visit(url, **context_options)`` gives a `Dashboard`, which must end without errors."""
    opened = []

    def new_dashboard(url, width=1440, height=900, **options):
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        opened.append(Dashboard(context.new_page(), url))
        return opened[-1]

    yield new_dashboard
    problems = [problem for each in opened for problem in (*each.errors, *each.foreign)]
    for each in opened:
        each.page.context.close()
    assert not problems, "\n".join(problems)


@pytest.fixture
def quiet_server(server):
    """The shared server, which must log no traceback."""
    logged = len(server.log())
    yield server
    assert not server.tracebacks(logged)


@pytest.fixture
def dashboard(quiet_server, visit):
    """A blank page at 1440×900 for the shared server."""
    return visit(quiet_server.url)
