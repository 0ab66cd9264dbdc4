"""The plots of results and of studies, as matplotlib figures."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from tgospa_eval import Curve, Result

from .._fields import parts_of
from .._messages import require
from .text import printable, with_gap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, for readers with colour blindness, with a dark red: its green would read as good.
COLOURS = {
    "localisation": "#0072b2",
    "missed": "#e69f00",
    "false": "#b2182b",
    "switching": "#cc79a7",
    "existence": "#56b4e9",
}
_LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")  # they differ too, for print in grey
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}  # for users' names
_UNMATCHED = "#d9dde3"
_WIDTH = 10.0
_MOST_BINS = 400
_MOST_LABELLED_TRACKS = 150
_MOST_VECTOR_BARS = 2500  # more are drawn as an image, which keeps the file small


def plot_costs(results: Mapping[str, Result], *, title: str | None = None) -> Figure:
    """The parts of the cost, stacked in one bar for each named sequence or tracker."""
    figure, axes = _figure(min(1.1 + 0.26 * len(results), 60), title)
    left = np.zeros(len(results))
    for part in parts_of(results.values()):
        costs = np.array([getattr(result, part) for result in results.values()])
        axes.barh(np.arange(len(results)), costs, 0.75, left, color=COLOURS[part], label=part)
        left = left + costs
    labels = [with_gap(shorten(name), result) for name, result in results.items()]
    axes.set_yticks(np.arange(len(results)), labels, **AS_TYPED)
    axes.set(
        xlabel="cost", xlim=(0, 1.02 * left.max(initial=0) or 1), ylim=(max(len(results), 1) - 0.5, -0.5)
    )
    _legend(axes)
    return figure


def plot_costs_over_time(result: Result, *, title: str | None = None) -> Figure:
    """The parts of the cost per frame, stacked. A long sequence is averaged over bins of frames."""
    table = result.breakdown().frames
    figure, axes = _figure(2.6, title)
    frames = table["frame"] if len(table["frame"]) else np.zeros(1, dtype=np.int64)
    first, length = int(frames.min()), int(frames.max()) - int(frames.min()) + 1
    step = -(-length // _MOST_BINS)
    edges = np.append(np.arange(0, length, step), length)
    below = np.zeros(len(edges) - 1)
    for part in parts_of([result]):
        costs = np.bincount((table["frame"] - first) // step, table[part], len(below))
        above, style = below + costs / np.diff(edges), {"color": COLOURS[part], "label": part, "linewidth": 0}
        axes.stairs(above, edges + (first - 0.5), baseline=below, fill=True, **style)
        below = above
    axes.set(
        xlabel=with_gap("frame", result),
        ylabel="cost per frame" + (f"\n(mean of {step:,})" if step > 1 else ""),
    )
    axes.margins(x=0)
    _legend(axes)
    return figure


def plot_timeline(result: Result, *, title: str | None = None) -> Figure:
    """A row per truth track, coloured by the estimate that holds it, grey where missed, with its switches."""
    breakdown = result.breakdown()
    tracks, spans, switches = breakdown.truth_tracks, breakdown.spans, breakdown.switches
    order = np.argsort(tracks["first_frame"], kind="stable")
    names = _truth_names(tracks)
    row_of = {names[track]: row for row, track in enumerate(order)}
    labelled = len(row_of) <= _MOST_LABELLED_TRACKS
    figure, axes = _figure(1.2 + 0.14 * min(len(row_of), _MOST_LABELLED_TRACKS), title)

    def rows(table: Mapping[str, Any]) -> Any:
        return np.array([row_of[label] for label in _truth_names(table)], dtype=float)

    present = breakdown._presence()
    _bars(axes, rows(present), present, np.ones(len(present["truth_id"])), _UNMATCHED).set_label("missed")
    span_rows, estimates = rows(spans), spans["estimate_id"].tolist()
    colours = _estimate_colours(estimates)
    _bars(axes, span_rows, spans, spans["share"], colours)
    axes.plot(switches["frame"] - 0.5, rows(switches), "k|", markersize=8 if labelled else 2, label="switch")
    axes.margins(x=0.005)
    axes.autoscale_view()
    axes.set(xlabel=with_gap("frame", result), ylabel="truth track", ylim=(max(len(row_of), 1) - 0.3, -0.7))
    axes.set_yticks([])
    if labelled:
        small = {"fontsize": 7, "va": "center", **AS_TYPED}
        axes.set_yticks(list(row_of.values()), [shorten(label, 16) for label in row_of], **small)
        per_letter = np.diff(axes.get_xlim())[0] / 130
        for row, first, last, label in zip(
            span_rows, spans["first_frame"], spans["last_frame"], estimates, strict=True
        ):
            text = shorten(label, 16)
            if last - first + 1 > (len(text) + 1) * per_letter:
                axes.text(first / 2 + last / 2, row, text, ha="center", in_layout=False, **small)
    _legend(axes)
    return figure


def plot_over_time(curves: Curve | Mapping[str, Curve], *, title: str | None = None) -> Figure:
    """The result of `over_time` above its parts. Several curves, by name, get a line each."""
    named = {"": curves} if isinstance(curves, Curve) else dict(curves)
    if len({curve.parameters for curve in named.values()}) != 1:
        raise ValueError("plot_over_time needs at least one curve, and the same parameters for all")
    is_uncertain = any(curve.existence.any() for curve in named.values())
    parts, figure = [part for part in COLOURS if is_uncertain or part != "existence"], new_figure(5.6)
    layout: Any = [["value"] * len(parts), parts]
    panels = figure.subplot_mosaic(layout, height_ratios=(3, 2))
    for part, axes in panels.items():
        for curve, colour, dashes in zip(named.values(), cycle(_LINE_COLOURS), cycle(_DASHES)):
            figures = getattr(curve, part)
            marker = "o" if len(figures) == 1 else ""
            axes.plot(np.arange(1, len(figures) + 1), figures, marker=marker, color=colour, linestyle=dashes)
        axes.set(xlabel="step", ylabel="TGOSPA" if part == "value" else part, ylim=(0, None))
        axes.locator_params("x", integer=True)
        axes.margins(x=0)
        axes.spines[["top", "right"]].set_visible(False)
    labels = [_curve_label(name, curve) for name, curve in named.items()]
    texts = panels["value"].legend(panels["value"].lines, labels, frameon=False, fontsize=9).get_texts()
    for text in [*texts, panels["value"].set_title(printable(title or "")[:100], loc="left")]:
        text.set(**AS_TYPED)
    return figure


def _curve_label(name: str, curve: Curve) -> str:
    summary = f"overall {curve.overall:.4g}" + ("" if curve.status == "optimal" else ", approximate")
    return f"{printable(name)[:60]} ({summary})" if name != "" else summary


def _truth_names(table: Mapping[str, Any]) -> list[Any]:
    """With several cameras, a track has a row for each."""
    if "camera" not in table:
        return table["truth_id"].tolist()
    return [f"{label} in {camera}" for label, camera in zip(table["truth_id"], table["camera"], strict=True)]


def _estimate_colours(estimates: list[Any]) -> Any:
    """Light hues a golden angle apart, so that estimates which follow each other on a track differ."""
    from matplotlib.colors import hsv_to_rgb

    numbers: dict[Any, int] = {}
    turn = np.array([numbers.setdefault(label, len(numbers)) for label in estimates]) * (3 - math.sqrt(5)) / 2
    return hsv_to_rgb(np.column_stack(((turn + 0.55) % 1, np.full(len(turn), 0.5), np.full(len(turn), 0.92))))


def _bars(axes: Any, rows: Any, table: Mapping[str, Any], share: Any, colours: Any) -> Any:
    """Bars from first to last frame. Those that share a track at one time are stacked within its row."""
    from matplotlib.collections import PolyCollection

    left, right, top = table["first_frame"] - 0.5, table["last_frame"] + 0.5, rows - 0.42
    partial = np.flatnonzero(share < 1)
    for place, bar in enumerate(partial):
        earlier = partial[:place]
        beside = earlier[
            (rows[earlier] == rows[bar]) & (right[earlier] > left[bar]) & (left[earlier] < right[bar])
        ]
        if np.isclose(top[beside], top[bar]).any():
            top[bar] += 0.84 * min(share[beside].sum(), 1 - share[bar])
    bottom = top + 0.84 * share
    corners = np.stack(
        [np.column_stack(pair) for pair in ((left, top), (right, top), (right, bottom), (left, bottom))], 1
    )
    bars = PolyCollection(
        list(corners), facecolors=colours, linewidths=0, rasterized=len(rows) > _MOST_VECTOR_BARS
    )
    return axes.add_collection(bars)


def new_figure(height: float) -> Figure:
    return require("matplotlib.figure", "report", "plotting").Figure((_WIDTH, height), layout="constrained")


def render(figure: Figure, kind: str, **options: Any) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the picture shows as much
        figure.savefig(stream, format=kind, dpi=150, **options)
    return stream.getvalue()


def _figure(height: float, title: str | None) -> tuple[Figure, Any]:
    figure = new_figure(height)
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    if title:
        axes.set_title(shorten(title), loc="left", **AS_TYPED)
    return figure, axes


def _legend(axes: Any) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, borderaxespad=0, fontsize=9)


def shorten(name: object, most: int = 44) -> str:
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"
