"""Tiny data sets in nuScenes' layout. The ego vehicle stands at the origin."""

import json

from .files import write

SECONDS = (0, 0.5, 1, 2, 2.5)  # of a scene's samples
CATEGORIES = {
    "car": "vehicle.car",
    "truck": "vehicle.truck",
    "bicycle": "vehicle.bicycle",
    "pedestrian": "human.pedestrian.adult",
    "stroller": "human.pedestrian.stroller",
    "rack": "static_object.bicycle_rack",
}


def box(frame, track, x, y=0.0, z=0.0, name="car", scene="a", **fields):
    """For either side."""
    return {
        "sample_token": f"{scene}{frame}",
        **{"translation": [x, y, z], "size": [2, 4, 1.5], "rotation": [1, 0, 0, 0]},
        **{"tracking_id": track, "tracking_name": name, "tracking_score": 0.5},
        **fields,
    }


def tables(boxes, scenes="abc"):
    samples = [
        {"token": f"{scene}{frame}", "scene_token": scene, "timestamp": int(1e6 * (10 * k + time))}
        for k, scene in enumerate(scenes)
        for frame, time in enumerate(SECONDS)
    ]
    captures = [
        {"sample_token": sample["token"], "ego_pose_token": pose, "calibrated_sensor_token": sensor}
        | {"is_key_frame": is_key}
        for sample in samples
        for pose, sensor, is_key in (
            ("here", "LIDAR_TOP", True),
            ("far", "LIDAR_TOP", False),
            ("far", "CAM", True),
        )
    ]
    kinds = {str(each["tracking_id"]): each["tracking_name"] for each in boxes}
    return {
        "scene": [{"token": scene, "name": f"scene-{scene}"} for scene in scenes],
        "sample": samples[::-1],
        "sensor": [{"token": name, "channel": name} for name in ("LIDAR_TOP", "CAM")],
        "calibrated_sensor": [{"token": name, "sensor_token": name} for name in ("LIDAR_TOP", "CAM")],
        "sample_data": captures,
        "ego_pose": [
            {"token": "here", "translation": [0, 0, 0]},
            {"token": "far", "translation": [900, 0, 0]},
        ],
        "category": [{"token": token, "name": name} for token, name in CATEGORIES.items()],
        "instance": [{"token": token, "category_token": name} for token, name in kinds.items()],
        "sample_annotation": [
            {"instance_token": str(each["tracking_id"]), "num_lidar_pts": 3, "num_radar_pts": 0}
            | {key: value for key, value in each.items() if not key.startswith("tracking")}
            for each in boxes
        ],
    }


def result(boxes, scenes="ab"):
    samples = {f"{scene}{frame}": [] for scene in scenes for frame in range(len(SECONDS))}
    for each in boxes:
        samples[each["sample_token"]].append(each)
    return {"meta": {"use_lidar": True}, "results": samples}


def write_json(path, content):
    return write(path, content if isinstance(content, str | bytes) else json.dumps(content))


def write_tables(folder, boxes):
    for name, rows in tables(boxes).items():
        write_json(folder / f"{name}.json", rows)
    return folder
