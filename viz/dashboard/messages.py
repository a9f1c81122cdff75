"""The model's errors and notes speak of a scenario file. These put them in the page's terms."""

import re

from bimodal.model.transit.words import TransitWords
from bimodal.viz.dashboard.controls import LABELS
from bimodal.viz.reports.wording import quoted

_KEY = re.compile(r"\b[a-z]+\.[a-z_]+\b|^seed\b")
_PHRASES = {
    "transit.gtfs is set": "there is a timetable",
    "of region.roads": "of the map",
    "the travellers keys are": "its settings are",
    " = true, or leave it out": " to on or automatic",
    " is true, but": " is on, but",
    " is false, ": " is off, ",
    # The page takes no file in a field.
    "a file of polygons, a box": "a box",
    "a file of points, a list": "a list",
    ", or a file of polygons": "",
    "must be [columns, rows]": "must be columns and rows, as in 4 x 4,",
}


def in_the_pages_words(message: str, words: TransitWords) -> str:
    """Each key that the page can set is named by its label there."""

    def label(found: re.Match[str]) -> str:
        return quoted(words(LABELS[found[0]])) if found[0] in LABELS else found[0]

    for phrase, ours in _PHRASES.items():
        message = message.replace(phrase, ours)
    return _KEY.sub(label, message)
