"""Output files, which appear whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import stat
import tempfile
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from .._messages import InputError, refusal

PathLike = str | os.PathLike[str]
Content = bytes | Iterable[str]  # a text, whole or in pieces


def check_destination(path: PathLike) -> None:
    """Refuse before a long run what could not be written after it."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise _refusal(path, "it is a folder")
    if _is_stream(path):
        return
    if not os.path.isdir(folder):
        raise _refusal(path, "its folder does not exist")
    if not os.access(folder, os.W_OK):
        raise _refusal(path, "its folder is read-only")
    if os.name == "nt" and os.path.isfile(path):
        try:
            os.rename(path, path)  # changes nothing, but is refused while another program has the file open
        except OSError as error:
            raise _refusal(path, _reason(path, error)) from None


def make_folder(path: PathLike) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise refusal("bad-output", path, f"cannot be made a folder: {error.strerror}") from None


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether writing one would replace the other. Windows and macOS mostly ignore the case of names."""
    paths = os.path.realpath(first), os.path.realpath(second)
    if paths[0] == paths[1]:
        return True
    if len({unicodedata.normalize("NFC", path).casefold() for path in paths}) > 1:
        return False
    (folder, name), (other_folder, other_name) = map(os.path.split, paths)
    try:
        if not os.path.samefile(folder, other_folder):
            return False
        with tempfile.TemporaryDirectory(prefix=".tgospa-", dir=folder) as trial:
            Path(trial, name).touch()
            return os.path.exists(os.path.join(trial, other_name))
    except OSError:  # then neither can be written
        return False


@contextlib.contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """A signal that would end the process at once lets the block clean up first, and ends it then."""
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise SystemExit(128 + number)

    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    may_handle = threading.current_thread() is threading.main_thread()
    fatal = [number for number in known if may_handle and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in fatal:
            signal.signal(number, unwind)
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


@_unwinding_on_signals()
def write_files(contents: Mapping[Any, Content]) -> None:
    """Write all or none. Each is completed beside its destination, and only then moved into place."""
    staged: list[_Staged] = []
    path: PathLike = ""
    try:
        for path, content in contents.items():
            if _is_stream(path):
                with open(path, "wb") as stream:
                    stream.writelines(as_bytes(content))
                continue
            staged.append(_Staged(path))
            staged[-1].write(content)
        for file in staged:
            path = file.path
            file.place(undoable=file is not staged[-1])
    except BaseException as error:
        notes = "".join(file.undo() for file in reversed(staged))
        if isinstance(error, OSError):
            raise _refusal(path, _reason(path, error) + notes) from None
        raise
    finally:
        for file in staged:
            file.clear()


class _Staged:
    """A file on its way to its destination, with a copy of what it replaces."""

    def __init__(self, path: PathLike) -> None:
        self.path, self._target = path, os.path.realpath(path)
        stem = os.path.join(os.path.dirname(self._target), f".tgospa-{os.urandom(8).hex()}")
        self._new, self._old = f"{stem}.tmp", f"{stem}.old"
        self._leftovers = [self._new, self._old]
        self._to_undo = False

    def write(self, content: Content) -> None:
        with open(self._new, "xb") as file:
            file.writelines(as_bytes(content))
            file.flush()
            os.fsync(file.fileno())
        if os.path.isfile(self._target):
            shutil.copymode(self._target, self._new)

    def place(self, undoable: bool) -> None:
        if undoable and os.path.isfile(self._target):
            shutil.copy2(self._target, self._old)
        os.replace(self._new, self._target)
        self._to_undo = undoable

    def undo(self) -> str:
        """Put back what was there. If that fails too, gives a note for the message."""
        if not self._to_undo:
            return ""
        existed = os.path.exists(self._old)
        try:
            if existed:
                os.replace(self._old, self._target)
            else:
                os.unlink(self._target)
        except OSError:
            self._leftovers.remove(self._old)
            return f"; {self.path} is already new" + (f", and the old one is {self._old}" if existed else "")
        return ""

    def clear(self) -> None:
        for path in self._leftovers:
            with contextlib.suppress(OSError):
                os.chmod(path, stat.S_IWRITE)  # Windows does not delete a read-only file
            with contextlib.suppress(OSError):
                os.unlink(path)


def _refusal(path: PathLike, why: str) -> InputError:
    return refusal("bad-output", path, f"cannot be written: {why}")


def _reason(path: PathLike, error: OSError) -> str:
    """Windows gives the same error for a file that is in use and for one that is read-only."""
    maybe_open = isinstance(error, PermissionError) and os.path.isfile(path) and os.access(path, os.W_OK)
    advice = "; if another program has it open, close it there" if maybe_open else ""
    return f"{(error.strerror or str(error)).rstrip('.')}{advice}"


def as_bytes(content: Content) -> Iterable[bytes]:
    if isinstance(content, bytes):
        return [content]
    return map(str.encode, [content] if isinstance(content, str) else content)


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device, which must be written to rather than replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
