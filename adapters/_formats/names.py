"""What videos and classes are called, where the input leaves a choice."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from tgospa_eval._internal import Labels

from .._rows import class_label
from .source import Source


def video_names(paths: Sequence[tuple[str, ...]]) -> list[str]:
    """From the parts of distinct paths. Namesakes get their folders too, as in cam1_video."""
    names, depth = [path[-1] if path else "" for path in paths], 1
    while len(uses := Counter(names)) < len(names):
        if (depth := depth + 1) > max(map(len, paths)):
            return [name if uses[name] == 1 else f"{name}_{k}" for k, name in enumerate(names, 1)]
        names = [
            name if uses[name] == 1 else "_".join(path[-depth:])
            for name, path in zip(names, paths, strict=True)
        ]
    return names


def choose_classes(source: Source, numbers: Labels | None, names: Labels | None) -> Labels | None:
    """Of a class's number and its name, the name if the ground truth or the options speak in names.

    What a class map renames comes first.
    """
    if names is None:
        return numbers
    settings = source.settings
    renamed = {old.lower() for old in settings.class_map_for(source.side)}
    is_asked = settings.class_id is not None and isinstance(class_label(settings.class_id), str)
    wants_names = is_asked or numbers is None or _has_names(source)

    def choose(number: object, name: object) -> object:
        if str(number) not in renamed and (wants_names or str(name).lower() in renamed):
            return class_label(str(name))
        return number

    pairs = [*zip([None] * len(names) if numbers is None else numbers.tolist(), map(str, names), strict=True)]
    chosen = {pair: choose(*pair) for pair in {*pairs}}
    if all(label == number for (number, _), label in chosen.items()):
        return numbers
    return np.array([chosen[pair] for pair in pairs], dtype=object)


def _has_names(source: Source) -> bool:
    classes = None if source.truth is None else source.truth.classes
    if classes is None or classes.dtype != object:
        return False
    return not len(classes) or any(isinstance(label, str) for label in classes)
