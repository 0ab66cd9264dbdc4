"""Each limit, at its default, in a process whose memory and processor time are capped."""

import struct
import sys
import zipfile
import zlib

import pytest

from support.files import COST, TRACKER, TRUTH, cli, evaluate, process, write, write_zip
from support.video import SIZE, write_all, yolo_files
from tgospa_adapters import Limits

DEFAULTS = Limits()
CAPS = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (900 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
"""


def huge_file(folder):
    with (folder / "clip.txt").open("wb") as file:
        file.truncate(20 * 2**30)
    return folder / "clip.txt"


def overstated_zip(folder, sizes):
    """Tiny members whose entries in the directory claim these sizes."""
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for k, size in enumerate(sizes):
            archive.writestr(f"clip{k or ''}.txt", "\n")
            archive.filelist[-1].file_size = size
    return folder / "a.zip"


def zeros(megabytes, window):
    """A deflate stream of zeros, unfinished, made by repeating one block."""
    packer = zlib.compressobj(wbits=window)
    first, next_block = (packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + next_block * (megabytes - 1)


def understated_zip(folder):
    """4 GB of zeros, in a member that claims 100 bytes."""
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.writestr("clip.txt", zeros(4096, -15))
        archive.filelist[0].compress_type, archive.filelist[0].file_size = zipfile.ZIP_DEFLATED, 100
    return folder / "a.zip"


def many_members(folder):
    """A directory of three million entries, whose count claims one."""
    data = write_zip(folder / "a.zip", {"c": ""}).read_bytes()
    start, end = data.index(b"PK\x01\x02"), data.index(b"PK\x05\x06")
    directory = data[start:end] * 3_000_000
    return write(
        folder / "a.zip",
        data[:start] + directory + data[end : end + 12] + struct.pack("<IIH", len(directory), start, 0),
    )


def packed_matlab(folder):
    stream = zeros(4096, 15)
    return write(folder / "a.mat", b" " * 124 + b"\0\1IM" + struct.pack("<II", 15, len(stream)) + stream)


def nested_entities(folder):
    entities = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10 if k else "a"}">' for k in range(12))
    return write(folder / "a.xml", f"<!DOCTYPE annotations [{entities}]><annotations>&e11;</annotations>")


CASES = {
    "file": (huge_file, "--max-file-size"),
    "endless stream": (lambda _: "/dev/zero", "--max-file-size"),
    "member": (lambda folder: overstated_zip(folder, [DEFAULTS.file_size + 1]), "--max-file-size"),
    "unpacked": (lambda folder: overstated_zip(folder, [DEFAULTS.file_size] * 33), "--max-unpacked-size"),
    "understated": (understated_zip, "is damaged"),
    "members": (many_members, "--max-zip-members"),
    "matlab": (packed_matlab, "--max-file-size"),
    "line": (
        lambda folder: write(folder / "a.txt", "1,1,1,1,1,1\n" + "1," * 50_000_000),
        "line 2: the line length",
    ),
    "tag": (
        lambda folder: write(folder / "a.xml", "<annotations><!--" + "<a>" * 30_000_000),
        "the length of a tag",
    ),
    "nesting": (lambda folder: write(folder / "a.xml", "<annotations>" + "<a>" * 30_000_000), "nested over"),
    "entities": (nested_entities, "entities are not accepted"),
    "detections": (
        lambda folder: write(folder / "a.txt", [[1, k, 1, 1, 9, 9] for k in range(200_000)]),
        "--max-detections-per-frame",
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's resource limits")
@pytest.mark.parametrize("case", CASES)
def test_refused_under_caps(tmp_path, case):
    make, message = CASES[case]
    truth = write(tmp_path / "truth" / "clip.txt", TRUTH)
    assert message in process("eval", truth, make(tmp_path), "--metrics", "tgospa", prelude=CAPS).error


@pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's resource limits")
def test_too_many_tracks_for_trackeval_are_no_obstacle_to_our_engine(tmp_path):
    pytest.importorskip("trackeval")
    files = (
        write(tmp_path / "a.txt", TRUTH),
        write(tmp_path / "b.txt", [[1 + k // 100, k, 1, 1, 9, 9] for k in range(100_000)]),
    )
    assert "--max-tracks" in process("eval", *files, "--engine", "trackeval", prelude=CAPS).error
    assert process("eval", *files, prelude=CAPS).status == 0


@pytest.mark.parametrize(
    "flag", ["file-size", "line-length", "unpacked-size", "zip-members", "detections-per-frame"]
)
def test_limits_are_adjustable(tmp_path, flag):
    truth = write(tmp_path / "clip.txt", TRUTH)
    archive = write_zip(tmp_path / "a.zip", {"clip.txt": TRACKER, "note": "x"})
    with zipfile.ZipFile(archive) as opened:
        content = opened.read("clip.txt")
    sizes = {
        "file-size": len(content),
        "line-length": max(map(len, content.split())),
        "unpacked-size": len(content) + 1,
    }
    enough = sizes.get(flag, 2)
    assert evaluate(truth, archive, f"--max-{flag}", enough).cost == pytest.approx(COST)
    assert (
        f"the limit of {enough - 1} (--max-{flag})"
        in evaluate(truth, archive, f"--max-{flag}", enough - 1).error
    )


def test_a_videos_files_share_the_size_limit(tmp_path):
    files = yolo_files(TRACKER)
    paths = write(tmp_path / "clip.txt", TRUTH[:1]), write_all(tmp_path / "run", files), "--image-size", *SIZE
    size = sum(map(len, files.values()))
    assert evaluate(*paths, "--max-file-size", size).status == 0
    assert "these files together exceeds" in evaluate(*paths, "--max-file-size", size - 1).error


def test_a_limit_must_be_positive():
    assert "must be a positive" in cli("eval", "a", "b", "--max-file-size", "0K").error
