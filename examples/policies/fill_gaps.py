"""Relocation that sends one spare vehicle to each zone that has demand and no idle vehicle."""

from bimodal.agents import Epoch, Place


def fill_gaps(epoch: Epoch) -> dict[int, Place]:
    moves, count = {}, epoch.idle_by_zone
    minutes = epoch.fleet.space.matrix(epoch.idle_places, epoch.centres)
    for zone in (-epoch.arrivals_per_hour).argsort():
        spare = [k for k, home in enumerate(epoch.idle_zones) if count[home] > 1]
        spare = [k for k in spare if epoch.idle[k] not in moves]
        if spare and count[zone] == 0 and epoch.arrivals_per_hour[zone] > 0:
            nearest = spare[minutes[spare, zone].argmin()]
            moves[epoch.idle[nearest]] = epoch.centres[zone]
            count[epoch.idle_zones[nearest]] -= 1
    return moves
