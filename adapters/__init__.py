"""Everything that faces outward: file formats, hosts, leaderboards, reports, the command line."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._limits import Limits
from ._messages import InputError, InputWarning

if TYPE_CHECKING:
    from ._api.comparison import Comparison, compare
    from ._api.diagnosis import Diagnosis, diagnose
    from ._api.evaluation import Evaluation, evaluate
    from ._api.reading import read
    from ._api.scorer import Scorer

__all__ = [
    "Comparison",
    "Diagnosis",
    "Evaluation",
    "InputError",
    "InputWarning",
    "Limits",
    "Scorer",
    "compare",
    "diagnose",
    "evaluate",
    "read",
]

# Imported when first used, since the command prepares the process before numpy is loaded.
_LATE = {
    "Comparison": "comparison",
    "compare": "comparison",
    "Diagnosis": "diagnosis",
    "diagnose": "diagnosis",
}
_LATE |= {"Evaluation": "evaluation", "evaluate": "evaluation", "Scorer": "scorer", "read": "reading"}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"._api.{_LATE[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATE})
