"""`waveext reproduce` and the solvers' benchmark, on the smallest of their solves."""

import html
import math
import re

import pytest

from waveext_app.bench import solvers as bench
from waveext_app.commands import main
from waveext_app.model.paper import growth
from waveext_app.model.paper.problems import DISK, published
from waveext_app.model.paper.runner import Runner
from waveext_app.reproduce import residuals, speed
from waveext_app.reproduce.document import Section, Table, number, page
from waveext_core._discrete.budget import Cost
from waveext_core._solvers.linear import suitesparse

NO_LIMIT = Cost(math.inf, math.inf)


def findings(text):
    return re.findall(r'<b class="(\w+)">\w+</b> <span>(.*?)</span>', html.unescape(text))


def test_the_report_states_agreements_differences_and_omissions(tmp_path, monkeypatch, capsys):
    norms = {"cdf22": {"forward": 2.33, "inverse": 1.5}}  # the second is wrong on purpose
    monkeypatch.setitem(published(), "dwt_norms_n1024", norms)
    cases = [residuals.Case("reduced-az", "cdf33", n) for n in (8, 16)]
    cases.append(residuals.Case("az", "db4", 64))
    monkeypatch.setattr(residuals, "_cases", lambda full: cases)
    monkeypatch.setattr(speed, "TIMED_SOLVERS", ("reduced-az",))
    monkeypatch.setattr(speed, "_LARGEST_N", {"reduced-az": (1024, 8, 4)})
    path = tmp_path / "report.html"
    assert main(["reproduce", str(path), "--max-seconds", "0.2"]) == 0
    assert "left out" in capsys.readouterr().out

    text = path.read_text("utf-8")
    for verdict, words in [
        ("differs", "1 of the 2 transform norms match to the printed digits. cdf22 1.41 for 1.50"),
        ("agrees", "9 of the 11 sampled father functions"),
        ("differs", "The dual of db4 at q = 2 has 12 entries"),
        ("agrees", "reduced-az gives"),
        ("differs", "At n = 8 the residuals of cdf33 differ"),
        ("agrees", "In 1-D, adaptive weights"),
    ]:
        assert [found for found, line in findings(text) if line.startswith(words)] == [verdict]
    assert "<td>128 → 1024</td>" in text
    assert "<li>az, db4, n = 64 in 2-D</li>" in text
    assert text.count('src="data:image/svg+xml') == 9
    assert not re.search(r'<script|(src|href)="(?!data:|#)', text)


def test_a_residual_off_by_three_percent_is_named(monkeypatch):
    series = published()["disk_q4_residual"]["reduced-az"]["db2"]
    monkeypatch.setitem(series, "16", 1.03 * series["16"])
    monkeypatch.setattr(residuals, "_cases", lambda full: [residuals.Case("az", "db2", 16)])
    monkeypatch.setattr(residuals, "_curves", lambda results: None)
    [(agrees, text)] = residuals.on_the_disk(Runner(False, NO_LIMIT)).findings
    assert not agrees
    assert "0.0360 for the paper's 0.0371 (db2, n = 16)" in text


def test_the_full_run_covers_every_published_residual():
    cases, table = set(residuals._cases(full=True)), published()["disk_q4_residual"]
    assert {(s, w, int(n)) for s in table for w in table[s] for n in table[s][w]} <= cases


def test_after_ctrl_c_or_without_suitesparse_solves_are_left_out(monkeypatch):
    def interrupt(text):
        if "n = 8" in text:
            raise KeyboardInterrupt

    monkeypatch.setattr(suitesparse, "is_installed", lambda: False)
    runner = Runner(False, NO_LIMIT, interrupt)
    solves = [("svd", 4), ("sparse-qr", 4), ("svd", 8), ("svd", 2)]
    fits = [runner.fit(DISK, solver, "db2", n) for solver, n in solves]
    assert [fit is None for fit in fits] == [False, True, True, True]
    assert [solve.reason[:5] for solve in runner.omitted] == ["Needs", "Inter", "Inter"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing/report.html"], "folder"),
        (["."], "file name"),
        (["--max-seconds", "0"], "positive"),
    ],
)
def test_bad_arguments_fail_before_the_run(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", *words]) == 1
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_text_stays_text():
    section = Section("<i>", "", parts=[Table("", ["<i>"], [["<i>"]])])
    assert "<i>" not in page([section], machine="", source="", omitted=[])


def test_numbers():
    values = [None, 0, 0.03101, 47, 294.4, 999.9, -1.138e-6]
    assert list(map(number, values)) == ["–", "0", "0.0310", "47.0", "294", "1.00e3", "−1.14e−6"]


def test_slopes():
    seconds = {n: (n * n) ** 1.5 for n in (16, 32, 64, 128)}
    assert growth.top_range(seconds, 2) == (32, 128)
    assert growth.top_range([16, 32], 2) is growth.top_range([], 2) is None
    assert growth.slope(seconds, (32, 128), 2) == pytest.approx(1.5)
    assert growth.theorem_slope("az", (8, 16), 3) == pytest.approx(7 / 3)
    assert growth.theorem_slope("reduced-az", (16, 256), 2) == pytest.approx(1.5 + 2 / 8)


def test_the_benchmark_runs():
    pytest.importorskip("psutil")
    *_, slopes, dense, estimates = bench.run(quick=True)
    assert {row[1] for row in slopes.rows} == {1, 2, 3}
    assert dense.rows[1][3] == pytest.approx(dense.rows[2][3], rel=1e-4)
    assert estimates.rows[0][5] > 0
