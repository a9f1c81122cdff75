"""Mesa agents, and what a policy of your own sees and returns."""

from bimodal.agents.dispatch.batches.batch import Batch, Group, Request, Way
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatcher import Dispatcher
from bimodal.agents.fleet.needs import Needs
from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.passenger import Passenger
from bimodal.agents.relocation.epoch import Epoch
from bimodal.agents.relocation_manager import RelocationManager
from bimodal.agents.station import Station
from bimodal.agents.support.errors import PolicyError
from bimodal.agents.support.space import Place
from bimodal.agents.travellers.offers import Offer, Traveller
from bimodal.agents.trips.itinerary import Drive, Itinerary, Transit, Walk
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.trip import Trip
from bimodal.agents.vehicle import Vehicle

__all__ = [
    "Batch",
    "Dispatcher",
    "Drive",
    "Epoch",
    "Fleet",
    "Group",
    "Itinerary",
    "Leg",
    "Needs",
    "Offer",
    "Option",
    "Passenger",
    "Place",
    "Plan",
    "PolicyError",
    "RelocationManager",
    "Request",
    "Station",
    "Transit",
    "Traveller",
    "Trip",
    "Vehicle",
    "Walk",
    "Way",
]
