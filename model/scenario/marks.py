"""How much a key matters, and to whom.

Each key is declared with a mark, such as `everyday(TEACHER, PLANNER)`. The docs, the dashboard and
a saved scenario show the everyday keys first. A mark has no effect on a run.
"""

from enum import StrEnum
from typing import NamedTuple


class Audience(StrEnum):
    TEACHER = "teacher"  # shows a class how the service works, mostly in the dashboard
    PLANNER = "planner"  # tries a service in a real city, from that city's files
    RESEARCHER = "researcher"  # compares policies, in scripts and sweeps


TEACHER, PLANNER, RESEARCHER = Audience.TEACHER, Audience.PLANNER, Audience.RESEARCHER


class Mark(NamedTuple):
    is_everyday: bool
    audiences: frozenset[Audience]


def everyday(audience: Audience, *others: Audience) -> Mark:
    """For one of the few keys that these users change in their first runs."""
    return Mark(is_everyday=True, audiences=frozenset({audience, *others}))


def advanced(audience: Audience, *others: Audience) -> Mark:
    """For a key that these users can leave alone until they need it."""
    return Mark(is_everyday=False, audiences=frozenset({audience, *others}))
