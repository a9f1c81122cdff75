"""Makes users' names readable in a figure, whatever script they are written in.

Matplotlib's own font has no Chinese, Japanese, Korean or Thai letters, among others, and draws
boxes for them. So another font of this machine is used, or else a number stands for the name.
"""

import contextlib
import functools
import re
from collections.abc import Callable, Iterable

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

# Before 3.11, matplotlib sets letters one by one from the left. That garbles Arabic and Hebrew,
# and the scripts of South Asia, Tibet, Myanmar and Cambodia, whose letters join or change places.
_JOINS_LETTERS = matplotlib.__version_info__ >= (3, 11)
_JOINING_SCRIPTS = re.compile(
    r"[\u0590-\u0dff\u0f00-\u109f\u1780-\u17ff\ufb1d-\ufdff\ufe70-\ufefc]"
)
_WORD = r"[^\s(),=]+"


def reword(figure: Figure, change: Callable[[str], str]) -> None:
    """Pass every text of a figure through `change`."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            # An axis writes its labels afresh when it is drawn, so it must be given the new ones.
            labels = [label.get_text() for label in axis.get_majorticklabels()]
            if (changed := [change(label) for label in labels]) != labels:
                axis.set_ticks(axis.get_majorticklocs(), changed)
    for text in figure.findobj(Text):
        text.set_text(change(text.get_text()))


def add_fonts(figure: Figure | SubFigure) -> None:
    """Give each text the installed fonts that its letters need, as far as there are any."""
    for text in figure.findobj(Text):
        if families := _families_for(text.get_text()):
            text.set_fontfamily([*text.get_fontfamily(), *families])


def make_readable(figure: Figure, numbers: dict[str, int]) -> list[str]:
    """Add fonts, and put a number such as "[1]" in place of each name that no font can draw.

    Returns those names. `numbers` gains the new ones, so that other figures can use the same.
    """
    replaced: set[str] = set()

    def number_of(found: re.Match[str]) -> str:
        replaced.add(found[0])
        return f"[{numbers.setdefault(found[0], len(numbers) + 1)}]"

    def with_numbers(text: str) -> str:
        words = [word for word in re.findall(_WORD, text) if not _can_draw(word)]
        if not words:
            return text
        any_word = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
        # Such words in a row are one name.
        return re.sub(f"(?:{any_word})(?: (?:{any_word}))*", number_of, text)

    reword(figure, with_numbers)
    add_fonts(figure)
    return [name for name in numbers if name in replaced]


def cure_for(names: Iterable[str]) -> str:
    """What a user can do so that these names are drawn."""
    cure = "install a font that has those letters, such as one of the Noto fonts"
    if any(map(_would_be_garbled, names)):
        cure += ", and matplotlib 3.11 or later"
    return cure


def _would_be_garbled(text: str) -> bool:
    return not _JOINS_LETTERS and bool(_JOINING_SCRIPTS.search(text))


def _can_draw(word: str) -> bool:
    return not _would_be_garbled(word) and not _lacking(word, _families_for(word))


def _families_for(text: str) -> list[str]:
    """The font with most of the missing letters goes first, so that a name has one style."""
    chosen: list[str] = []
    while lacking := _lacking(text, chosen):
        shares = {family: len(lacking & _letters_of(family)) for family in _installed_families()}
        if not any(shares.values()):
            break
        chosen.append(max(shares, key=lambda family: shares[family]))
    return chosen


def _lacking(text: str, more_families: list[str]) -> set[int]:
    """The codes of the letters that are in neither the usual fonts nor these."""
    codes = {ord(letter) for letter in text if letter != "\n"}
    for family in (*matplotlib.rcParams["font.family"], *more_families):
        codes = codes - _letters_of(family)
    return codes


def _letters_of(family: str) -> frozenset[int]:
    # By the file, since a user's settings can change which font "sans-serif" stands for.
    return _letters_in(font_manager.findfont(font_manager.FontProperties(family=[family])))


@functools.cache
def _letters_in(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):  # a damaged font
        return frozenset()


@functools.cache
def _installed_families() -> list[str]:
    """Those with a plain, upright style. Fonts without serifs, like the usual one, go first."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts only once, and so misses any that were installed later.
    for file in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # not a font that it can use
            manager.addfont(file)
    names = {
        font.name
        for font in manager.ttflist
        if font.style == "normal" and font.weight in (400, "normal")
        # The "Last Resort" font claims every letter, but has only boxes.
        if "lastresort" not in font.name.lower().replace(" ", "")
    }
    return sorted(names, key=lambda name: ("Sans" not in name, name))
