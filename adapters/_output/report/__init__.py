"""The report: one HTML page that needs nothing but, if there are any, the sequences' images or videos."""

from .kinds import diagnosis_report, evaluation_report
from .layout import Block, Change, Section, check_extras, page, picture
from .playback import playback_clips
from .ranking import ranking_report

__all__ = [
    "Block",
    "Change",
    "Section",
    "check_extras",
    "diagnosis_report",
    "evaluation_report",
    "page",
    "picture",
    "playback_clips",
    "ranking_report",
]
