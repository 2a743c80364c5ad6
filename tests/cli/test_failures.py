import socket
from pathlib import Path

import pytest

from sscnd.cli.files import write_output
from sscnd.cli.terminal import show
from sscnd.errors import InputError, NoDesignError


def raising(error):
    def solve(*_, **__):
        raise error

    return solve


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "COMMAND"),
        ("solve nowhere", "nowhere"),
        ("solve case --seconds nan", "above 0"),
        ("solve case --seconds 0", "above 0"),
        ("solve case --workers 1.5", "whole number"),
        ("solve case --scenario none.toml", "none.toml"),
        ("solve case --start case/plants.csv", "--json"),
        ("solve case --start none.json", "none.json"),
        ("solve case --json nowhere/r.json", "no folder"),
        ("solve case --json case", "is a folder"),
        ("solve case --json r --xlsx r", "also the file for --json"),
        ("solve case/plants.csv --xlsx case/plants.csv", "an input"),
        ("solve case --xlsx case/r.xlsx", "part of the case"),
        (f"solve case --json {'x' * 300}", "Cannot write"),
        ("sweep case --vary carbon_price", "--values"),
        ("sweep case --vary carbon_prize --values 1", "carbon_price"),
        ("pareto case --against carbn", "carbon"),
        ("explain case --design r.json --cost-only", "its own scenario"),
        ("generate case", "--force"),
    ],
)
def test_bad_input_is_refused_before_solving(sscnd, monkeypatch, line, words):
    monkeypatch.setattr("sscnd.cli.designs.solve_case", raising(AssertionError("solved")))
    outcome = sscnd(line, code=2)
    assert words in outcome.err
    assert outcome.out == ""


@pytest.mark.parametrize("text", ["[]", "3", '{"points": 3}', '{"sites": []}', '{"format": 1, "sites": []}'])
def test_a_start_that_is_no_result_is_refused(sscnd, text):
    Path("r.json").write_text(text)
    assert "r.json" in sscnd("solve case --start r.json", code=2).err


def test_an_infeasible_case_exits_with_3_and_leaves_the_old_output(sscnd):
    Path("s.toml").write_text("[changes]\ndemand = 100")
    Path("r.json").write_text("earlier")
    assert "No network" in sscnd("solve case --scenario s.toml --json r.json", code=3).err
    assert Path("r.json").read_text() == "earlier"


@pytest.mark.parametrize(("error", "code"), [(NoDesignError("None."), 4), (KeyError(1), 1), (KeyboardInterrupt(), 130)])
def test_other_endings_have_a_code_and_no_traceback(sscnd, monkeypatch, error, code):
    monkeypatch.delenv("SSCND_DEBUG")
    monkeypatch.setattr("sscnd.cli.designs.solve_case", raising(error))
    outcome = sscnd("solve case --json r.json", code=code)
    assert outcome.err and "Traceback" not in outcome.err
    assert not Path("r.json").exists()


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "r.json").write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", fill_disk)
    with pytest.raises(InputError, match="No space"):
        write_output(tmp_path / "r.json", b"new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.json": "earlier"}


def test_names_cannot_command_the_terminal(capsys):
    show("A\x1b[2J\r厂")
    assert capsys.readouterr().out == "A?[2J?厂\n"


def test_the_dashboard_refuses_a_busy_port_and_outsiders_without_a_login(sscnd, monkeypatch):
    monkeypatch.delenv("SSCND_PASSWORD", raising=False)
    monkeypatch.setattr("sys.argv", ["sscnd"])
    with socket.create_server(("127.0.0.1", 0)) as busy:
        app = f"app --no-browser --port {busy.getsockname()[1]}"
        assert "--port" in sscnd(app, code=2).err
        assert "SSCND_PASSWORD" in sscnd(f"{app} --host plan.test", code=2).err
