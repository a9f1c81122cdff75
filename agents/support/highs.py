"""Lets bimodal and a user's own program both use the solver HiGHS in one process."""

import contextlib
from collections.abc import Iterator

import highspy

# More would have to be started again for every solve, and our problems are small.
THREADS = 1


@contextlib.contextmanager
def own_threads() -> Iterator[None]:
    """Put this around every solve, and give the solver `THREADS`.

    HiGHS keeps its threads between solves, and refuses a solve that asks for another number.
    Without the two resets, a user's own solve would break ours, and ours would break theirs.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
