"""For any bytes, a reader gives a result or an InputError; and its fast path agrees with Python."""

import io
import json
import random
import struct
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from support.files import TRACKER, TRUTH, text, write
from support.instances import EFFORT
from support.json_labels import bdd_label, bdd_video, key_frame, studio_task
from support.nuscenes import box, result, tables, write_tables
from support.video import cvat_text, write_all, yolo_files
from tgospa_adapters import InputError, Limits
from tgospa_adapters._api.evaluation import evaluate_tracker
from tgospa_adapters._cli.config import read_config
from tgospa_adapters._files.sources import Content
from tgospa_adapters._files.table import Table
from tgospa_adapters._formats.layouts.estimates import Tracker
from tgospa_adapters._run.scheduler import prepare
from tgospa_adapters._settings import Settings

SCRAPS = [
    *(bytes([byte]) for byte in b'\0\n\r\t ,;|"#.-+e09\xff\xa0\x1a\x0c'),
    *(
        b"nan",
        b"inf",
        b"1e999",
        b"1e-999",
        b"9" * 30,
        b"e" + b"9" * 30,
        b"-1",
        b"sep=;\n",
        b"frame,id,x\n",
        b"1e90",
    ),
    *(
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        "\u2028".encode(),
        "٣".encode(),
        "\x85".encode(),
        b"[",
        b"=",
        b"\xff" * 4,
    ),
]


def mutated(data, rng):
    if rng.random() < 0.03:
        return rng.randbytes(rng.randrange(200))
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, scrap = rng.randrange(len(data) + 1), rng.choice([*SCRAPS, rng.randbytes(1)])
        data[at : at + rng.choice([0, 1, len(scrap), len(scrap), 9, 10**6 * (rng.random() < 0.2)])] = scrap
    return bytes(data)


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def zipped(stream):
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("clip.txt"), text(TRUTH[:4]), zipfile.ZIP_DEFLATED)


TENSOR = np.arange(12.0).reshape(3, 2, 2)
SAMPLES = {
    "boxes.txt": text(TRUTH[:4]).encode(),
    "spaces.txt": text(TRACKER[:4], " ").encode(),
    "tabs.txt": ("frame\tid\tx\ty\tw\th\n" + text([row[:6] for row in TRUTH[:4]], "\t")).encode(),
    "wide.txt": text(TRUTH[:3], ";").replace(".", ",").encode("utf-16"),
    "points.csv": b'frame,id,x,y\n1,a,0.5,2\n2,"a",1,2\n2,b,3,4\n',
    "tensor.npy": saved(lambda stream: np.save(stream, TENSOR)),
    "tensor.npz": saved(lambda stream: np.savez(stream, truth=TENSOR, estimate=TENSOR)),
    "tensor.mat": b" " * 116 + saved(lambda stream: savemat(stream, {"x": TENSOR}))[116:],
    "packed.mat": b" " * 116
    + saved(lambda stream: savemat(stream, {"x": TENSOR}, do_compression=True))[116:],
    "archive.zip": saved(zipped),
}
ROUNDS = 70 * EFFORT


def outcomes(attempt, sample, seed):
    rng, seen = random.Random(seed), set()
    for _ in range(ROUNDS):
        data = mutated(sample, rng)
        try:
            attempt(data)
            seen.add("result")
        except InputError as error:
            seen.add("error" if "\n" not in str(error) else f"several lines for {data!r}")
        except Exception as error:
            raise AssertionError(f"for {data!r}") from error
    return seen


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_data_files(tmp_path, name):
    suffix, settings = name[name.index(".") :], Settings(c=0.5, gamma=1, metrics="tgospa", benchmark="MOT17")
    good = write(tmp_path / "good" / f"clip{suffix}", SAMPLES[name])

    def attempt(data):
        bad = write(tmp_path / f"clip{suffix}", data)
        for pair in random.Random(data).sample([(bad, good), (good, bad), (bad, bad)], 3):
            assert np.isfinite(evaluate_paths(*pair, settings).combined.tgospa.value)

    assert outcomes(attempt, SAMPLES[name], name) == {"result", "error"}


VIDEO = {
    "clip.xml": cvat_text(TRUTH[:3], length=2).replace("occluded", "rotation"),
    **yolo_files(TRUTH[:4], confidence=True),
    "drone/clip_gt.txt": text(TRUTH[:4]),
    "drone/clip_gt_ignore.txt": text(TRUTH[:2]),
    "regions.txt": text([*TRUTH[:3], [1, 0, 90, 40, 22, 90, 0, 0, 0], [1, 0, 112, 40, 5, 90, 0, 11, 0]]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("file", "given", "other", "benchmark"),
    [
        ("clip.xml", "clip.xml", "labels", "auto"),
        ("labels/clip_1.txt", "labels", "clip.xml", "auto"),
        ("drone/clip_gt_ignore.txt", "drone", "drone/clip_gt.txt", "UAVDT"),
        ("regions.txt", "regions.txt", "drone/clip_gt.txt", "VisDrone"),
    ],
)
def test_files_of_a_video(tmp_path, file, given, other, benchmark):
    bad, good = write_all(tmp_path, VIDEO) / given, tmp_path / other
    pairs = [(bad, good)] + [(good, bad), (bad, bad)] * (benchmark != "UAVDT")
    settings = Settings(metrics="tgospa", benchmark=benchmark, drop_negative_ids=True)

    def attempt(data):
        write(tmp_path / file, data)
        for pair in random.Random(data).sample(pairs, len(pairs)):
            assert np.isfinite(evaluate_paths(*pair, settings).combined.tgospa.value)

    assert outcomes(attempt, VIDEO[file].encode(), file) == {"result", "error"}


BOXES = [box(0, "x", 5), box(2, "x", 7), box(0, "y", 9, name="bicycle")]
LABELS = [*BOXES, box(0, "z", 9, name="rack")]
JSON = {
    "bdd.json": bdd_video([[bdd_label(1, 0, score=0.5), bdd_label(2, 9, "trailer")], []]),
    "studio.json": [
        studio_task([key_frame(1, time=0.1), key_frame(3, 20, rotation=10)], duration=1, labels=["car"])
    ],
    "result.json": result(BOXES, "a"),
    "tables/sample_annotation.json": tables(LABELS)["sample_annotation"],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", JSON)
def test_json_files(tmp_path, name):
    sample, path = json.dumps(JSON[name]).encode(), tmp_path / name
    pair, settings = (path, path), Settings(image_size=(9, 9), limits=Limits(file_size=10**5), class_id="car")
    if name not in ("bdd.json", "studio.json"):
        pair = write_tables(tmp_path / "tables", LABELS), tmp_path / "result.json"
        write(pair[1], json.dumps(JSON["result.json"]))

    def attempt(data):
        write(path, data)
        assert np.isfinite(evaluate_paths(*pair, settings).combined.tgospa.value)

    assert outcomes(attempt, sample, name) == {"result", "error"}


def test_configuration_files(tmp_path):
    sample = (
        b'preset = "default"\nc = 0.5\nmetrics = ["tgospa"]\nshift = [1, 2]\njobs = 2\nmax_file_size = "1M"\n'
    )
    assert outcomes(lambda data: read_config(str(write(tmp_path / "a.toml", data)), []), sample, 0) == {
        "result",
        "error",
    }


@pytest.mark.parametrize("file", ["map.txt", "clip/seqinfo.ini"])
def test_seqmap_and_seqinfo(tmp_path, file):
    samples = {
        "map.txt": b"name\nclip\n",
        "clip/seqinfo.ini": b"[Sequence]\nseqLength=12\n",
        "clip/gt/gt.txt": TRUTH,
    }
    paths = {name: write(tmp_path / name, content) for name, content in samples.items()}

    def attempt(data):
        write(paths[file], data)
        evaluate_paths(tmp_path, paths["clip/gt/gt.txt"], Settings(metrics="tgospa", seqmap=paths["map.txt"]))

    assert outcomes(attempt, samples[file], 0) == {"result", "error"}


def test_numbers_are_read_to_the_last_bit():
    rng = random.Random(0)
    values = [rng.uniform(-1, 1) * 10 ** rng.randint(-8, 19) for _ in range(20_000)]
    values += struct.unpack("2000f", struct.pack("2000f", *(rng.uniform(0, 2000) for _ in range(2000))))
    texts = [
        rng.choice(["{!r}", "{:.18e}", "{:.17g}", "{:.2f}", "{:+.16E}"]).format(value) for value in values
    ]
    texts += [f"{2**53 + k}{tail}" for k in range(-2, 6) for tail in ("", ".0", ".5")] + [
        ".5",
        "5.",
        "-0",
        "007",
    ]
    table = Table(Content("a", "".join(f"1,1,{number}\n" for number in texts).encode()), Limits())
    table.load([2])
    assert np.isfinite(table.loose(2)).mean() > 0.7  # most take the fast path
    assert table.numbers(2, "x").tolist() == [float(number) for number in texts]


def evaluate_paths(truth, tracker, settings):
    return evaluate_tracker(prepare(truth, settings), Tracker(tracker))
