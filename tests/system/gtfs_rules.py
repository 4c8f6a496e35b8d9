"""What a GTFS feed lets a rider do, read from its tables. It shares no code with the import, and needs a clean feed.

docs/input.md states the same rules in words.
"""

import csv
import io
import math
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

Row = defaultdict[str, str]  # a column that the table lacks is blank
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
LONGEST_LAYOVER = 20 * 60
ORDINARY, BANNED = -1, math.inf  # what a row of transfers.txt may ask for besides a time; the greater is the stricter
RANKS = [("", ""), ("", "route"), ("route", "route"), ("", "trip"), ("route", "trip"), ("trip", "trip")]


class Run(NamedTuple):
    trip: str
    day: date
    shift: int  # from the times of the trip's rows to Unix times


class Event(NamedTuple):
    run: Run
    call: int  # counted from 0


class Ride(NamedTuple):
    """In one vehicle, through any number of trips."""

    board: Event
    alight: Event
    legs: list[Any]


def seconds_of(clock: str) -> int:
    hours, minutes, seconds = map(int, clock.split(":"))
    return hours * 3600 + minutes * 60 + seconds


def selector(row: Row, end: str) -> str:
    return "trip" if row[f"{end}_trip_id"] else "route" if row[f"{end}_route_id"] else ""


def demand_of(row: Row) -> float:
    if row["transfer_type"] in ("1", "3"):
        return 0 if row["transfer_type"] == "1" else BANNED
    return int(row["min_transfer_time"] or ORDINARY)


class Feed:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.zone = ZoneInfo(next(self.rows("agency"))["agency_timezone"])
        self.stops = {row["stop_id"]: row for row in self.rows("stops")}
        self.trips = {row["trip_id"]: row for row in self.rows("trips")}
        self.weeks = {row["service_id"]: row for row in self.rows("calendar")}
        self.exceptions = {(r["service_id"], r["date"]): r["exception_type"] for r in self.rows("calendar_dates")}
        self.calls = self.grouped("stop_times", "trip_id")
        for calls in self.calls.values():
            calls.sort(key=lambda row: int(row["stop_sequence"]))
        self.frequencies = self.grouped("frequencies", "trip_id")
        self.blocks = self.grouped("trips", "block_id")
        self.changes: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        self.joined: set[tuple[str, str]] = set()
        self.parted: set[tuple[str, str]] = set()
        for row in self.rows("transfers"):
            self.add_transfer(row)

    def rows(self, table: str) -> Iterator[Row]:
        with zipfile.ZipFile(self.path) as archive:
            if f"{table}.txt" in archive.namelist():
                text = io.TextIOWrapper(archive.open(f"{table}.txt"), "utf-8-sig", newline="")
                yield from (defaultdict(str, row) for row in csv.DictReader(text, restval=""))

    def grouped(self, table: str, column: str) -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for row in self.rows(table):
            groups[row[column]].append(row)
        return dict(groups)

    def add_transfer(self, row: Row) -> None:
        trips = row["from_trip_id"], row["to_trip_id"]
        if row["transfer_type"] not in ("4", "5"):
            self.changes[row["from_stop_id"], row["to_stop_id"]].append(row)
        elif row["transfer_type"] == "4":
            self.joined.add(trips)
        else:
            self.parted.add(trips)
            if row["min_transfer_time"]:
                self.changes[self.calls[trips[0]][-1]["stop_id"], self.calls[trips[1]][0]["stop_id"]].append(row)

    def runs_on(self, service: str, day: date) -> bool:
        if exception := self.exceptions.get((service, f"{day:%Y%m%d}")):
            return exception == "1"
        week = self.weeks.get(service)
        return bool(
            week and week["start_date"] <= f"{day:%Y%m%d}" <= week["end_date"] and week[WEEKDAYS[day.weekday()]] == "1"
        )

    def span(self, trip: str) -> tuple[int, int]:
        return seconds_of(self.calls[trip][0]["departure_time"]), seconds_of(self.calls[trip][-1]["arrival_time"])

    def runs(self, trip: str, day: date) -> list[Run]:
        """The earliest first."""
        if not self.runs_on(self.trips[trip]["service_id"], day):
            return []
        start = int(datetime.combine(day, time(12), self.zone).timestamp()) - 12 * 3600
        shifts = [
            departure - self.span(trip)[0]
            for row in self.frequencies.get(trip, [])
            for departure in range(seconds_of(row["start_time"]), seconds_of(row["end_time"]), int(row["headway_secs"]))
        ]
        return [Run(trip, day, start + shift) for shift in (sorted(shifts) if trip in self.frequencies else [0])]

    def events(self, run: Run) -> list[Event]:
        return [Event(run, call) for call in range(len(self.calls[run.trip]))]

    def row(self, event: Event) -> Row:
        return self.calls[event.run.trip][event.call]

    def stop(self, event: Event) -> str:
        return self.row(event)["stop_id"]

    def arrival(self, event: Event) -> int:
        return event.run.shift + seconds_of(self.row(event)["arrival_time"])

    def departure(self, event: Event) -> int:
        return event.run.shift + seconds_of(self.row(event)["departure_time"])

    def can_board(self, event: Event) -> bool:
        return event.call < len(self.calls[event.run.trip]) - 1 and self.row(event)["pickup_type"] != "1"

    def can_alight(self, event: Event) -> bool:
        return event.call > 0 and self.row(event)["drop_off_type"] != "1"

    def station(self, stop: str) -> str:
        return self.stops[stop]["parent_station"] or stop

    def selects(self, row: Row, end: str, trip: str) -> bool:
        column = selector(row, end)
        return not column or row[f"{end}_{column}_id"] == self.trips[trip][f"{column}_id"]

    def demand(self, left: Event, boarded: Event) -> float:
        """What the most specific row asks of a change, and of those that tie, the strictest."""
        stops = self.stop(left), self.stop(boarded)
        found = [
            (
                RANKS.index((min(kinds), max(kinds))),
                (ends[0] == stops[0]) + (ends[1] == stops[1]),
                demand_of(row),
            )
            for ends in product(*({stop, self.station(stop)} for stop in stops))
            for row in self.changes.get(ends, [])
            if self.selects(row, "from", left.run.trip) and self.selects(row, "to", boarded.run.trip)
            for kinds in [(selector(row, "from"), selector(row, "to"))]
        ]
        return max(found)[2] if found else ORDINARY

    def layover(self, run: Run, following: Run) -> int:
        return following.shift + self.span(following.trip)[0] - run.shift - self.span(run.trip)[1]

    def first_run_soon_after(self, run: Run, trip: str) -> list[Run]:
        others = (other for other in self.runs(trip, run.day) if other != run)
        return [other for other in others if 0 <= self.layover(run, other) <= LONGEST_LAYOVER][:1]

    def stated_runs_after(self, run: Run, trip: str) -> list[Run]:
        if run.trip in self.frequencies or trip in self.frequencies:
            return self.first_run_soon_after(run, trip)
        is_next_day = self.span(trip)[0] < self.span(run.trip)[1]
        return [other for other in self.runs(trip, run.day + timedelta(is_next_day)) if self.layover(run, other) >= 0]

    def next_in_block(self, run: Run) -> str | None:
        block = self.trips[run.trip]["block_id"]
        if not block:
            return None
        if run.trip in self.frequencies:
            return run.trip
        trips = [
            row["trip_id"]
            for row in self.blocks[block]
            if row["trip_id"] in self.calls
            and row["trip_id"] not in self.frequencies
            and self.runs_on(row["service_id"], run.day)
        ]
        return dict(pairwise(sorted(trips, key=lambda trip: (self.span(trip), trip)))).get(run.trip)

    def runs_after(self, run: Run) -> list[Run]:
        """Those that a rider who stays seated can be on next."""
        if stated := sorted(second for first, second in self.joined if first == run.trip):
            return [following for trip in stated for following in self.stated_runs_after(run, trip)]
        trip = self.next_in_block(run)
        if trip is None or (run.trip, trip) in self.parted or any(second == trip for _, second in self.joined):
            return []
        if self.station(self.calls[run.trip][-1]["stop_id"]) != self.station(self.calls[trip][0]["stop_id"]):
            return []
        return self.first_run_soon_after(run, trip)

    def ends_of(self, leg: Any) -> tuple[Event, Event]:
        """The leg must be a stretch of a run, with exactly its stops, sequence numbers and times."""
        ride = leg.ride
        assert self.trips[ride.trip_id]["route_id"] == ride.line.id, leg
        numbers = [int(row["stop_sequence"]) for row in self.calls[ride.trip_id]]
        first, last = numbers.index(ride.origin_stop_sequence), numbers.index(ride.destination_stop_sequence)
        runs = self.runs(ride.trip_id, date.fromisoformat(ride.service_date))
        run = next((run for run in runs if self.departure(Event(run, first)) == leg.departure.seconds), None)
        assert run and first < last, leg
        board, *passed, alight = self.events(run)[first : last + 1]
        assert (self.stop(board), self.stop(alight)) == (leg.origin.stop_id, leg.destination.stop_id), leg
        assert self.arrival(alight) == leg.arrival.seconds, leg
        assert [(self.stop(one), numbers[one.call], self.arrival(one), self.departure(one)) for one in passed] == [
            (call.location.stop_id, call.stop_sequence, call.arrival.seconds, call.departure.seconds)
            for call in ride.stops_passed
        ], leg
        return board, alight

    def rides_of(self, journey: Any) -> list[Ride]:
        """Confirms all of a journey but its walks and changes."""
        legs = list(journey.legs)
        assert (journey.departure, journey.arrival) == (legs[0].departure, legs[-1].arrival), journey
        for before, after in pairwise(legs):
            assert before.arrival.seconds <= after.departure.seconds, journey
            assert before.HasField("ride") or (after.HasField("ride") and not after.ride.stays_on_board), journey
        rides: list[Ride] = []
        for leg in (leg for leg in legs if leg.HasField("ride")):
            board, alight = self.ends_of(leg)
            if leg.ride.stays_on_board:
                assert rides, journey
                ride = rides.pop()
                assert ride.alight == self.events(ride.alight.run)[-1] and board.call == 0, journey
                assert board.run in self.runs_after(ride.alight.run), journey
                rides.append(Ride(ride.board, alight, [*ride.legs, leg]))
            else:
                rides.append(Ride(board, alight, [leg]))
        assert all(self.can_board(ride.board) and self.can_alight(ride.alight) for ride in rides), journey
        assert len(rides) == journey.trips, journey
        return rides


def transfer_before(journey: Any, leg: Any | None) -> Any | None:
    """The transfer that leads to a leg, or with None to the journey's end."""
    legs = list(journey.legs)
    before = legs[: len(legs) if leg is None else legs.index(leg)]
    return before[-1] if before and before[-1].HasField("transfer") else None


def seconds_taken(leg: Any | None) -> int:
    return int(leg.arrival.seconds - leg.departure.seconds) if leg else 0
