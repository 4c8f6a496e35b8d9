"""The brute force with walking as a criterion, a rider's own speed, other profiles at the ends, and places on the way.

It lists the journeys of each stage for all times at once, and joins the stages by trying every pair.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from api import router_pb2
from brute_force import BruteForce, Place, Rider
from gtfs_rules import Feed, seconds_taken, transfer_before
from random_feed import BLOCK_METRES, SECONDS_PER_BLOCK, Land

Rest = tuple[int, int, int]  # of a journey, from some point on: its arrival, trips and walking


class Way(NamedTuple):
    departure: int
    arrival: int
    trips: int
    walking: int

    def backward(self) -> "Way":
        return Way(-self.arrival, -self.departure, self.trips, self.walking)

    def at(self, time: int) -> "Way":
        return self._replace(departure=time, arrival=time + self.arrival - self.departure)


@dataclass(frozen=True)
class Wish:
    less_walking: bool = False
    slack: int = 900
    max_walking: float = math.inf
    max_trips: int = 0

    def key(self, way: Way) -> Rest:
        return way.arrival, way.trips, way.walking * self.less_walking

    def allows(self, way: Way) -> bool:
        return way.walking <= self.max_walking and way.trips <= (self.max_trips or way.trips)


def best(rests: Iterable[Rest]) -> list[Rest]:
    kept: list[Rest] = []
    for rest in sorted(set(rests)):
        if not any(trips <= rest[1] and walking <= rest[2] for _, trips, walking in kept):
            kept.append(rest)
    return kept


def unbeaten(ways: Iterable[Way]) -> list[Way]:
    kept: list[Way] = []
    for way in sorted(set(ways), key=lambda one: (-one.departure, one)):
        if not any(o.arrival <= way.arrival and o.trips <= way.trips and o.walking <= way.walking for o in kept[::-1]):
            kept.append(way)
    return kept


@dataclass
class Ways:
    """The journeys between two places, at any time. For arrive-by, time runs backward in them."""

    with_rides: list[Way]
    walks: list[Way]  # one or none, which can start at any time

    def backward(self) -> "Ways":
        return Ways([way.backward() for way in self.with_rides], self.walks)

    def then(self, stay: int, more: "Ways") -> "Ways":
        def joined(one: Way, other: Way) -> Way:
            return Way(one.departure, other.arrival, one.trips + other.trips, one.walking + other.walking)

        rides = [joined(a, b) for a in self.with_rides for b in more.with_rides if a.arrival + stay <= b.departure]
        rides += [joined(a, b.at(a.arrival + stay)) for a in self.with_rides for b in more.walks]
        rides += [joined(a.at(b.departure - stay - a.arrival), b) for a in self.walks for b in more.with_rides]
        return Ways(unbeaten(rides), [joined(a, b.at(a.arrival + stay)) for a in self.walks for b in more.walks])

    def at(self, time: int, wish: Wish) -> list[Way]:
        """Each with its latest departure."""
        ways = [way for way in self.with_rides if way.departure >= time] + [walk.at(time) for walk in self.walks]
        by_key = {wish.key(way): way for way in sorted(filter(wish.allows, ways))}
        keys = best(by_key)
        return [by_key[key] for key in keys if not wish.less_walking or key[0] <= keys[0][0] + wish.slack]

    def within(self, first: int, last: int, wish: Wish) -> list[Way]:
        """What some moment gets. A journey's chances are best just as it leaves, and the walk's just after."""
        edges = {way.departure + step for way in self.with_rides for step in (0, 1)} | {first, last}
        ways = {way for moment in edges if first <= moment <= last for way in self.at(moment, wish)}
        return list({way if way.trips else way.at(first) for way in ways})


class WalkingForce(BruteForce):
    def __init__(self, feed: Feed, land: Land, change_time: int, rider: Rider, speed_kmh: float = 0) -> None:
        super().__init__(feed, land, change_time, rider)
        self.speed_kmh = speed_kmh
        self.rests: dict[tuple[Place, BruteForce], list[list[Rest]]] = {}
        if speed_kmh:
            usual, own = BLOCK_METRES * 3600 // SECONDS_PER_BLOCK[rider.profile], round(speed_kmh * 1000)
            self.is_slow = rider.profile == "wheelchair" or speed_kmh < 4.5
            for times in self.streets.values():
                times.update({node: -(-seconds * usual // own) for node, seconds in times.items()})

    @cached_property
    def all_exits(self) -> list[set[int]]:
        return [self.exits(boarding) for boarding in self.boardings]

    @cached_property
    def feeders(self) -> list[list[tuple[int, int]]]:
        """For each boarding, the alightings that are in time for it, each with its walk."""
        changes: dict[tuple[str, int], list[tuple[float, float]]] = {}
        arrivals = [self.feed.arrival(left) for left in self.alightings]
        found = []
        for boarded in self.boardings:
            if (key := (boarded.run.trip, boarded.call)) not in changes:
                changes[key] = [self.change(left, boarded) for left in self.alightings]
            departure = self.feed.departure(boarded)
            found.append(
                [(i, int(walk)) for i, (need, walk) in enumerate(changes[key]) if arrivals[i] + need <= departure]
            )
        return found

    def rests_to(self, destination: Place, last: BruteForce) -> list[list[Rest]]:
        """From each boarding. Every round allows one more trip."""
        fresh: list[set[Rest]] = [set() for _ in self.alightings]
        for event, index in self.alightings.items():
            if (walk := last.walk(self.feed.stop(event), destination)) < math.inf:
                fresh[index].add((self.feed.arrival(event) + int(walk), 0, int(walk)))
        known: list[list[Rest]] = [[] for _ in self.boardings]
        while any(fresh):
            tails, fresh = [best(rests) for rests in fresh], [set() for _ in fresh]
            for boarding, exits in enumerate(self.all_exits):
                before = known[boarding]
                known[boarding] = best(before + [(a, t + 1, w) for index in exits for a, t, w in tails[index]])
                for arrival, trips, walking in set(known[boarding]) - set(before):
                    for index, walk in self.feeders[boarding]:
                        fresh[index].add((arrival, trips, walking + walk))
        return known

    def stage(self, origin: Place, destination: Place, first: BruteForce, last: BruteForce) -> Ways:
        if (destination, last) not in self.rests:
            self.rests[destination, last] = self.rests_to(destination, last)
        rides = [
            Way(self.feed.departure(event) - int(walk), arrival, trips, walking + int(walk))
            for event, rests in zip(self.boardings, self.rests[destination, last], strict=True)
            if rests and (walk := first.walk(origin, self.feed.stop(event))) < math.inf
            for arrival, trips, walking in rests
        ]
        walk = self.walk(origin, destination)
        return Ways(unbeaten(rides), [Way(0, int(walk), 0, int(walk))] if walk < math.inf else [])


@dataclass
class Tour:
    """A rider's places, and how they get about at the two ends."""

    force: WalkingForce
    places: Sequence[Place]
    stays: Sequence[int]
    first: BruteForce
    last: BruteForce

    def stages(self) -> list[tuple[Place, Place, BruteForce, BruteForce]]:
        middle = [self.force] * len(self.stays)
        return list(zip(self.places[:-1], self.places[1:], [self.first, *middle], [*middle, self.last], strict=True))

    def ways(self) -> Ways:
        ways, *others = (self.force.stage(*stage) for stage in self.stages())
        for stay, other in zip(self.stays, others, strict=True):
            ways = ways.then(stay, other)
        return ways

    def confirm_stage(
        self, legs: list[Any], origin: Place, destination: Place, first: BruteForce, last: BruteForce
    ) -> None:
        force = self.force
        trips = sum(leg.HasField("ride") and not leg.ride.stays_on_board for leg in legs)
        part = router_pb2.Journey(legs=legs, trips=trips, departure=legs[0].departure, arrival=legs[-1].arrival)
        rides = force.feed.rides_of(part)
        for index, leg in enumerate(legs):
            mover = first if rides and index == 0 else last if rides and index == len(legs) - 1 else force
            assert leg.HasField("ride") or leg.transfer.profile == mover.rider.profile, leg
        if not rides:
            return force.confirm_end(legs[0], origin, destination)
        assert all(force.may_ride(leg.ride.trip_id) for ride in rides for leg in ride.legs), part
        first.confirm_end(transfer_before(part, rides[0].legs[0]), origin, force.feed.stop(rides[0].board))
        last.confirm_end(transfer_before(part, None), force.feed.stop(rides[-1].alight), destination)
        for before, after in pairwise(rides):
            force.confirm_change(transfer_before(part, after.legs[0]), before, after)

    def confirm(self, journey: Any) -> None:
        """Follows it leg by leg."""
        legs = list(journey.legs)
        assert journey.walking.seconds == sum(seconds_taken(leg) for leg in legs if leg.HasField("transfer")), journey
        assert journey.trips == sum(leg.HasField("ride") and not leg.ride.stays_on_board for leg in legs), journey
        cuts = [index + 1 for index, leg in enumerate(legs) if leg.reaches_via]
        assert [legs[cut - 1].reaches_via for cut in cuts] == list(range(1, len(self.stays) + 1)), journey
        for cut, stay in zip(cuts, self.stays, strict=True):
            assert legs[cut].departure.seconds - legs[cut - 1].arrival.seconds >= stay, journey
        for (start, end), stage in zip(pairwise([0, *cuts, len(legs)]), self.stages(), strict=True):
            self.confirm_stage(legs[start:end], *stage)
