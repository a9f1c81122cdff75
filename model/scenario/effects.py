"""Tells of keys that have no effect, and of keys that change the method of dispatch."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bimodal.agents.support.errors import InputError
from bimodal.model.scenario.conditions import (
    CHOOSING,
    Condition,
    Facts,
    bringing_promises,
    needing_promises,
    promises,
    sends_by_train,
)
from bimodal.model.scenario.scenario import KEYS

_MOST_APART = 2  # more keys than this, with one reason, share a note


def _unmet(facts: Facts) -> Iterator[tuple[str, Condition]]:
    """Each key with the first of its conditions that does not hold, if there is one."""
    for name, key in KEYS.items():
        if unmet := [each for each in key.metadata["applies"] if not each.holds(facts)]:
            yield name, unmet[0]


def unused_keys(facts: Facts) -> dict[str, str]:
    """The keys that have no effect at all, each with the reason."""
    return {name: each.otherwise for name, each in _unmet(facts) if not each.part}


def key_notes(facts: Facts) -> Iterator[str]:
    """For the keys that were changed in vain, and for promises that were not asked for."""
    by_reason = defaultdict(list)
    for name, condition in _unmet(facts):
        if facts[name] in (KEYS[name].default, None):
            continue
        if condition.part:
            yield f"{name} does not apply to {condition.part}, since {condition.otherwise}."
        else:
            by_reason[condition.otherwise].append(name)
    for reason, names in by_reason.items():
        if len(names) > _MOST_APART:
            yield f"{', '.join(names[:-1])} and {names[-1]} do not apply, since {reason}."
        else:
            yield from (f"{name} does not apply, since {reason}." for name in names)

    if not (sends_by_train(facts) and (causes := bringing_promises(facts))):
        return
    if facts["dispatch.promise"] is None:
        needed = needing_promises(facts)
        advice = "" if needed else " To choose the method yourself, set dispatch.promise."
        yield (
            f"Because of {(needed or causes)[0]}, a trip by transit has its connections and both "
            f"its vehicles booked when it is requested. That is not the paper's method.{advice}"
        )
    elif not facts["dispatch.promise"]:
        yield (
            "dispatch.promise is false, so the vehicle from a transit stop is booked later. If "
            "none can then keep the limits, the passenger is carried all the same."
        )


def check_promises(facts: Facts) -> None:
    if sends_by_train(facts) and not promises(facts) and (causes := needing_promises(facts)):
        raise InputError(
            f"dispatch.promise is false, but with {causes[0]} a passenger could then be left at a "
            "transit stop with no vehicle. Set dispatch.promise = true, or leave it out."
        )


def sweep_notes(settings: Sequence[Facts], varied: Sequence[str]) -> Iterator[str]:
    """Where the differences between settings are not, or not only, those of the keys varied."""
    if len(settings) < 2:
        return
    unused = [unused_keys(facts) for facts in settings]
    for name in varied:
        differs = len({repr(facts[name]) for facts in settings}) > 1
        if differs and all(name in each for each in unused):
            yield f"{name} is varied, but has no effect, since {unused[0][name]}."

    by_train = [facts for facts in settings if sends_by_train(facts)]
    # Settings with another value of dispatch.promise were meant to have another method.
    if len({promises(facts) for facts in by_train if facts["dispatch.promise"] is None}) > 1:
        yield (
            "This sweep crosses two methods. Some settings book a trip by transit whole when it "
            "is requested, and others do not, which changes the results even where no limit binds. "
            "To compare like with like, set dispatch.promise = true."
        )
    batched = [each for each in settings if each["dispatch.batch_s"] and not CHOOSING.holds(each)]
    if len({facts["dispatch.max_wait_min"] is None for facts in batched}) > 1:
        yield (
            "This sweep crosses two kinds of batch. With dispatch.max_wait_min, a request that a "
            "batch leaves out waits for the next; without it, it gets a vehicle at once. To "
            "compare like with like, give every setting a limit, however long."
        )
