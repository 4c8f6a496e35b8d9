"""Confirms journeys against a GTFS zip file. It shares no code with the importer, and reads only clean feeds."""

import csv
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time
from itertools import pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

Row = dict[str, str]
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
CHANGE_TIME = 60


def seconds_of(clock: str) -> int:
    hours, minutes, seconds = map(int, clock.split(":"))
    return hours * 3600 + minutes * 60 + seconds


class RawFeed:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.zone = ZoneInfo(next(self.rows("agency"))["agency_timezone"])
        self.stops = {row["stop_id"]: row for row in self.rows("stops")}
        self.trips = {row["trip_id"]: row for row in self.rows("trips")}
        self.weeks = {row["service_id"]: row for row in self.rows("calendar")}
        self.exceptions = {(r["service_id"], r["date"]): r["exception_type"] for r in self.rows("calendar_dates")}
        self.transfers = {(row["from_stop_id"], row["to_stop_id"]): row for row in self.rows("transfers")}
        self.calls: dict[str, list[Row]] = defaultdict(list)
        for row in self.rows("stop_times"):
            self.calls[row["trip_id"]].append(row)
        for calls in self.calls.values():
            calls.sort(key=lambda row: int(row["stop_sequence"]))

    def rows(self, table: str) -> Iterator[Row]:
        with zipfile.ZipFile(self.path) as archive:
            if f"{table}.txt" in archive.namelist():
                yield from csv.DictReader(io.TextIOWrapper(archive.open(f"{table}.txt"), "utf-8-sig", newline=""))

    def runs_on(self, service: str, day: date) -> bool:
        if exception := self.exceptions.get((service, f"{day:%Y%m%d}")):
            return exception == "1"
        week = self.weeks.get(service)
        return bool(
            week and week["start_date"] <= f"{day:%Y%m%d}" <= week["end_date"] and week[WEEKDAYS[day.weekday()]] == "1"
        )

    def confirm_ride(self, leg: Any, arrives_seated: bool, leaves_seated: bool) -> None:
        """The trip runs that day, and a stretch of its rows has exactly the leg's stops and times."""
        trip, day = self.trips[leg.ride.trip_id], date.fromisoformat(leg.ride.service_date)
        assert self.runs_on(trip["service_id"], day), leg
        assert trip["route_id"] == leg.ride.line.id, leg
        start = int(datetime.combine(day, time(12), self.zone).timestamp()) - 12 * 3600
        passed = leg.ride.stops_passed
        stops = [leg.origin.stop_id, *(call.location.stop_id for call in passed), leg.destination.stop_id]
        departures = [call.departure.seconds - start for call in (leg, *passed)]
        arrivals = [call.arrival.seconds - start for call in (*passed, leg)]
        calls = self.calls[leg.ride.trip_id]
        stretches = (calls[first : first + len(stops)] for first in range(len(calls)))
        assert any(
            [row["stop_id"] for row in rows] == stops
            and [seconds_of(row["departure_time"]) for row in rows[:-1]] == departures
            and [seconds_of(row["arrival_time"]) for row in rows[1:]] == arrivals
            and (arrives_seated or rows[0].get("pickup_type") != "1")
            and (leaves_seated or rows[-1].get("drop_off_type") != "1")
            for rows in stretches
        ), leg

    def minimum_transfer_time(self, origin: str, destination: str) -> int:
        ends = [(stop, self.stops[stop].get("parent_station", "")) for stop in (origin, destination)]
        rules = (self.transfers.get((one, other), {}) for one in ends[0] for other in ends[1])
        return max(int(rule.get("min_transfer_time") or 0) for rule in rules)

    def confirm_change(self, before: Any, after: Any) -> None:
        if after.ride.stays_on_board:
            blocks = [self.trips[leg.ride.trip_id]["block_id"] for leg in (before, after)]
            assert blocks[0] and blocks[0] == blocks[1], (before, after)
            assert before.destination.stop_id == after.origin.stop_id, (before, after)
        else:
            least = max(CHANGE_TIME, self.minimum_transfer_time(before.destination.stop_id, after.origin.stop_id))
            assert after.departure.seconds - before.arrival.seconds >= least, (before, after)

    def confirm(self, journey: Any) -> None:
        for before, after in pairwise(journey.legs):
            assert before.arrival.seconds <= after.departure.seconds, journey
            assert before.destination.stop_id == after.origin.stop_id, journey
        rides = [leg for leg in journey.legs if leg.HasField("ride")]
        assert len(rides) == journey.trips, journey
        seated = [leg.ride.stays_on_board for leg in rides] + [False]
        for index, leg in enumerate(rides):
            self.confirm_ride(leg, seated[index], seated[index + 1])
        for before, after in pairwise(rides):
            self.confirm_change(before, after)
