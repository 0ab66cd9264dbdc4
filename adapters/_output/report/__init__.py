"""The report: one HTML page that needs nothing but, if there are any, the sequences' images."""

from .kinds import evaluation_report, ranking_report
from .layout import Block, Section, check_extras, page, picture
from .playback import playback_sections

__all__ = [
    "Block",
    "Section",
    "check_extras",
    "evaluation_report",
    "page",
    "picture",
    "playback_sections",
    "ranking_report",
]
