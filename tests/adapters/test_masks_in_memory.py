"""Masks in memory and Ultralytics' polygons must score as the same masks do in PNGs."""

import tracemalloc

import numpy as np
import pytest
from PIL import Image

from support.files import cli, write
from support.masks import box_rows, code_of, drawn_video, rectangle, write_pngs
from tgospa_adapters import InputError, InputWarning, Scorer, compare, evaluate

pytestmark = pytest.mark.filterwarnings("error::tgospa_adapters.InputWarning")
TRUTH, TRACKER = drawn_video(), drawn_video(shift=3)
IDS = np.array([1, 2])
STACKS = TRACKER[:, None] == IDS[:, None, None]


def figures(evaluation):
    return evaluation.combined.tgospa.value, evaluation.combined.others


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    folder = tmp_path_factory.mktemp("masks")
    return write_pngs(folder / "gt" / "clip", TRUTH), write_pngs(folder / "out" / "clip", TRACKER)


def corners(masks):
    places = [np.nonzero(mask) for mask in masks]
    return np.array([[x.min(), y.min(), x.max() + 1, y.max() + 1] for y, x in places], float)


def detections(video):
    supervision = pytest.importorskip("supervision")
    stacks = video[:, None] == IDS[:, None, None]
    return [supervision.Detections(corners(masks), mask=masks, tracker_id=IDS) for masks in stacks]


def results(enlarged=1, padding=0):
    torch, engine = pytest.importorskip("torch"), pytest.importorskip("ultralytics.engine.results")
    for masks in STACKS:
        boxes = torch.tensor(np.column_stack((corners(masks), IDS, [0.9, 0.8], [0, 0])))
        own = np.pad(masks.repeat(enlarged, 1).repeat(enlarged, 2), ((0, 0), (padding, padding), (0, 0)))
        image = np.zeros((60, 80, 3), np.uint8)
        yield engine.Results(image, "clip.mp4", {0: "thing"}, boxes=boxes, masks=torch.tensor(own).float())


def propagated():
    torch = pytest.importorskip("torch")
    for frame, masks in enumerate(STACKS):
        logits = torch.tensor(np.concatenate((masks, masks[:1] & False)))[:, None] * 20 - 10
        yield frame, [1, 2, 3], logits.bfloat16()


FORMS = {
    "an array": lambda: TRACKER,
    "a tensor": lambda: pytest.importorskip("torch").tensor(TRACKER).long(),
    "a generator": lambda: (image.astype(float) for image in TRACKER),
    "Pillow's images": lambda: [*map(Image.fromarray, TRACKER)],
    "images by frame": lambda: dict(enumerate(TRACKER)),
    "SAM 2's segments": lambda: {t: {1: masks[:1], 2: masks[1:]} for t, masks in enumerate(STACKS)},
    "SAM 2's stream": propagated,
    "COCO's runs": lambda: [
        {own: {"size": [60, 80], "counts": code_of(masks[own - 1])} for own in (1, 2)} for masks in STACKS
    ],
    "Detections": lambda: detections(TRACKER),
    "Results": results,
    "Results at the model's size": lambda: results(enlarged=2, padding=4),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_scores_as_pngs_and_against_boxes_as_its_boxes(folders, form):
    assert figures(evaluate(folders[0], FORMS[form]())) == figures(evaluate(*folders))
    truth = np.array(box_rows(TRUTH))
    assert figures(evaluate(truth, FORMS[form]())) == figures(evaluate(truth, np.array(box_rows(TRACKER))))


def test_a_truth_in_memory_has_no_rules_and_names_may_stand_above_frames(folders):
    expected, by_frame = figures(evaluate(*folders, benchmark="none")), FORMS["SAM 2's segments"]()
    assert figures(evaluate(TRUTH, by_frame)) == figures(evaluate(TRUTH, folders[1])) == expected
    assert figures(evaluate({"a": dict(enumerate(TRUTH))}, {"a": by_frame})) == expected
    assert figures(evaluate(TRUTH, by_frame, benchmark="VOS")) == figures(evaluate(*folders))
    assert figures(Scorer(TRUTH).evaluate(by_frame)) == expected
    assert f"{100 * expected[1]['jf']['J&F']:.2f}" in str(compare(TRUTH, by_frame, [*drawn_video(shift=1)]))


def test_with_boxes_and_masks_on_both_sides_the_boxes_are_scored_and_a_warning_says_so():
    sides = detections(TRUTH), detections(TRACKER)
    with pytest.warns(InputWarning, match='shape="mask"'):
        by_boxes = figures(evaluate(*sides))
    assert by_boxes == figures(evaluate(*sides, shape="box"))
    assert by_boxes == figures(evaluate(*(np.array(box_rows(side)) for side in (TRUTH, TRACKER))))
    assert figures(evaluate(*sides, shape="mask", metrics="tgospa,jf")) == figures(
        evaluate(TRUTH, TRACKER, metrics="tgospa,jf")
    )


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (TRACKER[3, 1:], "frame 3: has 80 by 59 pixels"),
        (TRACKER[3] / 3, "frame 3: a label must be a whole number"),
        (np.dstack([TRACKER[3]] * 3), "frame 3: must be an image of labels"),
        ({1: TRACKER[3] / 3}, "frame 3, id 1: .* apply a threshold"),
        ({1: STACKS[3]}, "frame 3, id 1: a mask must have the shape"),
        ({1: {"size": [60, 80], "counts": "0a1"}}, "frame 3, id 1: .* add up to less"),
        ({1: np.where(STACKS[3, 0], np.nan, -1)}, "frame 3, id 1: a mask must be"),
    ],
)
def test_a_bad_frame_is_named(frame, words):
    with pytest.raises(InputError, match=words):
        evaluate(TRUTH, [*TRACKER[:3], frame, *TRACKER[4:]])


def test_a_video_that_is_too_short_is_refused():
    with pytest.raises(InputError, match="has nothing for frame 7"):
        evaluate(TRUTH, TRACKER[:-1])


def test_a_stream_is_not_held_as_images():
    def stream():
        return (np.pad(TRUTH[t % 8], 400) for t in range(40))

    evaluate(TRUTH, TRACKER)
    tracemalloc.start()
    assert evaluate(stream(), stream(), advice=False).combined.others["jf"]["J&F"] == 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * next(stream()).nbytes


def test_the_polygons_that_ultralytics_saves_are_its_masks(tmp_path):
    torch, engine = pytest.importorskip("torch"), pytest.importorskip("ultralytics.engine.results")
    truth = np.where(TRUTH == 1, 1, 2 * np.roll(rectangle(0, 30), 35, axis=0))
    for frame, image in enumerate(truth, 1):
        masks = image == IDS[:, None, None]
        boxes = torch.tensor(np.column_stack((corners(masks), IDS, [0.9, 0.8], [0, 0])))
        saved = engine.Results(
            np.dstack([image] * 3), "", {0: "a"}, boxes=boxes, masks=torch.tensor(masks).float()
        )
        saved.save_txt(tmp_path / "labels" / f"clip_{frame}.txt", save_conf=True)
    assert evaluate(truth, tmp_path / "labels", advice=False).combined.others["jf"]["J&F"] == 1


def test_polygons_as_the_truth_need_the_images_size(tmp_path):
    for frame in (1, 2):
        write(tmp_path / "a" / f"clip_{frame}.txt", "0 0.1 0.1 0.5 0.1 0.5 0.3 0.3 0.5 0.1 0.5 7\n")
    assert "--image-size W H" in cli("eval", tmp_path / "a", tmp_path / "a").error
    y, x = np.mgrid[:10, :10]
    inside = (np.minimum(x, y) >= 1) & (np.maximum(x, y) <= 5) & (x + y <= 8)
    assert figures(evaluate(tmp_path / "a", [{7: inside}] * 2, image_size=(10, 10), advice=False))[0] == 0
    assert figures(evaluate(tmp_path / "a", tmp_path / "a", shape="box", advice=False))[0] == 0
