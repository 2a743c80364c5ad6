"""The command as a process of its own, on a terminal."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli.conftest import read_json

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
COMMAND = [sys.executable, "-X", "importtime", "-m", "sscnd"]


def test_help_loads_nothing_heavy():
    done = subprocess.run([*COMMAND, "solve", "--help"], env=ENVIRONMENT, capture_output=True, text=True, check=True)
    assert "--cost-only" in done.stdout
    assert "argparse" in done.stderr and "numpy" not in done.stderr


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_design(sscnd):
    termios = pytest.importorskip("termios")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    line = "solve case --method ea1 --generations 1000000000 --seconds 120 --json r.json --xlsx r.xlsx"
    shown, pressed = b"", False
    streams = {"stdout": terminal, "stderr": terminal}
    with subprocess.Popen([*COMMAND, *line.split()], env=ENVIRONMENT, start_new_session=True, **streams) as process:
        os.close(terminal)
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 65536):
                shown += chunk
                if b" score " in shown and not pressed:
                    os.killpg(process.pid, signal.SIGINT)
                    pressed = True
    os.close(screen)
    assert process.returncode == 0
    assert b"%|" in shown and b"Stopped early" in shown and b"Traceback" not in shown
    assert sum(flow["quantity"] for flow in read_json("r.json")["flows"]) == pytest.approx(10)
    assert [name for name in (b" pandas", b" streamlit", b" plotly", b" folium") if name in shown] == [b" pandas"]
