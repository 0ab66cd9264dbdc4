"""Numbers and users' names as text. A name never acts as markup, a formula or a terminal command."""

from __future__ import annotations

import math
import re
import unicodedata

from tgospa_eval import Parameters, Result

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: "{" + sign + "}" for sign in "[]*"},  # or they could be arguments to the row before
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    **{"↑": r"$\uparrow$", "↓": r"$\downarrow$", "γ": r"$\gamma$", "ρ": r"$\rho$", "−": "$-$"},
}


def printable(text: object) -> str:
    """The text on one line, with control and invisible characters spelt out, as in \\x1b."""
    if str(text).isprintable():
        return str(text)
    return "".join(
        letter if letter.isprintable() or unicodedata.category(letter) == "Zs" else ascii(letter)[1:-1]
        for letter in str(text)
    )


def for_spreadsheet(text: str) -> str:
    """With an apostrophe wherever a spreadsheet could start a formula, also one that splits at semicolons."""
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])", r"\1'", printable(text))


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]()<>#!|~&$@^]|:(?! )|(?<=www)\.)", r"\\\1", printable(text))


def for_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(letter, letter) for letter in printable(text))
    return re.sub("-(?=-)", "-{}", escaped)  # no dashes by ligature


def figure(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, in fixed notation unless the value is extreme."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def describe(parameters: Parameters) -> str:
    return ", ".join(f"{name}={getattr(parameters, name):.6g}" for name in ("c", "p", "gamma", "rho"))


def gap(result: Result) -> str:
    return f"{100 * result.gap:.3g}%"


def with_gap(value: str, result: Result) -> str:
    """An approximate value never stands without its gap."""
    return value if result.status == "optimal" else f"{value} (approximate, gap {gap(result)})"
