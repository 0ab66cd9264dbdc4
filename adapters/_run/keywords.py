"""Messages are written with the command's flags. A Python caller reads them with keywords instead."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from .options import Option

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_WORD = r' (?!--|-[cp]\b)("[^"]*"|[^\s;()]*\.\.\.|[^\s;()]*[^\s;().,:])'
# A flag that is no part of a path or of quoted text, and the next two words, unless they are flags too.
_FLAG = re.compile(rf"(?<![\w/\\`'\"-])(--[a-z-]*[a-z]|-[cp](?= ))(?:{_WORD}(?:{_WORD})?)?")


class Reworded(str):
    """`--class car` has become `class_id="car"`. JSON stores the `original`, so it is the same from both."""

    original: str

    @classmethod
    def of(cls, message: str, options: Iterable[Option], names: Collection[str]) -> Reworded:
        """`names` are the plain words that can be values, such as "iou"."""
        by_flag = {option.flag: option for option in options}

        def keyword(found: re.Match[str]) -> str:
            if found[1] not in by_flag:
                return found[0]
            option, words = by_flag[found[1]], [word for word in found.groups()[1:] if word]
            # A class can be any word, so it is taken for one unless the sentence goes on.
            ends = len(words) == 1 and option.key == "class" and message[found.end() :][:1] in ".,;)"
            value, used = _value(option, words, ends or not {*words[:1]}.isdisjoint(names))
            return " ".join([option.keyword + f"={value}" * bool(value), *words[used:]])

        reworded = cls(_FLAG.sub(keyword, message))
        reworded.original = getattr(message, "original", message)
        return reworded


def _value(option: Option, words: list[str], is_name: bool) -> tuple[str, int]:
    """The value in Python's spelling, if the words begin with one, and how many words it takes."""
    plain = [bool(re.fullmatch(_NUMBER, word)) or word in option.metavar.split() for word in words]
    if option.kind is bool:
        return "True", 0
    if option.kind is tuple:
        return (f"({words[0]}, {words[1]})", 2) if plain == [True, True] else ("", 0)
    if words and (plain[0] or words[0].startswith('"')):
        return words[0], 1
    if words and (is_name or re.search("[,=.]|^[A-Z]", words[0])):
        return f'"{words[0]}"', 1
    return "", 0
