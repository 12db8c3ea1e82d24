"""Driving the dashboard in Chromium. The fixtures that use this are in conftest.py."""

import contextlib
import re
import subprocess
import sys
import tempfile
from urllib.parse import urlencode, urlsplit

import numpy as np

PATIENCE = 60_000  # milliseconds; only a failing test waits this long

# The timing sweep would keep a core busy after every change.
_UNTIMED = """from waveext_app import commands
from waveext_app.views import timing
timing._SETTLE_SECONDS = 3600
commands.main()"""
_PEN = "approximation.pen"
_MODEL = "window.Bokeh?.documents.at(-1)?.get_model_by_name(name)"
_COLUMNS = f"""name => {{
  const plain = v => v?.shape?.length == 2 ? {{shape: [...v.shape], values: Array.from(v)}}
    : Array.isArray(v) || ArrayBuffer.isView(v) ? Array.from(v, plain) : v
  return Object.fromEntries(Object.entries({_MODEL}.data).map(([k, v]) => [k, plain(v)]))
}}"""
_PIXELS = f"""([name, points]) => {{
  const view = Bokeh.index.find_one({_MODEL}), corner = view.el.getBoundingClientRect()
  return points.map(([x, y]) => [
    corner.left + view.frame.x_scale.compute(x), corner.top + view.frame.y_scale.compute(y)])
}}"""


@contextlib.contextmanager
def serving(*arguments, timed=True):
    """Run ``waveext serve`` on a free port. Gives the process, with ``.url`` and ``.log()``."""
    program = ["-m", "waveext_core"] if timed else ["-c", _UNTIMED]
    command = [sys.executable, *program, "serve", "--port", "0", *arguments]
    with (
        tempfile.NamedTemporaryFile() as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):

        def log():
            with open(errors.name, errors="replace") as file:
                return file.read()

        def tracebacks(start):
            """The log from there on, if it has one. Pages closed in mid-message do not count."""
            text = re.sub(r"(?s)Task exception.*?\.WebSocketClosedError\n", "", log()[start:])
            return text if "Traceback" in text else ""

        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, f"The server did not start:\n{log()}"
            process.url, process.log, process.tracebacks = address[0], log, tracebacks
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def located(image, data):
    """A plotted image as x, y and values, all indexed [x, y], from its source's ``data``."""
    centres = [
        data[start][0] + data[size][0] * (np.arange(count) + 0.5) / count
        for start, size, count in zip("xy", ("dw", "dh"), image.T.shape, strict=True)
    ]
    return *np.meshgrid(*centres, indexing="ij"), image.T


class Dashboard:
    """A Playwright ``page`` that notes console ``errors`` and ``foreign`` requests.

    Plots and their data sources are found by their Bokeh names, such as "approximation" and
    "approximation.image" (".curve" in 1-D).
    """

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.errors, self.foreign = [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("pageerror", lambda error: self.errors.append(f"{error}\n{error.stack}"))
        page.on("request", lambda request: self._note(request.url))
        page.on("websocket", lambda socket: self._note(socket.url))

    def _note(self, url):
        parts = urlsplit(url)
        if parts.scheme.startswith(("http", "ws")) and parts.netloc != urlsplit(self.url).netloc:
            self.foreign.append(url)

    def open(self, query="", until="approximation.image", **parameters):
        """Load a link, and wait for data in the source ``until`` unless that is None."""
        query = query or urlencode(parameters)
        self.page.goto(f"{self.url}?{query}" if query else self.url)
        if until is not None:
            self.wait_for(until)
        return self

    def wait_for(self, name, condition="model.get_length() > 0"):
        """Wait until a JavaScript condition holds for the Bokeh ``model`` of this name."""
        self.page.wait_for_function(
            f"""name => {{
              const model = {_MODEL}
              return model && model.document.is_idle && ({condition})
            }}""",
            arg=name,
        )

    @contextlib.contextmanager
    def changing(self, name="approximation.image"):
        """Wait, after the block, until this source has new data: a solve has been plotted."""
        self.page.evaluate(f"name => {{ window.dataBefore = {_MODEL}?.data }}", name)
        yield
        self.wait_for(name, "model.data !== window.dataBefore && model.get_length() > 0")

    def evaluate(self, name, expression):
        """The value of a JavaScript expression in the Bokeh ``model`` of this name."""
        return self.page.evaluate(f"name => (model => {expression})({_MODEL})", name)

    def data(self, name):
        """The columns of a source, as lists."""
        return self.page.evaluate(_COLUMNS, name)

    def image(self, plot="approximation"):
        """The pixel centres x and y, as a meshgrid, and the values there; axis 0 is x."""
        data = self.data(f"{plot}.image")
        (image,) = data["image"]
        return located(np.array(image["values"], float).reshape(image["shape"]), data)

    def curve(self, plot="approximation"):
        data = self.data(f"{plot}.curve")
        return np.array(data["x"], float), np.array(data["y"], float)

    def pixels(self, points, plot="approximation"):
        """Where points of a plot are on the screen."""
        return self.page.evaluate(_PIXELS, [plot, np.asarray(points, float).tolist()])

    def drag(self, points, plot="approximation"):
        first, *rest = self.pixels(points, plot)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for point in rest:
            self.page.mouse.move(*point)
        self.page.mouse.up()
        if plot == "approximation":
            self.rest()

    def rest(self):
        """Wait until the plots have followed the pen's last message."""
        answered = "model.data.answered?.[0] == JSON.parse(model.tags[0] ?? '{}').serial"
        self.page.wait_for_function(f"name => (model => {answered})({_MODEL})", arg=_PEN)

    def tap(self, point, plot="approximation"):
        self.page.mouse.click(*self.pixels([point], plot)[0])

    def button(self, label):
        return self.page.get_by_role("button", name=label, exact=True).filter(visible=True)

    def click(self, label):
        self.button(label).click()

    def control(self, label):
        """The select or input under this label."""
        caption = self.page.locator("label").filter(has_text=re.compile(f"^{re.escape(label)}$"))
        return self.page.locator(".bk-input-group", has=caption).locator(".bk-input:visible")

    def choose(self, label, option):
        self.control(label).select_option(label=str(option))

    def type(self, label, text):
        self.control(label).fill(text)
        self.control(label).press("Enter")
