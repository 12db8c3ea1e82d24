"""The benchmark command, at its smallest sizes. Times are not judged here."""

import pytest

from waveext_app.commands import main


def test_every_peer_solves_the_same_problem(capsys, tmp_path):
    assert (
        main(["bench", "cascade", "evaluation", "--quick", "--plot", str(tmp_path / "t.svg")]) == 0
    )
    rows = [
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in capsys.readouterr().out.splitlines()
    ]
    residuals = {row[1]: float(row[4]) for row in rows if len(row) == 6 and row[0] == "32"}
    assert {"cascade", "splu", "lsmr", "FITPACK"} <= set(residuals)
    assert max(residuals.values()) < 1.1 * min(residuals.values())
    assert "rfft2" in (tmp_path / "t.svg").read_text()


@pytest.mark.parametrize(
    ("words", "message"), [(["fast"], "Choose from cascade"), (["--plot", "t.doc"], ".svg")]
)
def test_mistakes_are_reported_before_anything_runs(capsys, words, message):
    assert main(["bench", *words]) == 1
    output = capsys.readouterr()
    assert message in output.err and not output.out


@pytest.mark.parametrize(("suite", "tables"), [("uncertainty", 2), ("points", 4), ("equations", 2)])
def test_a_quick_run_fills_its_tables(capsys, suite, tables):
    assert main(["bench", suite, "--quick"]) == 0
    output = capsys.readouterr().out
    assert output.count("###") == tables and "nan" not in output
