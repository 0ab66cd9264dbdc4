"""Files in folders and zips, read within the limits. Nothing is ever unpacked to disk."""

from __future__ import annotations

import io
import os
import unicodedata
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

from .._errors import InputError
from .._limits import Limits

_LITTER = {"__MACOSX", "__pycache__"}
_HUGE = 1 << 28
_UTF8_FLAG = 0x800
_IMAGES = "img1"  # MOTChallenge's folder of video frames
_RECORDINGS = ("samples", "sweeps")  # nuScenes' millions of files
_TABLES = "v1.0-"  # how the name of the folder beside them starts


@dataclass(frozen=True, slots=True)
class Content:
    """A file's bytes, and its name for messages. It can be sent to another machine.

    A sequence that has a file per frame has these as `parts`, and no bytes of its own. Tracks in memory are
    `held`. For a part of a table, `lines` are the numbers that its rows have in the whole. `format` names
    the format that found it or cut it out, which alone can read it.
    """

    label: str
    data: bytes
    parts: tuple[Content, ...] = ()
    held: Any = None
    lines: Any = None
    format: str | None = None

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.label)[1].lower()


@dataclass(frozen=True, slots=True)
class Reader:
    """Call it for the content. `size` is in bytes, as far as that is known without reading.

    `stream` opens the file, for one that is too large to hold.
    """

    read: Callable[[], Content]
    size: int
    stream: Callable[[], AbstractContextManager[IO[bytes]]] | None = None

    @classmethod
    def of(cls, content: Content, size: int) -> Reader:
        return cls(lambda: content, size)

    def __call__(self) -> Content:
        return self.read()

    def blocks(self, size: int) -> Iterator[bytes]:
        with self.stream() if self.stream else io.BytesIO(self.read().data) as stream:
            while block := stream.read(size):
                yield block


@dataclass(frozen=True)
class Tree:
    """The files in a folder or a zip, by relative path."""

    label: str
    name: str
    files: list[tuple[PurePosixPath, Reader]]


@contextmanager
def _opened(path: str | os.PathLike[str], label: str) -> Iterator[IO[bytes]]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{label}: cannot be read: {error.strerror}") from None


def read_file(path: str | os.PathLike[str], limits: Limits, label: str | None = None) -> Content:
    label = os.fspath(path) if label is None else label
    limits = limits._for_file(os.fspath(path))
    with _opened(path, label) as file:
        size = os.fstat(file.fileno()).st_size
        if _HUGE < size <= limits.file_size and label.lower().endswith(".json"):
            data: Any = bytearray(size)  # which its reader can mend without a copy
            del data[file.readinto(data) :]  # type: ignore[attr-defined]
        else:  # a pipe has no size, so the read itself is bounded too
            data = b"" if size > limits.file_size else file.read(size or limits.file_size + 1)
    if max(size, len(data)) > limits.file_size:
        raise limits._refusal("file_size", label, "the file size")
    return Content(label, data)


def file_reader(path: Path, limits: Limits, label: str | None = None) -> Reader:
    return Reader(partial(read_file, path, limits, label), _size(path))


def joint_reader(label: str, readers: Sequence[Reader], limits: Limits, format: str | None = None) -> Reader:
    """Many files as the parts of one Content, which keeps to the size limit of one file."""

    def read() -> Content:
        parts, size = [], 0
        for reader in readers:
            parts.append(reader())
            size += len(parts[-1].data)
            if size > limits.file_size:
                raise limits._refusal("file_size", label, "the size of these files together")
        return Content(label, b"", tuple(parts), format=format)

    return Reader(read, sum(reader.size for reader in readers))


def _size(path: str | Path) -> int:
    try:
        return os.path.getsize(path)
    except OSError:  # reading it will say why
        return 0


def as_path(given: str | os.PathLike[str], what: str) -> Path:
    """An empty path, as an unset shell variable gives, would otherwise mean the current folder."""
    if not os.fspath(given):
        raise InputError(f"the path of {what} is empty; write . for the current folder")
    return Path(given)


def is_tree(path: Path) -> bool:
    return os.path.isdir(path) or path.suffix.lower() == ".zip"


@contextmanager
def open_tree(path: Path, limits: Limits, *, label: str | None = None, links: bool = True) -> Iterator[Tree]:
    """A folder or a zip. With `links=False`, a folder that holds a symbolic link is refused."""
    label = str(path) if label is None else label
    if os.path.isdir(path):
        yield Tree(label, Path(os.path.abspath(path)).name, list(_walk(path, label, limits, links)))
        return
    try:
        file = open(path, "rb")  # noqa: SIM115 - closed below, apart from this error handling
    except OSError as error:
        raise InputError(f"{label}: cannot be read: {error.strerror}") from None
    with file:
        yield Tree(label, path.stem, zip_members(file, label, limits))


def _is_litter(name: str) -> bool:
    return name in _LITTER or (name.startswith(".") and name != "..")


def _walk(root: Path, label: str, limits: Limits, links: bool) -> Iterator[tuple[PurePosixPath, Reader]]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{label}: a folder cannot be read: {error.strerror}")

    def named(path: str, relative: PurePosixPath) -> str:
        if not os.path.isfile(path) and os.path.exists(path):  # a pipe could block for ever
            raise InputError(f"{label}/{relative}: is not a regular file")
        return f"{label}/{relative}"

    def read(path: str, relative: PurePosixPath) -> Content:
        return read_file(path, limits, named(path, relative))

    def stream(path: str, relative: PurePosixPath) -> AbstractContextManager[IO[bytes]]:
        return _opened(path, named(path, relative))

    for folder, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        here = Path(folder)
        media = _media(here, folders)
        folders[:] = sorted(name for name in folders if not _is_litter(name) and name not in media)
        for name in () if links else (*folders, *files):
            if (here / name).is_symlink():
                raise InputError(f"{label}/{(here / name).relative_to(root)}: links are not accepted")
        if any(os.path.islink(here / name) for name in folders):  # it may be a loop
            above = {os.path.realpath(parent) for parent in (here, *here.parents)}
            folders[:] = [name for name in folders if os.path.realpath(here / name) not in above]
        inside = here.relative_to(root).as_posix()
        for name in sorted(files):
            if relative := _member_path(f"{inside}/{name}"):
                path = os.path.join(folder, name)
                yield (
                    relative,
                    Reader(partial(read, path, relative), _size(path), partial(stream, path, relative)),
                )


def _media(here: Path, folders: list[str]) -> Collection[str]:
    """The subfolders of images and recordings, which would take long to list. FairMOT's img1 holds labels."""
    if any(name.startswith(_TABLES) for name in folders):
        return _RECORDINGS
    if _IMAGES not in folders:
        return ()
    with suppress(OSError), os.scandir(here / _IMAGES) as entries:
        names = (entry.name for entry in entries if not _is_litter(entry.name))
        if all(name.lower().endswith(".txt") for name in islice(names, 20)):
            return ()
    return (_IMAGES,)


def unfolded(tree: Tree, names: Collection[str] = ()) -> Tree:
    """Unpacking a zip from Windows can leave its folders inside the files' names. `names` stay whole."""
    files = []
    for file, read in tree.files:
        is_plain = "\\" not in file.name or file.stem in names
        if path := file if is_plain else _member_path(str(file.parent / file.name.replace("\\", "/"))):
            files.append((path, read))
    return replace(tree, files=files)


def _member_path(name: str) -> PurePosixPath | None:
    """None for a folder's entry, and for litter."""
    path = PurePosixPath(unicodedata.normalize("NFC", name).lstrip("/"))  # macOS decomposes accents
    return path if path.parts and not name.endswith("/") and not any(map(_is_litter, path.parts)) else None


def _member_name(member: zipfile.ZipInfo) -> str:
    """Info-ZIP and macOS write UTF-8 without saying so, which `zipfile` takes for code page 437."""
    if not (member.flag_bits & _UTF8_FLAG or member.filename.isascii()):
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename


class _DirectoryGuard:
    """`zipfile` parses a zip's whole directory on opening. This refuses a huge one before that."""

    _TAIL = 1 << 17  # reads up to this size look for the directory's end

    def __init__(self, file: IO[bytes], label: str, limits: Limits) -> None:
        self._file, self._label, self._limits = file, label, limits
        self.opening = True

    def read(self, size: int = -1) -> bytes:
        if not self.opening or size <= self._TAIL:
            return self._file.read(size)
        most = self._limits.zip_members
        data = self._file.read(size) if size <= 1024 * most else None
        if data is None or data.count(b"PK\x01\x02") > most:
            raise self._limits._refusal("zip_members", self._label, "the zip's member count")
        return data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


def zip_members(
    file: IO[bytes] | io.BytesIO, label: str, limits: Limits
) -> list[tuple[PurePosixPath, Reader]]:
    """Readers for a zip's files, valid while `file` is open."""
    guard = _DirectoryGuard(file, label, limits)
    with decoding(label, "is not a readable zip"):
        archive = zipfile.ZipFile(guard)  # type: ignore[call-overload]
    guard.opening = False
    members = archive.infolist()
    if len(members) > limits.zip_members:
        raise limits._refusal("zip_members", label, "the zip's member count")
    if sum(member.file_size for member in members) > limits.unpacked_size:
        raise limits._refusal("unpacked_size", label, "the zip's unpacked size")

    def opened(member: zipfile.ZipInfo, name: str) -> IO[bytes]:
        if member.file_size > (own := limits._for_file(name)).file_size:
            raise own._refusal("file_size", name, "the file size")
        if member.flag_bits & 1:
            raise InputError(f"{name}: is encrypted; zip it again without a password")
        # zipfile cannot bound how much the other methods unpack in one step.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{name}: has an unusual compression; zip it again with deflate")
        return archive.open(member)

    def read(member: zipfile.ZipInfo, name: str) -> Content:
        with decoding(name, "is damaged"), opened(member, name) as data:
            return Content(name, data.read(member.file_size + 1))

    @contextmanager
    def stream(member: zipfile.ZipInfo, name: str) -> Iterator[IO[bytes]]:
        with decoding(name, "is damaged"), opened(member, name) as data:
            yield data

    files = []
    for member in members:
        if path := _member_path(_member_name(member).replace("\\", "/")):
            given = member, f"{label}/{path}"
            files.append((path, Reader(partial(read, *given), member.file_size, partial(stream, *given))))
    return files


@contextmanager
def decoding(label: str, fault: str) -> Iterator[None]:
    """Around a library's binary decoder, which answers damaged bytes with errors of many types."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{label}: {fault}: {cause}") from None
