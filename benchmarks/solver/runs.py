"""One measured run, in a fresh process, so that none gains from another's warm caches."""

import contextlib
import json
import math
import pickle
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

import sscnd
from benchmarks.solver.entries import Entry
from benchmarks.solver.ingredients import SWITCHES

MEMORY_POLL_SECONDS = 0.5


@dataclass
class Run:
    trace: list[tuple[float, float]] = field(default_factory=list)
    gap: float = math.inf
    seconds: float = math.nan
    peak_bytes: int = 0

    def value_at(self, seconds: float = math.inf) -> float:
        return min((value for moment, value in self.trace if moment <= seconds), default=math.inf)

    @property
    def first(self) -> float:
        return self.trace[0][0] if self.trace else math.inf


def measure(entry: Entry, without: str | None = None, checkout: Path | None = None, **arguments: Any) -> Run:
    """Run `sscnd.solve`, ours or another `checkout`'s. Memory is the peak sum over the process and its children."""
    with tempfile.TemporaryFile() as job:
        pickle.dump((entry, without, arguments), job)
        job.seek(0)
        process = subprocess.Popen([sys.executable, "-m", __name__], stdin=job, stdout=subprocess.PIPE, cwd=checkout)
    watched, peak = psutil.Process(process.pid), 0
    while True:
        try:
            return Run(**json.loads(process.communicate(timeout=MEMORY_POLL_SECONDS)[0]), peak_bytes=peak)
        except subprocess.TimeoutExpired:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in (watched, *watched.children(recursive=True))))


def measure_outside(command: str, entry: Entry, seconds: float) -> Run:
    """Run `COMMAND CASE --seconds N [--scenario FILE]`, which prints JSON with a `trace` of [seconds, value]."""
    scenario = ["--scenario", str(entry.scenario_file)] if entry.scenario_file else []
    words = [*shlex.split(command), str(entry.folder), "--seconds", str(seconds), *scenario]
    return Run(json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["trace"], seconds=seconds)


def _solve(entry: Entry, without: str | None, arguments: dict[str, Any]) -> dict[str, Any]:
    case, scenario, solve = entry.case, arguments.pop("scenario", entry.scenario), sscnd.solve
    stop_after, began = arguments.pop("stop_after", math.inf), time.perf_counter()
    with SWITCHES[without]() if without else contextlib.nullcontext():
        try:
            design = solve(case, scenario, stop=lambda: time.perf_counter() - began > stop_after, **arguments)
        except sscnd.NoDesignError:
            return {"seconds": time.perf_counter() - began}
    gap = math.inf if design.gap is None else design.gap
    return {"trace": design.trace, "gap": gap, "seconds": time.perf_counter() - began}


if __name__ == "__main__":
    print(json.dumps(_solve(*pickle.load(sys.stdin.buffer))))
