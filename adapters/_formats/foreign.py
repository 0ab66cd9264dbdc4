"""Text that is not read here. It is recognised only to say what it is, and how to bring it in."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from .._files.sources import Content, File
from .._files.text import AS_TABLE, BY_SUFFIX
from .._messages import InputError, Remedy, Text, quoted, refusal
from .._rows import Rows
from .source import Format, Source

_HEAD = 1 << 16
_AS_POINTS = "write a CSV table with a row for each point, under the header frame,id,x,y"
# A title may begin with a bracket too, but then no key, number or further bracket follows.
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*(\{\s*["}]|\[|\]\s*$))')
_JSON_BY_KEY = {
    rb'"(image_id|category_id|images|annotations)"': "JSON in the manner of COCO, TAO or YouTube-VIS",
    rb'"(shapes|imagePath)"': "JSON in the manner of LabelMe",
    rb'"(figures|framesCount)"': "JSON in the manner of Supervisely",
}
_XML_BY_ROOT = {
    "root": f"XML, perhaps the ISBI particle tracking challenge's; {_AS_POINTS}",
    "TrackMate": "TrackMate's XML; in TrackMate, export the table of spots as CSV",
    "Tracks": "TrackMate's XML of tracks; in TrackMate, export the table of spots as CSV",
    "annotation": f"Pascal VOC's or ImageNet VID's XML for one image; {AS_TABLE}",
    "sequence": f"XML in the manner of UA-DETRAC; {AS_TABLE}",
    "dataset": f"XML in the manner of PETS, CAVIAR or dlib; {AS_TABLE}",
    "viper": f"ViPER's XML; {AS_TABLE}",
    "Workbook": "an Excel workbook in XML; save the sheet as CSV",
}
# KITTI's object labels are a class and 14 numbers, or 15 with a score. DeepStream's tracker adds an id.
_CLASS_FIRST = re.compile(rb"\s*[A-Za-z][\w-]*(?: [A-Za-z][\w-]*)*((?: +-?\d[\d.e+-]*){14,19}) *(?:[\r\n]|$)")
_TRACKED = re.compile(rb" +\d+ +0\.0+ +0 +0\.0+ ")


def xml_kind(root: str) -> str:
    """What XML with this first element is, and the way in."""
    return _XML_BY_ROOT.get(root) or (
        f"XML that begins with {quoted(root)}, which is not CVAT's, the only XML that is read; {AS_TABLE}"
    )


def _kind(content: Content) -> Text | None:
    head = content.head(_HEAD)
    if _JSON.match(head):
        name = next((name for key, name in _JSON_BY_KEY.items() if re.search(key, head)), "JSON")
        return (
            f"{name}, but the only JSON that is read is nuScenes', BDD100K's and Label Studio's; {AS_TABLE}"
        )
    if not (row := _CLASS_FIRST.match(head)):
        return None
    if _TRACKED.match(row[1]) and len(row[1].split()) > 15:
        return (
            "DeepStream's tracker output, which has a file per frame; join the files into one, with the "
            "frame's number (from 0) before each row, and pass ",
            Remedy(tracker_format="frame,class,id,_,_,_,left,top,right,bottom"),
        )
    if content.data.count(b"\n", 0, _HEAD) and not re.search(r"\d\.txt$", content.label):
        return None  # a table whose first column is a name
    return (
        "KITTI's or DeepStream's labels for one image, with a file per frame and no ids, so these are "
        "detections, not tracks; run a tracker on them"
    )


def unread_among(files: Sequence[File]) -> Text:
    """For a folder that lacks what was looked for: a sentence on a file that is not read, or nothing."""
    for file, _ in files:
        if kind := BY_SUFFIX.get(file.suffix.lower()):
            return f". {file} is {kind}"
    texts = [
        entry for entry in files if entry[0].suffix.lower() in (".txt", ".json", ".jsonl") and entry[1].size
    ]
    for file, read in texts[:3]:
        with suppress(InputError):
            if text := _kind(read()):
                return f". {file} is ", text
    return ""


def _first(source: Source) -> Content:
    return next((part for part in source.content.parts if part.data), source.content)


def read(source: Source) -> Rows:
    raise refusal("wrong-format", _first(source).label, "is ", _kind(_first(source)) or "")


FORMAT = Format("foreign", (), lambda source: _kind(_first(source)) is not None, read, selectable=False)
