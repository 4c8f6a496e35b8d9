"""Every good journey of a small feed, by trying each change from each stop event to each other one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from gtfs_rules import ORDINARY, Event, Feed, Ride, Run, seconds_taken, transfer_before
from random_feed import BLOCK_METRES, DAYS, Land, Node

Place = str | Node  # a stop, a station or a corner


class Outcome(NamedTuple):
    departure: int
    arrival: int
    trips: int

    def backward(self) -> "Outcome":
        return Outcome(-self.arrival, -self.departure, self.trips)


@dataclass(frozen=True)
class Rider:
    profile: str = "walk"
    min_change_time: int = 0
    avoid_lines: tuple[str, ...] = ()
    wheelchair: bool = False


def unbeaten(outcomes: Iterable[Outcome]) -> list[Outcome]:
    kept: list[Outcome] = []
    for outcome in sorted(set(outcomes), key=lambda one: (-one.departure, one.arrival, one.trips)):
        if not any(other.arrival <= outcome.arrival and other.trips <= outcome.trips for other in kept):
            kept.append(outcome)
    return kept


@dataclass
class Choices:
    """The journeys between two places, at any time. For arrive-by, time runs backward in them."""

    with_rides: list[Outcome]
    walk: float

    def backward(self) -> "Choices":
        return Choices([outcome.backward() for outcome in self.with_rides], self.walk)

    def at(self, time: int) -> list[Outcome]:
        """By rising number of trips, each with its latest departure."""
        found = [Outcome(time, time + int(self.walk), 0)] if self.walk < math.inf else []
        for outcome in sorted(self.with_rides, key=lambda one: (one.trips, one.arrival)):
            if outcome.departure >= time and (not found or outcome.arrival < found[-1].arrival):
                found.append(outcome)
        return found

    def within(self, first: int, last: int) -> list[Outcome]:
        """Those with rides that some moment gets."""
        return [one for one in self.with_rides if one.departure >= first and one in self.at(min(one.departure, last))]


class BruteForce:
    def __init__(self, feed: Feed, land: Land, change_time: int, rider: Rider) -> None:
        self.feed, self.land, self.change_time, self.rider = feed, land, change_time, rider
        self.is_slow = rider.profile in ("wheelchair", "walk:3")
        self.streets = {node: land.seconds_from(node, rider.profile) for node in {*land.nodes.values(), *land.corners}}
        self.runs = [run for trip in feed.trips if self.may_ride(trip) for day in DAYS for run in feed.runs(trip, day)]
        events = [event for run in self.runs for event in feed.events(run) if self.may_use(feed.stop(event))]
        self.boardings = [event for event in events if feed.can_board(event)]
        self.alightings = {event: index for index, event in enumerate(filter(feed.can_alight, events))}

    def may_ride(self, trip: str) -> bool:
        row = self.feed.trips[trip]
        return not (
            row["route_id"] in self.rider.avoid_lines
            or (self.rider.wheelchair and row["wheelchair_accessible"] == "2")
            or (self.rider.profile == "bike" and row["bikes_allowed"] == "2")
        )

    def may_use(self, stop: str) -> bool:
        return not (self.rider.wheelchair and self.feed.stops[stop]["wheelchair_boarding"] == "2")

    def nodes_of(self, place: Place) -> list[Node]:
        if not isinstance(place, str):
            return [place]
        return [node for stop, node in self.land.nodes.items() if place in (stop, self.feed.station(stop))]

    def walk(self, origin: Place, destination: Place) -> float:
        ends = self.nodes_of(destination)
        return min(self.streets[start].get(end, math.inf) for start in self.nodes_of(origin) for end in ends)

    def change(self, left: Event, boarded: Event) -> tuple[float, float]:
        """How long it needs, and how long its transfer lasts."""
        nodes, spare = self.land.nodes, self.rider.min_change_time
        walk = self.streets[nodes[self.feed.stop(left)]].get(nodes[self.feed.stop(boarded)], math.inf)
        time = self.feed.demand(left, boarded)
        if time == ORDINARY:
            return walk + max(self.change_time, spare), walk
        if self.is_slow:
            time = max(time, walk)
        return max(time, min(walk, time) + spare), min(walk, time)

    def exits(self, boarding: Event) -> set[int]:
        """The alightings that need no change."""
        events = self.feed.events(boarding.run)[boarding.call + 1 :]
        seen: set[Run] = set()
        waiting = [boarding.run]
        while waiting:
            for run in self.feed.runs_after(waiting.pop()):
                if run not in seen and self.may_ride(run.trip):
                    seen.add(run)
                    waiting.append(run)
                    events += self.feed.events(run)
        return {self.alightings[event] for event in events if event in self.alightings}

    def exits_after_a_change(self, exits: list[set[int]]) -> list[set[int]]:
        """For each alighting. A change's time depends on the trips and stops alone, so runs share it."""
        departures = [self.feed.departure(event) for event in self.boardings]
        needs: dict[tuple[str, int], list[float]] = {}
        onward = []
        for left in self.alightings:
            if (key := (left.run.trip, left.call)) not in needs:
                needs[key] = [self.change(left, boarded)[0] for boarded in self.boardings]
            arrival = self.feed.arrival(left)
            boardings = zip(exits, needs[key], departures, strict=True)
            onward.append(set().union(*(more for more, need, departure in boardings if arrival + need <= departure)))
        return onward

    @cached_property
    def stretches(self) -> dict[tuple[str, str], list[Outcome]]:
        """The journeys from a first boarding at one stop to a last alighting at another."""
        exits = [self.exits(boarding) for boarding in self.boardings]
        onward = self.exits_after_a_change(exits)
        ends = [(self.feed.stop(event), self.feed.arrival(event)) for event in self.alightings]
        found: dict[tuple[str, str], list[Outcome]] = {}
        for boarding, fresh in zip(self.boardings, exits, strict=True):
            start, departure = self.feed.stop(boarding), self.feed.departure(boarding)
            seen: set[int] = set()
            earliest: dict[str, int] = {}
            trips = 1
            while fresh:
                for stop, arrival in (ends[index] for index in fresh):
                    if stop not in earliest or arrival < earliest[stop]:
                        earliest[stop] = arrival
                        found.setdefault((start, stop), []).append(Outcome(departure, arrival, trips))
                seen |= fresh
                fresh, trips = set().union(*(onward[index] for index in fresh)) - seen, trips + 1
        return {stops: unbeaten(outcomes) for stops, outcomes in found.items()}

    def choices(self, origin: Place, destination: Place, max_trips: int = 0) -> Choices:
        firsts = {stop: int(walk) for stop in self.land.nodes if (walk := self.walk(origin, stop)) < math.inf}
        lasts = {stop: int(walk) for stop in self.land.nodes if (walk := self.walk(stop, destination)) < math.inf}
        outcomes = (
            Outcome(departure - firsts[first], arrival + lasts[last], trips)
            for first in firsts
            for last in lasts
            for departure, arrival, trips in self.stretches.get((first, last), [])
            if trips <= (max_trips or trips)
        )
        return Choices(unbeaten(outcomes), self.walk(origin, destination))

    def confirm_end(self, transfer: Any | None, origin: Place, destination: Place) -> None:
        assert seconds_taken(transfer) == self.walk(origin, destination), transfer
        for place, side in ((origin, "origin"), (destination, "destination")):
            if transfer and isinstance(place, str):
                stop = getattr(transfer, side).stop_id
                assert place in (stop, self.feed.station(stop)), transfer

    def confirm_change(self, transfer: Any | None, before: Ride, after: Ride) -> None:
        need, lasts = self.change(before.alight, after.board)
        assert self.feed.arrival(before.alight) + need <= self.feed.departure(after.board), (before, after)
        assert seconds_taken(transfer) == lasts, (before, transfer, after)
        stops = self.feed.stop(before.alight), self.feed.stop(after.board)
        blocks = math.dist(*(self.land.nodes[stop] for stop in stops))
        if not transfer:
            assert not blocks, (before, after)
            return
        assert (transfer.origin.stop_id, transfer.destination.stop_id) == stops, transfer
        if lasts < self.walk(*stops):
            assert math.isclose(transfer.transfer.metres, blocks * BLOCK_METRES, rel_tol=0.001, abs_tol=1), transfer

    def confirm(self, journey: Any, origin: Place, destination: Place) -> None:
        """Follows it leg by leg."""
        rides = self.feed.rides_of(journey)
        if not rides:
            return self.confirm_end(journey.legs[0], origin, destination)
        for ride in rides:
            assert all(self.may_ride(leg.ride.trip_id) for leg in ride.legs), journey
            assert self.may_use(self.feed.stop(ride.board)) and self.may_use(self.feed.stop(ride.alight)), journey
        self.confirm_end(transfer_before(journey, rides[0].legs[0]), origin, self.feed.stop(rides[0].board))
        self.confirm_end(transfer_before(journey, None), self.feed.stop(rides[-1].alight), destination)
        for before, after in pairwise(rides):
            self.confirm_change(transfer_before(journey, after.legs[0]), before, after)
