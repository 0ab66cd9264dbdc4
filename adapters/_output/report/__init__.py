"""The report: one self-contained HTML page."""

from .kinds import evaluation_report, playback_sections, ranking_report
from .layout import Block, Section, check_extras, page, picture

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
