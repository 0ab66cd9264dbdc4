"""The report: one HTML page that needs nothing but, if there are any, the sequences' images."""

from .kinds import diagnosis_report, evaluation_report, ranking_report
from .layout import Block, Change, Section, check_extras, page, picture
from .playback import playback_clips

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
