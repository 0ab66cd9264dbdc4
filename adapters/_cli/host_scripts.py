"""TrackEval's run scripts: their flags, and what they set for each dataset beyond its class's defaults."""

from __future__ import annotations

import argparse
import copy
import importlib
import inspect
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from .._fields import unknown_name
from .._messages import InputError, MissingExtraError, bad_option
from ..trackeval import metrics
from ..trackeval._host import missing_module
from .parser import Parser

_NEEDS = {"JAndF": ("pycocotools", "cv2", "skimage")}  # imported only once a sequence is scored
# Their defaults are None, like those of the paths, but they take several values.
_LISTS = ("TRACKERS_TO_EVAL", "CLASSES_TO_EVAL", "TRACKER_DISPLAY_NAMES", "SEQ_INFO")


@dataclass(frozen=True)
class Script:
    """`extras` are the metrics that it runs beyond HOTA, CLEAR and Identity."""

    extras: tuple[str, ...] = ()
    threshold: float = 0.5
    track_map: dict[str, Any] = field(default_factory=dict)
    distance: str = "iou"


_UNKNOWN = Script(distance="1 - similarity")
_SCRIPTS = {
    "BDD100K": Script(),
    "BURST": Script(("TrackMAP",)),
    "BURST_OW": Script(),
    "DAVIS": Script(("JAndF",)),
    "HeadTrackingChallenge": Script(("IDEucl",), threshold=0.4),
    "Kitti2DBox": Script(),
    "KittiMOTS": Script(),
    "MotChallenge2DBox": Script(),
    "MOTSChallenge": Script(),
    "PersonPath22": Script(),
    "RobMOTS": Script(),
    "TAO": Script(("TrackMAP",)),
    "TAO_OW": Script(),  # its script lists TrackMAP, but builds only HOTA
    "YouTubeVIS": Script(
        ("TrackMAP",),
        track_map={"USE_TIME_RANGES": False, "AREA_RANGES": [[0, 128**2], [128**2, 256**2], [256**2, 1e10]]},
    ),
}


def script_for(dataset: Any) -> Script:
    return _SCRIPTS.get(dataset.__name__, _UNKNOWN)


def is_builtin(name: str, module: Any) -> bool:
    """Whether our `datasets` or `metrics` has this class, or only TrackEval."""
    return _plain(name) in map(_plain, module.__all__)


def dataset_named(trackeval: Any, name: str) -> Any:
    try:
        return _class_named("dataset", name, trackeval.datasets)
    except InputError:
        if _plain(name) == "soccernetgs":
            raise MissingExtraError(
                "SoccerNetGS needs SoccerNet's fork in place of trackeval: pip install sn-trackeval"
            ) from None
        if _plain(name) in ("burst", "burstow"):  # TrackEval leaves them out where they fail to import
            _check_modules(name, ("pycocotools", "tabulate"))
        raise


def metric_named(trackeval: Any, name: str) -> Any:
    kind = _class_named("metric", name, trackeval.metrics)
    if trackeval.metrics is not metrics:
        _check_modules(kind.__name__, _NEEDS.get(kind.__name__, ()))
    return kind


def build_metric(kind: Any, script: Script, config: dict[str, Any]) -> Any:
    if "config" not in inspect.signature(kind).parameters:
        return kind()
    own = copy.deepcopy(script.track_map) if kind.__name__ == "TrackMAP" else {}
    metric = kind(own | {key: config[key] for key in ("METRICS", "THRESHOLD", "PRINT_CONFIG")})
    if kind.__name__ == "IDEucl":
        metric.eval_sequence = partial(_ideucl, copy.copy(metric))
    return metric


def _ideucl(metric: Any, data: dict[str, Any]) -> Any:
    """IDEucl is the share of the truth's path that is covered; TrackEval's fails where that is none."""
    if any((scores >= metric.threshold).any() for scores in data["similarity_scores"]):
        return metric.eval_sequence(data)
    return {"IDEucl": 0.0}


def _check_modules(purpose: str, modules: tuple[str, ...]) -> None:
    for module in modules:
        try:
            importlib.import_module(module)
        except ImportError as error:
            if error.name == module:
                raise missing_module(purpose, module) from None
            raise MissingExtraError(f"{purpose} needs {module}, which fails to import ({error})") from None


def _plain(name: str) -> str:
    return name.lower().replace("_", "").replace("-", "")


def _class_named(kind: str, name: str, module: Any) -> Any:
    classes = dict(inspect.getmembers(module, inspect.isclass))
    for known, found in classes.items():
        if _plain(known) == _plain(name):
            return found
    raise unknown_name(kind, name, classes)


def boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError(text)
    return text.lower() == "true"


def host_parser(dataset: str, defaults: dict[str, Any]) -> Parser:
    parser = Parser(prog=f"tgospa trackeval {dataset}", usage=argparse.SUPPRESS, add_help=False)
    group = parser.add_argument_group(f"TrackEval's flags for {dataset}")
    for key, default in defaults.items():
        kind: Any = {bool: boolean, int: int, float: float}.get(type(default), str)
        several = "+" if isinstance(default, list) or key in _LISTS else None
        shown = f"default {default}".replace("%", "%%")
        group.add_argument(
            f"--{key}", type=kind, nargs=several, default=argparse.SUPPRESS, metavar="X", help=shown
        )
    return parser


def host_config(
    parser: argparse.ArgumentParser,
    flags: list[str],
    stored: dict[str, Any],
    defaults: dict[str, Any],
    source: str,
) -> dict[str, Any]:
    """The flags' values, over those of the configuration file's [trackeval] table."""
    config: dict[str, Any] = {}
    for key, value in stored.items():
        if key not in defaults:
            seen = f"{source}: unknown key {key!r} in [trackeval]"
            raise bad_option(f"{seen}; see `{parser.prog} --help`")
        words = [f"--{key}", *map(str, value)] if isinstance(value, list) else [f"--{key}={value}"]
        try:
            config |= {key: value} if isinstance(value, dict) else vars(parser.parse_args(words))
        except InputError as error:
            raise error._with(before=f"{source}: in [trackeval], ") from None
    config |= vars(parser.parse_args(flags))
    if isinstance(config.get("SEQ_INFO"), list):
        config["SEQ_INFO"] = dict.fromkeys(config["SEQ_INFO"])
    return config
