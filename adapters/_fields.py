"""The columns that a table can show, by their usual names, and the bounds that `--require` sets on them."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from tgospa_eval import Result
from tgospa_eval._internal import METRICS, nearest

from ._messages import Flag, InputError, bad_option, quoted

_USUAL_NAMES = {"CLR_TP": "TP", "CLR_FP": "FP", "CLR_FN": "FN", "CLR_Re": "Rcll", "CLR_Pr": "Prcn"}
_USUAL_NAMES |= {"IDs": "Tracker_IDs"}  # in papers, IDs are switches
_ALIASES = {"ids": "idsw", "recall": "rcll", "precision": "prcn", "fm": "frag"}
# The parts of TGOSPA's cost, with their titles.
PARTS = {
    "localisation": "Loc",
    "missed": "Missed",
    "false": "False",
    "switching": "Switch",
    "existence": "Exist",
}
_PAPER = ("deta", "assa", "idsw", "frag", "mt", "ml", "fp", "fn")
_RELATIONS = {">=": operator.ge, "<=": operator.le, "==": operator.eq, ">": operator.gt, "<": operator.lt}
_FORM = re.compile(r"(.+?)\s*([<>=]=|[<>])\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)")
_ROUNDING = 1e-12  # 0.57 in percent is 56.99999999999999


class Field(NamedTuple):
    """`key` is its name among the metric's figures, and `kind` is as in `Metric.fields`."""

    title: str
    metric: str
    key: str
    kind: str

    @property
    def unit(self) -> int:
        """A table shows ratios in percent."""
        return 100 if "%" in self.kind else 1


def parts_of(results: Iterable[Result]) -> list[str]:
    """Existence is a part of the cost only where probabilities were given."""
    is_uncertain = any(result._has_existence for result in results)
    return [part for part in PARTS if is_uncertain or part != "existence"]


# CLEAR's figures, as papers on masks call them.
_OF_MOTS = {
    title.lower(): Field(title, "clear", key, "%+")
    for title, key in (("sMOTSA", "sMOTA"), ("MOTSA", "MOTA"), ("MOTSP", "MOTP"))
}


def fields_of(metric: str) -> list[Field]:
    if metric == "tgospa":
        parts = (Field(title, metric, key, "cost-") for key, title in PARTS.items())
        return [Field("TGOSPA", metric, "value", ".-"), *parts]
    return [
        Field(_USUAL_NAMES.get(key, key.upper() if key.islower() else key), metric, key, kind)
        for key, kind in METRICS[metric].fields.items()
    ]


def unknown_name(kind: str, given: object, choices: Collection[str]) -> InputError:
    hint = f"{nearest(given, choices)}; choose from {', '.join(choices)}"
    return bad_option(f"unknown {kind} {given!r}{hint}")


def _candidates(name: str, metrics: Iterable[str]) -> list[Field]:
    """Several metrics may have a figure of one name. A metric's own name stands for its headline figure."""
    names = {name, _ALIASES.get(name), METRICS[name].headline.lower() if name in METRICS else None}
    if name in _OF_MOTS and "clear" in metrics:
        return [_OF_MOTS[name]]
    return [field for metric in metrics for field in fields_of(metric) if names & _spellings(field)]


def _spellings(field: Field) -> set[str]:
    key = field.title.lower() if field.metric == "count" else field.key.lower()
    return {field.title.lower(), key, _ALIASES.get(key, key)}


def check_fields(names: Sequence[str]) -> None:
    for name in names:
        if name != "paper" and not _candidates(name, METRICS):
            titles = dict.fromkeys(["paper", *(field.title for each in METRICS for field in fields_of(each))])
            raise unknown_name("field", name, titles)


def metrics_for(names: Sequence[str], usual: Sequence[str]) -> set[str]:
    """The `usual` metrics, and those that the fields need beyond them."""
    needed = {*usual}
    for name in names:
        if name == "paper" and len(usual) == 1:  # a benchmark with metrics of its own keeps to those
            needed |= {key for key, metric in METRICS.items() if metric.for_boxes}
        elif name != "paper" and not _candidates(name, needed):
            needed.add(_candidates(name, METRICS)[0].metric)
    return needed


def field_named(name: str, metrics: Iterable[str]) -> Field:
    if found := _candidates(name, metrics):
        return found[0]
    field = _candidates(name, METRICS)[0]
    needs = f"the field {field.title} needs the metric {field.metric}"
    raise bad_option(f"{needs}; add it to ", Flag("metrics"))


def table_fields(
    names: Sequence[str] | None, metrics: Sequence[str], existence: bool, of_masks: bool = False
) -> list[Field]:
    """The columns for the metrics that were computed: by default TGOSPA, its parts and each headline."""
    default = [
        field
        for metric in metrics
        for field in fields_of(metric)
        if (metric == "tgospa" and (existence or field.key != "existence"))
        or field.key in (METRICS[metric].headline, *METRICS[metric].beside)
    ] or fields_of(metrics[0])
    chosen = [] if names else default
    for name in names or ():
        if name == "paper":
            chosen += _for_paper(default, metrics, of_masks)
        else:
            chosen.append(field_named(name, metrics))
    return [*dict.fromkeys(chosen)]


def _for_paper(default: list[Field], metrics: Sequence[str], of_masks: bool) -> list[Field]:
    """Each field of research has columns of its own."""
    usual: Sequence[str] = _PAPER
    if "jf" in metrics:
        usual = ("j-recall", "j-decay", "f-recall", "f-decay")
    elif of_masks:
        default, usual = [field for field in default if field.key != "MOTA"], (*_OF_MOTS, *_PAPER)
    return default + [field for name in usual for field in _candidates(name, metrics)[:1]]


class Requirement(NamedTuple):
    """A bound on a combined figure, such as hota>=70, in the table's units."""

    field: str
    relation: str
    limit: float

    @classmethod
    def parse(cls, text: str) -> Requirement:
        found = _FORM.fullmatch(text)
        if not found or found[1] == "paper":
            form = 'write them like "hota>=70,idsw<=200", with the quotes, since a shell takes < and > itself'
            raise bad_option(Flag("require"), f": {quoted(text)} is no requirement; {form}")
        return cls(found[1], found[2], float(found[3]))

    def is_met(self, value: float) -> bool:
        is_equal = math.isclose(value, self.limit, rel_tol=_ROUNDING)
        return _RELATIONS[self.relation](self.limit if is_equal else value, self.limit)

    def __str__(self) -> str:
        return f"{self.field}{self.relation}{self.limit:.12g}"
