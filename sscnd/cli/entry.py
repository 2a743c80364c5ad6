"""Runs one command, and turns every failure into a message and an exit code."""

import io
import os
import pkgutil
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from sscnd.cli.parser import build_parser
from sscnd.cli.terminal import tell
from sscnd.errors import SscndError

INTERRUPTED = 130
PIPE_CLOSED = 141


def run() -> NoReturn:
    """The program. It ends on time, without waiting for a solver thread that overran."""
    code = main()
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()):
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(code)
    sys.exit(code)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe may have no Chinese, and no ₂
    try:
        args = build_parser().parse_args(arguments)
        pkgutil.resolve_name(f"sscnd.cli.{args.handler}")(args)
        sys.stdout.flush()
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else 1
    except SscndError as error:
        tell(str(error))
        return error.exit_code
    except KeyboardInterrupt:
        tell("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit would fail again
        return PIPE_CLOSED
    except Exception as error:
        if os.environ.get("SSCND_DEBUG"):
            raise
        tell(f"sscnd failed with an unexpected error: {error!r}\nSet SSCND_DEBUG=1 and repeat it to see the details.")
        return 1
    return 0
