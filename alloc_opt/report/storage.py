"""Replace a set of files together, or leave them as they were."""

import contextlib
import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from alloc_opt.errors import InputError


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[str]) -> None:
    """Refuse a folder that cannot take these files, or where one of them is an input."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing}: this is a file; expected a folder to write into.")
        if not os.access(existing, os.W_OK | os.X_OK):
            raise InputError(f"{existing}: this folder cannot be written to. Choose another with --out.")
        sources = [source for source in map(Path, inputs) if source.exists()]
        for target in (folder / name for name in names):
            if target.is_dir():
                raise InputError(f"{target}: this is a folder, where a file is to be written. Choose another --out.")
            if target.exists() and any(target.samefile(source) for source in sources):
                raise InputError(f"{target}: this is an input, and would be overwritten. Choose another --out.")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to ({error.strerror}).") from error


def replace_files(folder: Path, files: Mapping[str, bytes | None]) -> None:
    """None removes a file, so that no table of an earlier run is taken for this one's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as name:
            staging = Path(name)
            for file, content in files.items():
                if content is not None:
                    (staging / file).write_bytes(content)
            with _uninterrupted():
                _swap(staging, folder, files)
    except OSError as error:
        raise InputError(
            f"{folder}: the files could not be written ({error.strerror}), and the earlier ones are as they were. "
            "If one is open in a spreadsheet, close it."
        ) from error


def _swap(staging: Path, folder: Path, names: Iterable[str]) -> None:
    moves: list[tuple[Path, Path]] = []
    try:
        for name in names:
            for source, target in ((folder / name, staging / f"{name}.earlier"), (staging / name, folder / name)):
                if os.path.lexists(source):
                    os.replace(source, target)
                    moves.append((source, target))
    except OSError:
        for source, target in reversed(moves):
            os.replace(target, source)
        raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and a request to end wait until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = {
        kind: signal.signal(kind, lambda number, frame: held.append(number)) for kind in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for kind, handler in previous.items():
            signal.signal(kind, handler)
        for number in held:
            signal.raise_signal(number)
