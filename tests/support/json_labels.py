"""Small files of BDD100K and Label Studio."""


def bdd_label(track, left, category="car", width=20, **fields):
    corners = {"x1": left, "y1": 0, "x2": left + width, "y2": 40}
    return {"id": track, "category": category, "box2d": corners, **fields}


def bdd_video(frames, name="clip", keys=("videoName", "frameIndex")):
    return [{keys[0]: name, keys[1]: index, "labels": labels} for index, labels in enumerate(frames)]


def key_frame(frame, x=10, enabled=True, **fields):
    return {"frame": frame, "enabled": enabled, "x": x, "y": 20, "width": 10, "height": 30, **fields}


def studio_task(*tracks, video="clip", **value):
    """A track is a list of key frames."""
    regions = [
        {"id": f"r{k}", "type": "videorectangle", "value": {"framesCount": 8, **value, "sequence": keys}}
        for k, keys in enumerate(tracks)
    ]
    return {"data": {"video": f"/data/upload/1/3fa9c2d1-{video}.mp4"}, "annotations": [{"result": regions}]}
