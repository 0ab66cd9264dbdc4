"""What trackers give frame by frame, with the libraries' own classes; and objects that hold no tracks."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from support.files import COST, TRACKER, TRUTH, changed, write
from support.video import SIZE, cvat_text
from tgospa_adapters import InputError, InputWarning, compare, evaluate

NEAR = pytest.approx(COST)
IMAGE = np.zeros((*SIZE[::-1], 3), dtype=np.uint8)
pytestmark = pytest.mark.filterwarnings("error::tgospa_adapters.InputWarning", "ignore:.*evaluated together")


def arrays(rows=TRACKER):
    """As boxmot gives them. The class is 0 for the first object, and 2 for the second."""
    for frame in range(1, 13):
        yield np.array(
            [[x, y, x + w, y + h, k, 0.9, 2 * (x > 200), 0] for t, k, x, y, w, h, *_ in rows if t == frame]
        )


def results(rows=TRACKER, path="clip.mp4", untracked=()):
    kind, torch = pytest.importorskip("ultralytics.engine.results").Results, pytest.importorskip("torch")
    for frame, array in enumerate(arrays(rows), 1):
        columns = [0, 1, 2, 3, 5, 6] if frame in untracked or not len(array) else [*range(7)]
        boxes = torch.tensor(array.reshape(-1, 8)[:, columns])
        yield kind(IMAGE, path.format(frame), {0: "person", 1: "bicycle", 2: "car"}, boxes=boxes)


def detections(**options):
    return map(pytest.importorskip("supervision").Detections.from_ultralytics, results(**options))


def cost(*sides, **options):
    return evaluate(*sides, **options).combined.tgospa.cost


FORMS = {
    "lists of one result": lambda rows: [[one] for one in results(rows, "image0.jpg")],
    "a folder of images": lambda rows: results(rows, "MOT17-02/img1/{:06}.jpg"),
    "paths that name frames": lambda rows: results(rows, "frame {}"),
    "Boxes": lambda rows: [one.boxes for one in results(rows)],
    "the data of Boxes": lambda rows: [one.boxes.data for one in results(rows)],
    "boxmot": arrays,
    "SORT": lambda rows: [array.reshape(-1, 8)[:, :5] for array in arrays(rows)],
    "plain lists": lambda rows: [array.tolist() for array in arrays(rows)],
}


@pytest.mark.parametrize("form", FORMS)
def test_an_item_for_each_frame(form):
    rows = [row for row in TRACKER if row[0] not in (1, 5)]
    assert cost(TRUTH, FORMS[form](rows)) == pytest.approx(cost(TRUTH, rows))
    found = compare(TRUTH, FORMS[form](rows), FORMS[form](TRACKER))
    assert [one.combined.tgospa.cost for one in found.trackers.values()][1:] == [NEAR]


def test_a_tracker_may_reuse_its_array():
    def reusing(buffer):
        for array in arrays():
            buffer[: len(array)] = array
            yield buffer[: len(array)]

    assert cost(TRUTH, reusing(np.empty((2, 8)))) == NEAR


@pytest.mark.parametrize("form", [results, detections])
def test_a_frame_without_ids_has_no_tracks(form):
    with pytest.warns(InputWarning, match="left out 3 detections in frames that have no ids"):
        found = cost(TRUTH, form(untracked=(1, 4)))
    assert found == pytest.approx(cost(TRUTH, [row for row in TRACKER if row[0] not in (1, 4)]))
    with pytest.raises(InputError, match=r"no frame has an id.*model\.track"):
        evaluate(TRUTH, form(untracked=range(13)))


@pytest.mark.parametrize(
    ("path", "name"),
    [("in/{}.mp4", "{}"), ("{}/video.mp4", "{}_video"), (r"C:\{}\img1\{{}}.jpg", "{}"), ("{}", "{}")],
)
def test_a_stream_over_several_videos(path, name):
    streams = results(changed(TRUTH, 5, 36), path.format("b")), results(TRACKER, path.format("a"))
    interleaved = [one for pair in zip(*streams, strict=True) for one in pair]
    found = evaluate({name.format(key): TRUTH for key in "ab"}, interleaved)
    assert [scores.tgospa.cost for scores in found.sequences.values()] == [NEAR, pytest.approx(0.24)]
    with pytest.raises(InputError, match="has nothing for c"):
        evaluate({"c": TRUTH}, interleaved)


@pytest.fixture
def named_truth(tmp_path):
    return write(tmp_path / "a.xml", cvat_text(TRUTH, label=lambda row: "car" if row[1] == 2 else "person"))


@pytest.mark.parametrize("form", [results, detections])
def test_class_names_are_used_where_the_truth_has_names(named_truth, form):
    found = evaluate(named_truth, form(), per_class=True)
    assert ([*found.classes], found.combined.tgospa.cost) == (["car", "person"], NEAR)
    assert cost(named_truth, form(), class_id="car") == pytest.approx(12 * 0.01 + 1)
    numbered = [[*row[:7], 2 * (row[1] - 1)] for row in TRUTH]
    assert cost(numbered, form(), per_class=True, benchmark="none") == NEAR


def test_the_loop_over_a_video(named_truth):
    tracked = results(path="image0.jpg")
    model, video = SimpleNamespace(track=lambda frame, persist: [next(tracked)]), [IMAGE] * 12
    found = [model.track(frame, persist=True) for frame in video]
    assert cost(named_truth, found, per_class=True) == NEAR


def sunk(path, frames, **extra):
    with getattr(pytest.importorskip("supervision"), f"{path.suffix[1:].upper()}Sink")(str(path)) as sink:
        for number, frame in enumerate(frames):
            sink.append(frame, {key: value(number) for key, value in extra.items()})
    return path


@pytest.mark.parametrize("name", ["sink.csv", "sink.json"])
def test_supervisions_sinks(tmp_path, named_truth, name):
    path, numbered = tmp_path / name, {"frame": lambda number: number % 12}
    assert cost(named_truth, sunk(path, detections(), **numbered), per_class=True) == NEAR
    with pytest.warns(InputWarning, match="left out 1 row without a tracker_id"):
        found = cost(named_truth, sunk(path, detections(untracked=[4]), **numbered))
    assert found == pytest.approx(COST + 0.125 - 0.01)
    with pytest.raises(InputError, match="no row has a tracker_id"):
        evaluate(named_truth, sunk(path, detections(untracked=range(13)), **numbered))
    with pytest.raises(InputError, match="frame"):
        evaluate(named_truth, sunk(path, detections()))
    sunk(path, [*detections()] * 2, video=lambda number: "ab"[number // 12], **numbered)
    assert cost({"a": named_truth, "b": named_truth}, path) == pytest.approx(2 * COST)


@pytest.mark.parametrize("truth", [TRUTH, {"a": TRUTH, "b": TRUTH}])
def test_a_trial_that_tracks_nothing_misses_all(tmp_path, truth):
    frame, names = pytest.importorskip("pandas").DataFrame, ["sequence", "frame", "id", "x", "y", "w", "h"]
    files = {
        "a.csv": ",".join(names),
        "b.csv": ",".join(names[1:]),
        "c.csv": frame().to_csv(),
        "d.json": "[]",
    }
    paths = [write(tmp_path / name, content) for name, content in files.items()]
    for nothing in (frame(), frame(columns=names), frame(columns=names[1:]), [], np.empty((0, 6)), *paths):
        with pytest.warns(InputWarning, match="is empty"):
            found = evaluate(truth, nothing, min_confidence=0.5)
        assert found.combined.tgospa.cost == 24 * 0.125 * len(found.sequences)


@pytest.mark.parametrize("class_map", ["0=walker", "person=walker"])
def test_a_class_map_takes_the_number_or_the_name(named_truth, class_map):
    maps = {"tracker_class_map": class_map, "truth_class_map": "person=walker"}
    assert cost(named_truth, results(), per_class=True, **maps) == NEAR


def test_a_mapping_for_each_row():
    names = ("frame", "id", "left", "top", "width", "height")
    records = [dict(zip(names, row, strict=False)) for row in TRACKER]
    assert cost(TRUTH, records) == NEAR
    assert len(compare(TRUTH, TRACKER, records).trackers) == 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (lambda: [*arrays(), None], "item 12: is NoneType"),
        (lambda: [*arrays(), np.ones((2, 6))], r"item 12: needs rows of x1.* not the shape \(2, 6\)"),
        (lambda: [*arrays(), np.ones((2, 9))], "item 12: its boxes are xywhr, but those before it are xyxy"),
        (lambda: [*arrays(), np.full((1, 5), np.nan)], "row 0 of item 12: its box and its id must be finite"),
        (lambda: arrays(changed(TRACKER, 1, 0.5)), "A frame's array has rows of x1"),
        (lambda: [[*results()]] * 2, "item 0: holds 12 frames"),
        (lambda: [type(next(results()))(IMAGE, "", {})], "item 0: its Results has no boxes"),
    ],
)
def test_faults_in_a_frame(given, words):
    with pytest.raises(InputError, match=words):
        evaluate(TRUTH, given())


def odd_objects():
    class Impostor:
        orig_shape = tracker_id = None

    yield from (None, 7, True, b"1,2", {1, 2}, object(), len, range(6), Impostor(), "a\0b", [7.5] * 6)
    yield from (np.zeros(shape) for shape in ((), 6, (2, 3), (2, 0), (0, 2, 2), (2, 2, 6)))
    yield from (np.zeros((2, 8), kind) for kind in (bool, complex, "U1", "S1", "M8[s]", "V4", object))
    yield from (np.zeros((2, 2), "i4,(4,)f4"), np.ma.masked_all((2, 6), "U1"), np.matrix(TRACKER)[:0, :0])
    yield from ({"frame": [1], "id": [1]}, {"frame": 1, "id": 1, "box": [0, 0, 1, 1]}, {1: {1: [0, 0, 1, 1]}})
    yield from ([1, 1, [0, 0, 1, 1]], [[1, 1, 0, 0, 9, 9], [2, 1]], [[1, {}, 0, 0, 9, 10**400]], [[[], 1]])


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "nested", [lambda x: x, lambda x: [x], lambda x: [[x], [x]], lambda x: [*arrays(), x]]
)
def test_any_object_is_scored_or_refused(nested):
    refused = 0
    for odd in odd_objects():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                evaluate(TRUTH, nested(odd))
            except InputError:
                refused += 1
    assert refused > 25
