"""The metrics of the table. Each has its own module, and one line here."""

from __future__ import annotations

from .amota import Amota
from .base import Metric, ratio
from .clear import Clear
from .count import Count
from .hota import Hota
from .identity import Identity
from .inputs import MetricInput, Objects, TrackRows
from .jf import JAndF
from .tgospa import Tgospa

__all__ = [
    "METRICS",
    "Amota",
    "Hota",
    "Metric",
    "MetricInput",
    "Objects",
    "Tgospa",
    "TrackRows",
    "named_metric",
    "ratio",
]

METRICS: dict[str, Metric] = {
    metric.name: metric for metric in (Tgospa(), Hota(), Clear(), Identity(), JAndF(), Amota(), Count())
}


def named_metric(text: str) -> Metric | None:
    """The metric that has this name or this headline figure, in any letter case."""
    name = text.strip().lower()
    return next((known for known in METRICS.values() if name in (known.name, known.headline.lower())), None)
