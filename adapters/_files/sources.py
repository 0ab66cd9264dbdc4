"""Files in folders and zips, read within the limits. Nothing is ever unpacked to disk."""

from __future__ import annotations

import io
import os
import posixpath
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from .._limits import Limits
from .._messages import InputError, bad_option, refusal

BYTES_PER_ROW = 40  # as in a text file, by whose size work is shared out
_LITTER = {"__MACOSX", "__pycache__"}
_HUGE = 1 << 28
_UTF8_FLAG = 0x800

# Given a folder and its subfolders' names, it picks those that are not to be listed.
Skip = Callable[[Path, list[str]], Collection[str]]


@dataclass(frozen=True, slots=True)
class Content:
    """A file's bytes, and its name for messages. It can be sent to another machine.

    A sequence that has a file per frame has these as `parts`, and no bytes of its own. Tracks in memory are
    `held`, as is a sequence that was cut out of a file. `format` names the format that alone can read it.
    A host that states every layout itself gives `parse`, which then takes the place of the formats.
    """

    label: str
    data: bytes = b""
    parts: tuple[Content, ...] = ()
    held: Any = None
    format: str | None = None
    parse: Callable[[Any], Any] | None = None

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.label)[1].lower()

    def head(self, size: int) -> bytes:
        """The first bytes, so that ASCII can be looked for in any encoding."""
        return bytes(self.data[:size]).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")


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


File = tuple[PurePosixPath, Reader]


@dataclass(frozen=True)
class Tree:
    """The files in a folder or a zip, by relative path; or a file that was given alone, in its folder.

    `root` is the folder on disk. `folders` name those that lead to it, down to its own name or the zip's.
    """

    label: str
    files: list[File]
    limits: Limits
    folders: tuple[str, ...]
    root: Path | None = None
    is_file: bool = False

    @classmethod
    def of_file(cls, path: Path, limits: Limits) -> Tree:
        files = [(PurePosixPath(path.name), file_reader(path, limits))]
        return cls(str(path.parent), files, limits, _folders(path.parent), path.parent, is_file=True)

    @property
    def name(self) -> str:
        return self.folders[-1]

    def folders_of(self, file: PurePosixPath) -> tuple[str, ...]:
        return (*self.folders, *file.parts[:-1])

    @cached_property
    def by_folder(self) -> dict[PurePosixPath, dict[str, Reader]]:
        folders: dict[PurePosixPath, dict[str, Reader]] = defaultdict(dict)
        for file, read in self.files:
            folders[file.parent][file.name] = read
        return dict(folders)

    def on_disk(self, path: PurePosixPath) -> Path | None:
        return self.root and Path(os.path.normpath(self.root / path))

    def reader(self, path: PurePosixPath) -> Reader | None:
        """For a file that may be there, in any case of its name. On disk, it may lie outside the tree."""
        path = PurePosixPath(posixpath.normpath(path))
        if (self.is_file or ".." in path.parts) and (whole := self.on_disk(path)):
            return file_reader(whole, self.limits) if os.path.isfile(whole) else None
        beside = self.by_folder.get(path.parent, {})
        return next((read for name, read in beside.items() if name.lower() == path.name.lower()), None)


def _folders(path: Path) -> tuple[str, ...]:
    return Path(os.path.abspath(path)).parts[1:] or ("",)


@contextmanager
def _open_file(path: str | os.PathLike[str], label: str) -> Iterator[IO[bytes]]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise refusal("file-unreadable", label, f"cannot be read: {error.strerror}") from None


def read_file(path: str | os.PathLike[str], limits: Limits, label: str | None = None) -> Content:
    label = os.fspath(path) if label is None else label
    limits = limits._for_file(os.fspath(path))
    with _open_file(path, label) as file:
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
        return Content(label, parts=tuple(parts), format=format)

    return Reader(read, sum(reader.size for reader in readers))


def _size(path: str | Path) -> int:
    try:
        return os.path.getsize(path)
    except OSError:  # reading it will say why
        return 0


def as_path(given: str | os.PathLike[str], what: str) -> Path:
    """An empty path, as an unset shell variable gives, would otherwise mean the current folder."""
    if not os.fspath(given):
        raise bad_option(f"the path of {what} is empty; write . for the current folder")
    return Path(given)


def is_tree(path: Path) -> bool:
    return os.path.isdir(path) or path.suffix.lower() == ".zip"


@contextmanager
def open_tree(
    path: Path,
    limits: Limits,
    skip: Skip,
    *,
    label: str | None = None,
    links: bool = True,
    names: Collection[str] = (),
) -> Iterator[Tree]:
    """A folder or a zip. With `links=False`, a folder that holds a symbolic link is refused.

    Unpacking a zip from Windows can leave its folders inside the files' names. These are taken as folders,
    except in files that have one of the `names`.
    """
    label = str(path) if label is None else label
    if os.path.isdir(path):
        yield Tree(label, list(_walk(path, label, limits, skip, links, names)), limits, _folders(path), path)
        return
    try:
        file = open(path, "rb")  # noqa: SIM115 - closed below, apart from this error handling
    except OSError as error:
        raise refusal("file-unreadable", label, f"cannot be read: {error.strerror}") from None
    with file:
        yield Tree(label, zip_members(file, label, limits), limits, (path.stem,))


def is_litter(name: str) -> bool:
    return name in _LITTER or (name.startswith(".") and name != "..")


def _walk(
    root: Path, label: str, limits: Limits, skip: Skip, links: bool, names: Collection[str]
) -> Iterator[File]:
    def refuse(error: OSError) -> None:
        raise refusal("file-unreadable", label, f"a folder cannot be read: {error.strerror}")

    def named(path: str, relative: PurePosixPath) -> str:
        if not os.path.isfile(path) and os.path.exists(path):  # a pipe could block for ever
            raise refusal("file-unreadable", f"{label}/{relative}", "is not a regular file")
        return f"{label}/{relative}"

    def read(path: str, relative: PurePosixPath) -> Content:
        return read_file(path, limits, named(path, relative))

    def stream(path: str, relative: PurePosixPath) -> AbstractContextManager[IO[bytes]]:
        return _open_file(path, named(path, relative))

    for folder, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        here = Path(folder)
        skipped = skip(here, folders)
        folders[:] = sorted(name for name in folders if not is_litter(name) and name not in skipped)
        for name in () if links else (*folders, *files):
            if (here / name).is_symlink():
                raise refusal(
                    "file-unreadable", f"{label}/{(here / name).relative_to(root)}", "links are not accepted"
                )
        if any(os.path.islink(here / name) for name in folders):  # it may be a loop
            above = {os.path.realpath(parent) for parent in (here, *here.parents)}
            folders[:] = [name for name in folders if os.path.realpath(here / name) not in above]
        inside = here.relative_to(root).as_posix()
        for name in sorted(files):
            is_folded = "\\" in name and os.path.splitext(name)[0] not in names
            if relative := _member_path(inside + "/" + (name.replace("\\", "/") if is_folded else name)):
                given = os.path.join(folder, name), relative
                yield relative, Reader(partial(read, *given), _size(given[0]), partial(stream, *given))


def _member_path(name: str) -> PurePosixPath | None:
    """None for a folder's entry, and for litter."""
    path = PurePosixPath(unicodedata.normalize("NFC", name).lstrip("/"))  # macOS decomposes accents
    return path if path.parts and not name.endswith("/") and not any(map(is_litter, path.parts)) else None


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


def zip_members(file: IO[bytes] | io.BytesIO, label: str, limits: Limits) -> list[File]:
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

    @contextmanager
    def stream(member: zipfile.ZipInfo, name: str) -> Iterator[IO[bytes]]:
        if member.file_size > (own := limits._for_file(name)).file_size:
            raise own._refusal("file_size", name, "the file size")
        if member.flag_bits & 1:
            raise refusal("file-unreadable", name, "is encrypted; zip it again without a password")
        # zipfile cannot bound how much the other methods unpack in one step.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise refusal("file-unreadable", name, "has an unusual compression; zip it again with deflate")
        with decoding(name, "is damaged"), archive.open(member) as data:
            yield data

    def read(member: zipfile.ZipInfo, name: str) -> Content:
        with stream(member, name) as data:
            return Content(name, data.read(member.file_size + 1))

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
        raise refusal("bad-file", label, f"{fault}: {cause}") from None
