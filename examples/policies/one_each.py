"""Each vehicle keeps its legs, and takes at most one new trip, door to door."""

from bimodal.agents import Batch, Group


def one_each(batch: Batch) -> list[Group]:
    has = {group.vehicle: set(group.legs) for group in batch.groups if group.order is None}
    ways = [way for request in batch.requests for way in request.ways if not way.option.by_train]
    free, chosen = {leg for way in ways for leg in way.legs}, {}
    for group in sorted(batch.groups, key=lambda group: group.cost):
        changed = set(group.legs) ^ has[group.vehicle]
        if len(changed) == 1 and changed <= free and group.vehicle not in chosen:
            chosen[group.vehicle] = group
            free -= changed
    return list(chosen.values())
