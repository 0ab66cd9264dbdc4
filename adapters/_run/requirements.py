"""`--require`: bounds on the combined figures, such as hota>=70, in the table's units."""

from __future__ import annotations

import math
import operator
import re
from typing import NamedTuple

from .._errors import Flag, InputError, quoted

_RELATIONS = {">=": operator.ge, "<=": operator.le, "==": operator.eq, ">": operator.gt, "<": operator.lt}
_FORM = re.compile(r"(.+?)\s*([<>=]=|[<>])\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)")
_ROUNDING = 1e-12  # 0.57 in percent is 56.99999999999999


class Requirement(NamedTuple):
    field: str
    relation: str
    limit: float

    @classmethod
    def parse(cls, text: str) -> Requirement:
        found = _FORM.fullmatch(text)
        if not found or found[1] == "paper":
            form = 'write them like "hota>=70,idsw<=200", with the quotes, since a shell takes < and > itself'
            raise InputError(
                Flag("require"), f": {quoted(text)} is no requirement; {form}", code="bad-option"
            )
        return cls(found[1], found[2], float(found[3]))

    def is_met(self, value: float) -> bool:
        is_equal = math.isclose(value, self.limit, rel_tol=_ROUNDING)
        return _RELATIONS[self.relation](self.limit if is_equal else value, self.limit)

    def __str__(self) -> str:
        return f"{self.field}{self.relation}{self.limit:.12g}"
