"""One tiny scene, written in the layout of each of TrackEval's datasets.

A writer takes a folder, which gets `gt` and `trackers`, and gives the dataset's other settings.
"""

import json

import numpy as np

from .files import text, write

FRAMES, HEIGHT, WIDTH = 6, 100, 320
# (frame, id, left, top, width, height). Track 1 is followed at IoU 0.9, and renamed after four frames.
# Track 2 is followed at IoU 0.45, between the thresholds in use. YouTube-VIS calls both small; TAO does not.
TRUTH = [(t, k, 100 * k + t, 0, 50, 100) for t in range(FRAMES) for k in (1, 2)]
TRACKER = [(t, 3 if k == 1 and t > 3 else k, x, y, w, 90 if k == 1 else 45) for t, k, x, y, w, _ in TRUTH]
COST = 4 * 0.1**2 + 16 * 0.125  # a switch would cost more than the last two matches gain


def _pixels(row):
    _, _, left, top, width, height = row
    pixels = np.zeros((HEIGHT, WIDTH), np.uint8, order="F")
    pixels[top : top + height, left : left + width] = 1
    return pixels


def _rle(row):
    from pycocotools import mask

    return mask.encode(_pixels(row))["counts"].decode()


def _json(path, content):
    write(path, json.dumps(content))


def _mot_layout(folder, truth, tracker):
    write(folder / "gt/clip/gt/gt.txt", truth)
    write(folder / "gt/clip/seqinfo.ini", f"[Sequence]\nseqLength={FRAMES}\n")
    write(folder / "trackers/mine/data/clip.txt", tracker)
    return {"SKIP_SPLIT_FOL": True, "SEQMAP_FILE": str(write(folder / "map.txt", "name\nclip\n"))}


def mot(folder):
    return _mot_layout(folder, *([[t + 1, *rest, 1, 1, 1] for t, *rest in rows] for rows in (TRUTH, TRACKER)))


def _mots_text(rows, first, *kind):
    return text([[row[0] + first, row[1], *kind, HEIGHT, WIDTH, _rle(row)] for row in rows], " ")


def mots(folder):
    return _mot_layout(folder, _mots_text(TRUTH, 1, 2), _mots_text(TRACKER, 1, 2))


def kitti(folder):
    for path, rows in (("gt/label_02", TRUTH), ("trackers/mine/data", TRACKER)):
        lines = [[t, k, "Car", 0, 0, 0, x, y, x + w, y + h, *[1] * 8] for t, k, x, y, w, h in rows]
        write(folder / path / "0000.txt", text(lines, " "))
    write(folder / "gt/evaluate_tracking.seqmap.training", f"0000 empty 000000 {FRAMES:06}\n")
    return {}


def kitti_mots(folder):
    write(folder / "gt/label_02/0000.txt", _mots_text(TRUTH, 0, 1))
    write(folder / "trackers/mine/data/0000.txt", _mots_text(TRACKER, 0, 1))
    write(folder / "gt/evaluate_mots.seqmap.val", f"0000 empty 000000 {FRAMES - 1:06}\n" * 2)
    return {}


def rob_mots(folder):
    write(folder / "gt/train/ovis/data/clip.txt", _mots_text(TRUTH, 0, 1, 1))
    write(folder / "gt/train/ovis/seqmap.txt", f"clip {FRAMES} {HEIGHT} {WIDTH}\n")
    write(folder / "gt/train/ovis/clsmap.txt", "1\n")
    write(folder / "trackers/train/mine/data/ovis/clip.txt", _mots_text(TRACKER, 0, 1, 1))
    return {"SUB_BENCHMARK": "ovis"}


def bdd(folder):
    for path, rows in (("gt", TRUTH), ("trackers/mine/data", TRACKER)):
        frames = [{"index": t, "labels": []} for t in range(FRAMES)]
        for t, k, x, y, w, h in rows:
            box = {"x1": x, "y1": y, "x2": x + w, "y2": y + h}
            frames[t]["labels"].append({"id": k, "category": "car", "box2d": box})
        _json(folder / path / "clip.json", frames)
    return {}


def davis(folder):
    from PIL import Image

    for path, rows in (("gt/clip", TRUTH), ("trackers/mine/data/clip", TRACKER)):
        (folder / path).mkdir(parents=True)
        for t in range(FRAMES):
            labels = sum(row[1] * _pixels(row) for row in rows if row[0] == t)
            Image.fromarray(labels).save(folder / path / f"{t:05}.png")
    return {}


_VIDEO = {"id": 1, "neg_category_ids": [], "not_exhaustive_category_ids": []}


def tao(folder):
    truth, tracker = (
        [
            {"image_id": t, "video_id": 1, "track_id": k, "category_id": 805, "bbox": box, "score": 1 / k}
            for t, k, *box in rows
        ]
        for rows in (TRUTH, TRACKER)
    )
    labels = {
        "videos": [_VIDEO | {"name": "clip"}],
        "images": [{"id": t, "video_id": 1, "frame_index": t} for t in range(FRAMES)],
        "tracks": [{"id": k, "category_id": 805, "video_id": 1} for k in (1, 2)],
        "categories": [{"id": 805, "name": "person"}],
        "annotations": truth,
    }
    _json(folder / "gt/labels.json", labels)
    _json(folder / "trackers/mine/data/found.json", tracker)
    return {}


def burst(folder):
    for path, rows in (("gt", TRUTH), ("trackers/mine/data", TRACKER)):
        sequence = _VIDEO | {
            "dataset": "made",
            "seq_name": "clip",
            "width": WIDTH,
            "height": HEIGHT,
            "annotated_image_paths": [f"frame{t}.jpg" for t in range(FRAMES)],
            "track_category_ids": {row[1]: 805 for row in rows},
            "segmentations": [
                {row[1]: {"rle": _rle(row), "score": 1 / row[1]} for row in rows if row[0] == t}
                for t in range(FRAMES)
            ],
        }
        _json(folder / path / "clip.json", {"split": "val", "sequences": [sequence]})
    return {}


def youtube_vis(folder):
    def tracks(rows, counts):
        for k in sorted({row[1] for row in rows}):
            masks = {row[0]: {"size": [HEIGHT, WIDTH], "counts": counts(row)} for row in rows if row[1] == k}
            track = {"id": k, "video_id": 1, "category_id": 1, "score": 1 / k}
            yield track | {"segmentations": [masks.get(t) for t in range(FRAMES)]}

    def run_lengths(row):  # the truth's boxes span whole columns
        return [row[2] * HEIGHT, row[4] * HEIGHT, (WIDTH - row[2] - row[4]) * HEIGHT]

    sizes = {"iscrowd": 0, "width": WIDTH, "height": HEIGHT, "areas": [5000] * FRAMES}
    labels = {
        "videos": [{"id": 1, "file_names": [f"clip/{t}.jpg" for t in range(FRAMES)]}],
        "categories": [{"id": 1, "name": "person"}],
        "annotations": [track | sizes for track in tracks(TRUTH, run_lengths)],
    }
    _json(folder / "gt/youtube_vis_val/labels.json", labels)
    _json(folder / "trackers/youtube_vis_val/mine/data/found.json", [*tracks(TRACKER, _rle)])
    return {"SPLIT_TO_EVAL": "val"}


def soccernet(folder, jersey="7"):
    """On the pitch, a box stands 0.1 m further for each pixel of its height."""

    def annotations(rows, jersey):
        for t, k, x, y, w, h in rows:
            feet = {f"{axis}_bottom_{side}": h / 10 if axis == "y" else x for axis in "xy" for side in _FEET}
            yield {
                "image_id": f"{t:010}",
                "track_id": k,
                "supercategory": "object",
                "category_id": 1,
                "attributes": {"role": "player", "team": "left", "jersey": jersey},
                "bbox_image": {"x": x, "y": y, "w": w, "h": h},
                "bbox_pitch": feet,
            }

    labelled = dict.fromkeys(("has_labeled_pitch", "has_labeled_camera", "has_labeled_person"), True)
    images = [labelled | {"image_id": f"{t:010}"} for t in range(FRAMES)]
    labels = {"categories": [], "images": images, "annotations": [*annotations(TRUTH, "7")]}
    _json(folder / "gt/valid/clip/Labels-GameState.json", labels)
    found = {"predictions": [*annotations(TRACKER, jersey)]}
    _json(folder / "trackers/SoccerNetGS-valid/mine/data/clip.json", found)
    return {}


_FEET = ("left", "middle", "right")
WRITERS = {
    "BDD100K": bdd,
    "BURST": burst,
    "BURST_OW": burst,
    "DAVIS": davis,
    "HeadTrackingChallenge": mot,
    "Kitti2DBox": kitti,
    "KittiMOTS": kitti_mots,
    "MotChallenge2DBox": mot,
    "MOTSChallenge": mots,
    "PersonPath22": mot,
    "RobMOTS": rob_mots,
    "SoccerNetGS": soccernet,
    "TAO": tao,
    "TAO_OW": tao,
    "YouTubeVIS": youtube_vis,
}


def write_dataset(name, folder, **options):
    """The settings with which TrackEval's class of this name reads the scene."""
    folders = {"GT_FOLDER": f"{folder}/gt/", "TRACKERS_FOLDER": f"{folder}/trackers/"}
    return folders | WRITERS[name](folder, **options)
