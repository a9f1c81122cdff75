"""Colours for the transit lines that have none of their own."""

import itertools
from collections.abc import Iterable

import numpy as np

from bimodal.agents.support.arrays import Floats

_FIRST = ("#009E73", "#9B4DFF", "#776633", "#DD0044")  # green, violet, olive and crimson
_VANS_AND_PEOPLE = ("#0072B2", "#E69F00", "#CC79A7", "#D55E00")  # on the dashboard
# Such a colour has a contrast of 3 or more with both white and near-black.
_DARKEST, _LIGHTEST = 0.13, 0.3
_LEAST_SPREAD = 68  # between a colour's red, green and blue; with less it is grey, like a road
_LUMINANCE = (0.2126, 0.7152, 0.0722)
# How linear red, green and blue look with full colour vision, and with no red or no green cones
# (Viénot, Brettel and Mollon, 1999).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.112, 0.888, 0], [0.112, 0.888, 0], [0.004, -0.004, 1]],
        [[0.293, 0.707, 0], [0.293, 0.707, 0], [-0.022, 0.022, 1]],
    ]
)
# The two steps to Ottosson's Oklab, in which distance is what eyes see.
_TO_CONES = np.array([[0.412, 0.536, 0.052], [0.212, 0.681, 0.107], [0.088, 0.282, 0.630]])
_TO_OKLAB = np.array([[0.210, 0.794, -0.004], [1.978, -2.429, 0.451], [0.026, 0.783, -0.809]])
_LIKE = 0.04  # colours nearer than this are hard to tell apart
# Most readers see all colours, and for them two lines should differ at a glance.
_WEIGHTS = (0.5, 1, 1)

_NAMED = {
    "red": "#DD0044",
    "blue": "#3D5AFE",
    "green": "#009E73",
    "orange": "#D96C00",
    "purple": "#9B4DFF",
    "yellow": "#C9A400",
}


def colour_in_name(name: str) -> str:
    """No one would look for the Red Line in green. Blank for a name that is not a colour."""
    return _NAMED.get(name.lower().removesuffix(" line"), "")


def line_colours(count: int, in_use: Iterable[str] = ()) -> list[str]:
    """Each is as unlike those before it as can be, also for colour-blind readers."""
    choices = list(dict.fromkeys([*_FIRST, *_visible_colours()]))
    looks = _looks(choices)
    room = np.full(len(choices), np.inf)  # how far each is from the nearest that is in use
    for look in _looks([*_VANS_AND_PEOPLE, *in_use]):
        room = np.minimum(room, _distances(looks, look))
    colours = []
    for _ in range(min(count, len(choices))):
        free = np.flatnonzero(room[: len(_FIRST)] > _LIKE)
        chosen = free[0] if len(free) else room.argmax()
        colours.append(choices[chosen])
        room = np.minimum(room, _distances(looks, looks[chosen]))
        room[chosen] = -1
    return list(itertools.islice(itertools.cycle(colours), count))


def _visible_colours() -> list[str]:
    rgb = np.array(list(itertools.product(range(0, 256, 17), repeat=3)))
    luminance = _linear(rgb) @ _LUMINANCE
    fit = (luminance > _DARKEST) & (luminance < _LIGHTEST) & (np.ptp(rgb, axis=1) >= _LEAST_SPREAD)
    return ["#{:02X}{:02X}{:02X}".format(*each) for each in rgb[fit].tolist()]


def _linear(rgb: np.ndarray) -> Floats:
    share = rgb / 255
    return np.where(share <= 0.04045, share / 12.92, ((share + 0.055) / 1.055) ** 2.4)


def _looks(colours: list[str]) -> Floats:
    """By colour and by kind of vision, a point in Oklab."""
    linear = _linear(np.array([list(bytes.fromhex(colour[1:])) for colour in colours]))
    seen = np.einsum("vij,cj->cvi", _VISIONS, linear).clip(0, 1)
    return np.cbrt(seen @ _TO_CONES.T) @ _TO_OKLAB.T


def _distances(looks: Floats, look: Floats) -> Floats:
    """For the kind of vision that finds the two most alike."""
    return (np.linalg.norm(looks - look, axis=2) * _WEIGHTS).min(axis=1)
