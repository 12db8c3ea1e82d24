import pytest

from waveext_app.commands import main


@pytest.fixture
def extend(tmp_path, monkeypatch, capsys):
    """Run `waveext extend` in an empty folder, and give all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        code = main(["extend", *line.split()])
        output = "".join(capsys.readouterr())
        assert code == status, output
        return output

    return run
