"""What TrackEval's run scripts set for each dataset, beyond the defaults of its classes."""

from __future__ import annotations

import copy
import importlib
import inspect
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from tgospa_eval._internal import nearest

from .._errors import InputError, MissingExtraError
from ..trackeval import datasets, metrics
from ..trackeval._host import missing_module

_NEEDS = {"JAndF": ("pycocotools", "cv2", "skimage")}  # imported only once a sequence is scored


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


def builtin_dataset(name: str) -> Any:
    """None if only TrackEval has it."""
    return next(
        (getattr(datasets, known) for known in datasets.__all__ if _plain(known) == _plain(name)), None
    )


def is_builtin_metric(name: str) -> bool:
    return _plain(name) in map(_plain, metrics.__all__)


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
    choices = f"{nearest(name, classes)}; choose from {', '.join(classes)}"
    raise InputError(f"unknown {kind} {name!r}{choices}", code="bad-option")
