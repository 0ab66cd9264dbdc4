"""What the names in a header mean. They are compared without case, punctuation or a unit in brackets."""

from __future__ import annotations

from collections.abc import Collection, Sequence

_FRAME = (
    *("frame", "frameid", "framenumber", "frameno", "framenum", "frameidx", "frameindex"),
    *("timestep", "step", "t", "time", "k"),
)
_ID = ("trackid", "trackerid", "track", "objectid", "objid", "targetid", "identity", "id")
_MARK = ("conf", "confidence", "score", "mark", "flag", "consider", "notignored", "active")
_CLASS = ("class", "classid", "cls", "category", "categoryid", "label", "type")
# A name added here would change the value of point files that have it.
NOT_COORDINATES = {
    *(*_MARK, *_CLASS, *_FRAME, *_ID, "", "index", "unnamed0", "timestamp", "visibility", "probability"),
    *("weight", "parent", "parentid", "team"),
}

# In each list an earlier name wins, so add new ones at the end.
_TIME = ("timestamp", "times", "timesec", "timeseconds", "timestamps", "seconds", "datetime", "date")
FRAME = (
    *_FRAME,
    "frames",
    "framenr",
    "frameidentifier",
    "fid",
    "fr",
    "fn",
    "imageid",
    "imgid",
    "bild",
    *_TIME,
)
TIME = {"t", "time", *_TIME}
ID = (
    *(*_ID, "particle", "tid", "trackidx", "trackindex", "tracknumber", "trackno", "tracklet", "trajectory"),
    *("target", "object", "obj", "individual", "nr"),
)
MARK = (*_MARK, "valid", "isvalid", "isactive", "considered", "confidencescore")
CONFIDENCE = ("existence", "existenceprobability", "probability", "prob", *_MARK[:3], "confidencescore")
CLASS = (*_CLASS, "classname", "categoryname", "objectclass", "objectcategory", "objecttype")
SEQUENCE = tuple(thing + end for end in ("", "name", "id") for thing in ("sequence", "video"))
CAMERA = tuple(thing + end for end in ("", "id", "name") for thing in ("camera", "cam"))
_UNITS = ("", "deg", "degrees", "rad", "radians")
ANGLE = (*(name + unit for name in ("angle", "rotation", "theta") for unit in _UNITS), "degrees", "radians")
# Columns without a role, which may say more of a row's class or corners.
COMPANIONS = {"classname", "xyxyxyxy", *(f"{axis}{corner}" for axis in "xy" for corner in range(5))}
VISIBILITY = ("visibility", "vis", "visibilityratio")
GEOGRAPHIC = {
    start + name + end
    for name in ("lat", "latitude", "lon", "long", "lng", "longitude")
    for start in ("", "gps")
    for end in ("", "deg")
}


def _flags(*names: str) -> set[str]:
    return {start + name for start in ("", "is") for name in names}


# Where one of these is set, the row's object is not there, or may not be meant to count.
SURELY_ABSENT = _flags("absent", "outside", "outofview", "outofframe", "deleted")
ABSENT = SURELY_ABSENT | _flags(
    "lost", "ignore", "ignored", "crowd", "dontcare", "missing", "invisible", "hidden"
)
# And so it may be where one of the others is 0.
FLAGS = (
    ABSENT | _flags("present", "visible", "exists", "valid", "active", "inview", "inframe") | {*VISIBILITY}
)

# Any other name that ends in "id" is a track's, as in person_id.
_OTHER_IDS = {
    *(f"{thing}id" for thing in ("camera", "cam", "video", "sequence", "seq", "scene", "file", "sensor")),
    *(
        f"{thing}id"
        for thing in ("parent", "team", "lane", "det", "detection", "run", "label", "type", "row")
    ),
    *("centroid", "grid", "invalid", *FRAME, *CLASS, *MARK),
}


def _spellings(*names: str) -> tuple[str, ...]:
    return tuple(prefix + name for prefix in ("bb", "bbox", "box", "") for name in names)


def _centre(axis: str) -> tuple[str, ...]:
    words = ("c", "center", "centre", "centroid", "ctr", "mid")
    return _spellings(*(name for word in words for name in (word + axis, axis + word)))


_BOX = {
    "left": _spellings("left", "xmin", "x0", "x1", "tlx", "xtl", "minx", "topleftx", "xleft", "links", "l"),
    "top": _spellings("top", "ymin", "y0", "y1", "tly", "ytl", "miny", "toplefty", "ytop", "oben", "t"),
    "width": _spellings("width", "w", "breite"),
    "height": _spellings("height", "h", "höhe"),
    "right": _spellings("right", "xmax", "x2", "brx", "xbr", "maxx", "bottomrightx", "xright", "x1", "r"),
    "bottom": _spellings("bottom", "ymax", "y2", "bry", "ybr", "maxy", "bottomrighty", "ybottom", "y1", "b"),
    "cx": _centre("x"),
    "cy": _centre("y"),
}
BOX_FORMS = (
    ("left", "top", "width", "height"),
    ("left", "top", "right", "bottom"),
    ("cx", "cy", "width", "height"),
)
# A bare x and y are the last resort, since MOTChallenge's own header has them for the world's.
_BARE = _BOX | {"left": (*_BOX["left"], *_spellings("x")), "top": (*_BOX["top"], *_spellings("y"))}
# With those, r and b are sooner a radius or colours.
_BARE |= {role: tuple(name for name in _BOX[role] if len(name) > 1) for role in ("right", "bottom")}
_KNOWN = {*FRAME, *ID, *MARK, *CONFIDENCE, *CLASS, "z", *(name for names in _BARE.values() for name in names)}
_MOSTLY = 0.6  # of a line's words; a title may mention a frame or an id too


def column(header: Sequence[str], names: Sequence[str], taken: Collection[int] = ()) -> int | None:
    """Where the header has the first of these names that it has."""
    places = (k for name in names if name in header for k, found in enumerate(header) if found == name)
    return next((k for k in places if k not in taken), None)


def key_columns(header: list[str]) -> tuple[int, ...] | None:
    """The columns of the frame and the id. One object needs no id, if no column could be one."""
    frame, label = column(header, FRAME), id_column(header)
    if frame is None:
        return None
    if header[frame - 1 : frame + 1] == ["l", "t"]:  # left and top, if they can be
        frame = frame if (other := column(header, FRAME, [frame])) is None else other
    if label is not None:
        return frame, label
    has_place = {"x", "y"} <= {*header} or box_columns(header, [frame])
    return (frame,) if has_place and {*header} <= {*_KNOWN, *FLAGS, *SEQUENCE, *CAMERA, ""} else None


def id_column(header: Sequence[str]) -> int | None:
    if (label := column(header, ID)) is not None:
        return label
    others = [k for k, name in enumerate(header) if name.endswith("id") and name not in _OTHER_IDS]
    return others[0] if len(others) == 1 else None


def box_columns(header: Sequence[str], keys: Collection[int]) -> dict[str, int] | None:
    """A box's columns by role, in the first form that the header has whole."""
    for spellings in (_BOX, _BARE):
        for form in BOX_FORMS:
            found: dict[str, int] = {}
            for role in form:
                if (place := column(header, spellings[role], (*keys, *found.values()))) is not None:
                    found[role] = place
            if len(found) == len(form):
                return found
    return None


def missing_from_box(header: Sequence[str], keys: Collection[int]) -> list[str]:
    """The roles that the header lacks, in the form of which it has most."""
    lacking = ([role for role in form if column(header, _BARE[role], keys) is None] for form in BOX_FORMS)
    return min(lacking, key=len)


def far_corner(header: Sequence[str], taken: Collection[int]) -> list[int]:
    """The columns of a right and a bottom edge, as far as there are any."""
    return [
        place for role in ("right", "bottom") if (place := column(header, _BARE[role], taken)) is not None
    ]


def has_size(header: Sequence[str]) -> bool:
    return all(column(header, _BOX[role]) is not None for role in ("width", "height"))


def has_unknown_place(header: Sequence[str]) -> bool:
    """Whether it has MOTChallenge's order, but for two names before the size that mean nothing here."""
    in_place = [column(header, names) for names in (FRAME, _BOX["width"], _BOX["height"])] == [0, 4, 5]
    return in_place and key_columns([*header]) == (0, 1) and not _KNOWN & {*header[2:4]}


def mostly_known(header: Sequence[str]) -> bool:
    """Whether these are columns' names, rather than the words of a title."""
    return sum(name in _KNOWN for name in header) >= max(3, _MOSTLY * len(header))


def trackpy_features(header: Sequence[str]) -> set[str]:
    """In trackpy's tables, the columns that describe a spot's look. They are no coordinates."""
    if not {"particle", "x", "y", "mass"} <= {*header}:
        return set()
    by_axis = {name + axis for name in ("size", "ep") for axis in ("", "x", "y", "z")}
    return {"mass", "ecc", "signal", "rawmass", "unnamed0", "frame1", *by_axis}
