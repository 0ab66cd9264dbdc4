"""XML as a stream of elements, within the limits. A document type, and so any entity, is refused."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from xml.sax import ContentHandler, SAXParseException

from .._limits import Limits
from .._messages import refusal
from .sources import Content
from .text import clean_text

Start = Callable[[list[str], Mapping[str, str], int], None]
End = Callable[[list[str], str], None]

_DEEPEST = 64
_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*\?>")


def parse_xml(content: Content, limits: Limits, start: Start, end: End) -> None:
    """Call `start` with each element's path of tags, attributes and line, and `end` with its path and text.

    A whole document may stand on one line, so the limit on a line's length holds for a tag.
    """
    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser

    text = clean_text(content, replace(limits, line_length=2**61))
    if declared := _DECLARATION.match(text):  # the encoding that it names has been undone
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    parser = create_parser(forbid_dtd=True)
    handler = _Handler(content.label, start, end, parser.getLineNumber)
    parser.setContentHandler(handler)
    try:
        for at in range(0, len(text) or 1, limits.line_length):
            handler.silence += 1
            parser.feed(text[at : at + limits.line_length])
            if handler.silence > 2:  # the parser may put off a tag until it has twice its length
                raise limits._refusal("line_length", handler.where(), "the length of a tag")
        parser.close()
    except DefusedXmlException:
        seen = "a DOCTYPE and its entities are not accepted; save the file without them"
        raise refusal("bad-file", handler.where(), seen) from None
    except SAXParseException as error:
        where, cause = f"{content.label}, line {error.getLineNumber()}", error.getMessage()
        raise refusal("bad-file", where, f"the XML is damaged or cut short: {cause}") from None


class _Handler(ContentHandler):
    """`silence` counts the pieces of text that were fed since the last event."""

    def __init__(self, label: str, start: Start, end: End, line: Callable[[], int]) -> None:
        super().__init__()
        self._label, self._start, self._end, self._line = label, start, end, line
        self._path: list[str] = []
        self._text = ""
        self.silence = 0

    def where(self) -> str:
        return f"{self._label}, line {self._line()}"

    def startElement(self, name: str, attrs: Mapping[str, str]) -> None:  # type: ignore[override]
        self._path.append(name)
        if len(self._path) > _DEEPEST:
            raise refusal("bad-file", self.where(), f"elements are nested over {_DEEPEST} deep")
        self._text, self.silence = "", 0
        self._start(self._path, dict(attrs.items()), self._line())

    def characters(self, content: str) -> None:
        self.silence = 0
        if len(self._text) < 1000:  # only names and numbers are needed
            self._text += content

    def endElement(self, name: str) -> None:
        self._end(self._path, self._text)
        self._path.pop()
        self._text, self.silence = "", 0
