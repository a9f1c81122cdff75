"""The model as Mesa's users extend it."""

import copy
import pickle

import mesa
import numpy as np
import pytest
from combinations import Fickle, Fragile
from helpers import BY_HAND, TINY, assert_same, scenario

from bimodal.agents import Drive, Passenger, Transit, Vehicle
from bimodal.model import BimodalModel, InputError, simulate


class Caller(mesa.Agent):
    """Asks for a ride at every fifth minute of the first quarter of an hour."""

    def __init__(self, model):
        super().__init__(model)
        self.times = []

    def step(self):
        self.times.append(self.model.now_min)
        if self.model.now_min in (5, 10, 15):
            self.model.add_request((1, 1), (4, 4))


class Town(BimodalModel):
    def __init__(self, callers):
        super().__init__(scenario(TINY), passenger_class=Fickle, vehicle_class=Fragile)
        self.callers = [Caller(self) for _ in range(callers)]
        self.add_request((0, 0), (2, 2))


def ended(model):
    model.run_model()
    return model.result()


def test_stepping_every_agent_by_hand_changes_nothing():
    model = BimodalModel(scenario(TINY))
    while model.running:
        model.agents.shuffle_do("step")
        model.step()
    assert_same(model.result(), simulate(scenario(TINY)))


@pytest.mark.parametrize("step_min", [1, 0.1, 2.5])
def test_an_agent_of_ones_own_is_stepped_once_in_each_step(step_min):
    model = BimodalModel(scenario(TINY), step_min=step_min)
    caller = Caller(model)
    for _ in range(30):
        model.step()
    assert caller.times == pytest.approx([step_min * k for k in range(1, 31)])
    ids = [agent.unique_id for agent in model.agents]
    assert len(set(ids)) == len(ids)


def test_own_agents_do_not_keep_a_run_going():
    model = Town(callers=1)
    model.step_min = 0.3
    model.advance_to(1e9)
    assert not model.running
    assert len(model.callers[0].times) < 700


def test_a_run_with_subclasses_is_the_same_however_it_is_driven():
    options = {"passenger_class": Fickle, "vehicle_class": Fragile}
    at_once = BimodalModel(scenario(TINY), **options)
    at_once.advance_to(1000)
    stepped = ended(BimodalModel(scenario(TINY), **options))
    assert stepped.summary["cancelled"] > 0
    assert_same(stepped, at_once.result())
    assert_same(stepped, simulate(scenario(TINY), **options))


def test_copies_and_new_starts_keep_the_subclasses():
    model = Town(callers=2)
    model.advance_to(12)
    model.add_request((-3, 0), (3, 3))
    twins = [model.from_the_start(), copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    result = ended(model)
    assert len(result.passengers) == len(simulate(scenario(TINY)).passengers) + 1 + 6 + 1
    for twin in twins:
        assert (type(twin), type(twin.vehicles[0])) == (Town, Fragile)
        # A request that is added by hand has an earlier id in a new start.
        times = [sorted(each.passengers.request_min) for each in (ended(twin), result)]
        assert times[0] == times[1]
        assert Fickle in twin.agents_by_type
    assert_same(twins[1].result(), result)
    assert_same(twins[2].result(), result)


def test_the_hooks_are_called_in_order_with_the_plan_and_the_facts():
    told = []

    class Talker(Passenger):
        def on_answer(self):
            told.append([type(each) for each in self.itinerary.segments])
            told.append(("planned", self.itinerary.segments[0].pickup_min))

        def on_pickup(self, vehicle):
            told.append(("in", self.model.now_min))

        def on_finish(self):
            told.append((self.state, self.journey.arrival_min))

    class Driver(Vehicle):
        def on_stop(self, kind, passenger):
            told.append((kind, passenger.number))

    values = BY_HAND | {"demand.extra": [(0, -1, 0, 10, 1)], "transit.enabled": True}
    result = simulate(scenario(values), passenger_class=Talker, vehicle_class=Driver)
    # The vehicle fetches the passenger, and later drives the 10 km to the exit, from minute 7.
    assert told == [
        *([Drive, Transit, Drive], ("planned", 1), ("in", 1), ("pickup", 0), ("dropoff", 0)),
        *(("in", 17), ("pickup", 0), ("served", 18), ("dropoff", 0)),
    ]
    assert "Driver, Talker" in result.summary["notes"][-1]


def test_each_policy_can_reach_the_passenger():
    class Member(Passenger):
        is_member = property(lambda self: self.number % 2 == 0)

    def members_only(leg, fleet):
        return fleet.cheapest(leg) if fleet.passengers[leg.passenger].is_member else None

    def only_members_ride(offers, traveller):
        return offers[0] if traveller.agent.is_member else offers[-1]

    for policy in ({"dispatch": members_only}, {"choice": only_members_ride}):
        people = simulate(scenario(TINY), passenger_class=Member, **policy).passengers
        assert ((people.status == "served") == (people.passenger_id % 2 == 0)).all()


@pytest.mark.parametrize("argument", ["vehicle_class", "passenger_class"])
@pytest.mark.parametrize("given", [Caller, "Vehicle"])
def test_another_class_is_refused(argument, given):
    with pytest.raises(InputError, match=f"{argument} is .* inherits from"):
        BimodalModel(scenario(TINY), **{argument: given})


def test_a_model_with_its_own_step_steps_its_own_agents_once():
    class NeedsTime(mesa.Agent):
        def step(self, now):
            raise AssertionError

    class Usual(BimodalModel):
        def step(self):
            super().step()
            self.agents_by_type[Caller].do("step")

    for model in (Usual(scenario(TINY)), BimodalModel(scenario(TINY))):
        caller, _ = Caller(model), NeedsTime(model)
        for _ in range(3):
            model.step()
        assert caller.times == [1, 2, 3]


def test_positions_in_a_hook_do_not_depend_on_how_the_run_is_driven():
    seen = []

    class Driver(Vehicle):
        def on_stop(self, kind, passenger):
            seen.append(self.pos)
            assert passenger.at.xy == self.model.fleet.place(self.number).xy

    simulate(scenario(TINY), vehicle_class=Driver)
    at_once, seen[:] = list(seen), []
    ended(BimodalModel(scenario(TINY), vehicle_class=Driver))
    assert at_once == seen
    assert len(set(seen)) > 10


def test_a_subclass_may_use_ordinary_names():
    class Ranked(Passenger):
        def __init__(self, *args):
            super().__init__(*args)
            self.rank, self.fare, self.mode, self.vehicle = self.number % 7, 9, "hurried", None

    own = simulate(scenario(TINY), passenger_class=Ranked).passengers
    assert own.equals(simulate(scenario(TINY)).passengers)


def test_asking_again_at_once_for_ever_is_stopped():
    class Insistent(Passenger):
        def on_finish(self):
            self.model.add_request(self.origin, self.dest)

    with pytest.raises(InputError, match="requests in a row"):
        simulate(scenario(TINY | {"dispatch.max_wait_min": 0.1}), passenger_class=Insistent)


class Sized(BimodalModel):
    def __init__(self, size_of):
        super().__init__(scenario(TINY | {"fleet.size": size_of(2)}), rng=np.random.default_rng(0))


def test_a_model_that_was_given_a_lambda_and_a_generator_can_be_pickled():
    twin = pickle.loads(pickle.dumps(Sized(lambda zones: 3 * zones))).from_the_start()
    assert (twin.fleet.size, twin.settings.seed) == (6, np.random.default_rng(0).integers(2**63))


def test_a_new_start_follows_settings_that_were_replaced():
    model = BimodalModel(scenario(TINY))
    model.settings = model.settings.with_values({"fleet.size": 3})
    assert model.from_the_start().fleet.size == 3
