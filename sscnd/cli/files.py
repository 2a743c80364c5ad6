"""Output files: refused before the work starts if they cannot be written, and never left half written."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sscnd.errors import InputError


def check_outputs(outputs: Mapping[str, Path], inputs: Iterable[Path]) -> None:
    """`outputs` are by flag. None may overwrite an input or another output."""
    taken = {path.resolve(): "an input of this command" for path in inputs}
    for flag, path in outputs.items():
        place, target = f"--{flag} {path}", path.resolve()
        with _explained(place):
            if path.is_dir():
                raise InputError(f"{place} is a folder. Give the name of a file.")
            if _is_device(path):
                continue
            if target in taken:
                raise InputError(f"{place} is also {taken[target]}. Choose another name.")
            if flag == "xlsx" and target.parent in taken:
                raise InputError(f"{place} would later be read as part of the case. Put it outside the case's folder.")
            if not target.parent.is_dir():
                raise InputError(f"{place}: there is no folder {path.parent}. Make it, or choose another.")
            if target.exists():
                target.open("ab").close()  # fails where Excel has it open
            tempfile.TemporaryFile(dir=target.parent).close()
        taken[target] = f"the file for --{flag}"


def write_output(path: Path, content: bytes) -> None:
    with _explained(str(path)):
        if _is_device(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = target.with_name(f".sscnd-{os.getpid()}.part")
        try:
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def check_vacant(path: Path) -> None:
    """Refuse a file or folder with something in it."""
    with _explained(str(path)):
        if any(path.iterdir()) if path.is_dir() else path.is_file() and path.stat().st_size:
            raise InputError(f"{path} already exists. Choose another name, or add --force to replace it.")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


@contextmanager
def _explained(place: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {place}: {error.strerror}. Close it if it is open, or choose another."
        ) from None
