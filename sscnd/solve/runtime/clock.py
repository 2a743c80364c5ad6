"""The wall clock of one run, with its deadline and the user's Stop."""

import math
import threading
import time
from collections.abc import Callable

Stop = Callable[[], bool]
"""Polled during a run. Once it returns True, the run returns what it has."""


class OutOfTime(Exception):  # noqa: N818
    """Unwinds a search whose clock has run out; what it has offered so far stands."""


class Clock:
    def __init__(self, seconds: float | None = None, stop: Stop | None = None) -> None:
        self.started = time.perf_counter()
        self.seconds = math.inf if seconds is None else seconds
        self._stop, self._owner = stop, threading.get_ident()
        self._ended = False

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def left(self) -> float:
        return max(self.seconds - self.elapsed, 0.0)

    @property
    def stopped(self) -> bool:
        """Whether the run was ended before its time. Safe in any thread: it never calls `stop`."""
        return self._ended

    @property
    def over(self) -> bool:
        return self.stopped or self.left == 0

    def check(self) -> None:
        if self.over:
            raise OutOfTime

    def poll(self) -> None:
        """Ask the user's `stop`. On any thread but the one that started the run, this does nothing."""
        if self._stop is not None and threading.get_ident() == self._owner and self._stop():
            self.end()

    def end(self) -> None:
        self._ended = True

    def part(self, fraction: float = 1.0) -> "Clock":
        """A clock for a fraction of the time left. It ends when this one does, and may be ended alone."""
        return _Part(self, fraction)


class _Part(Clock):
    def __init__(self, whole: Clock, fraction: float) -> None:
        super().__init__(whole.left * fraction)
        self._whole = whole

    @property
    def stopped(self) -> bool:
        return self._ended or self._whole.stopped

    def poll(self) -> None:
        self._whole.poll()
