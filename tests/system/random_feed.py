"""Seeded feeds full of ties, on streets whose walking times are known.

Each village is one street along a meridian at the equator, and too far from the others to walk. Its stops lie on the
street's nodes, which are a whole number of seconds apart for every profile. Trips run around midnight.
"""

import csv
import heapq
import io
import math
import random
import sys
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

from programs import ROOT

Node = tuple[int, int]  # blocks east and north
Fields = dict[str, object]

DAYS = (date(2021, 6, 1), date(2021, 6, 2))
HOUR, DAY = 3600, 86400
BLOCK_METRES, VILLAGE_BLOCKS = 75, 1000
DEGREES_PER_BLOCK = BLOCK_METRES / (6371008.8 * math.pi / 180)
SECONDS_PER_BLOCK = {"walk": 60, "walk:3": 90, "wheelchair": 75, "bike": 18}
LINES = ("L1", "L2", "L3", "L4", "L5")
STREET = {"highway": "residential"}
STEPS = {"highway": "steps"}
ONE_WAY = STREET | {"oneway": "yes", "oneway:foot": "yes"}


def position(node: Node) -> tuple[float, float]:
    return round(0.1 + node[1] * DEGREES_PER_BLOCK, 7), round(10 + node[0] * DEGREES_PER_BLOCK, 7)


def clock(seconds: int) -> str:
    return f"{seconds // HOUR}:{seconds // 60 % 60:02}:{seconds % 60:02}"


@dataclass
class Call:
    stop: str
    arrival: int
    departure: int


@dataclass
class Trip:
    id: str
    line: str
    service: str
    calls: list[Call]
    block: str = ""


@dataclass
class Land:
    """The streets, and where the stops and a few other places are."""

    ways: list[tuple[Node, Node, dict[str, str]]] = field(default_factory=list)
    nodes: dict[str, Node] = field(default_factory=dict)
    stations: dict[str, str] = field(default_factory=dict)  # of the stops that have one
    corners: list[Node] = field(default_factory=list)

    def add_village(self, chance: random.Random, name: str, east: int) -> None:
        """A gap between two stations or stops may have steps or a one-way block, with a longer way round."""
        north, obstacles = 2, {}
        for group in range(chance.randint(2, 3)):
            platforms = chance.choice([1, 1, 2, 2, 3])
            for platform in range(platforms):
                north += chance.choice([0, 1, 1, 2]) if platform else 0
                self.nodes[stop := f"{name}{group}{'abc'[platform]}"] = east, north
                if platforms > 1:
                    self.stations[stop] = f"{name}{group}"
            gap = chance.choice([1, 2, 3, 4, 9, 12, 25])
            if gap >= 3 and chance.random() < 0.5:
                obstacles[north + 1] = chance.choice([STEPS, ONE_WAY])
            north += gap
        for block in range(north + 2):
            ends = (east, block), (east, block + 1)
            self.ways.append((*ends, obstacles.get(block, STREET)))
            if block in obstacles:
                detour = [ends[0], (east + 1, block), (east + 1, block + 1), ends[1]]
                self.ways += [(*pair, STREET) for pair in pairwise(detour)]
        self.corners.append((east, 1))

    def seconds_from(self, start: Node, profile: str) -> dict[Node, int]:
        """To each node that can be reached. A bike is pushed on steps."""
        neighbours = defaultdict(list)
        for one, other, tags in self.ways:
            if tags is STEPS and profile == "wheelchair":
                continue
            seconds = SECONDS_PER_BLOCK["walk" if tags is STEPS and profile == "bike" else profile]
            neighbours[one].append((other, seconds))
            if tags is not ONE_WAY:
                neighbours[other].append((one, seconds))
        found: dict[Node, int] = {}
        queue = [(0, start)]
        while queue:
            seconds, node = heapq.heappop(queue)
            if node not in found:
                found[node] = seconds
                for neighbour, more in neighbours[node]:
                    heapq.heappush(queue, (seconds + more, neighbour))
        return found

    def write(self, path: Path) -> None:
        sys.path.append(str(ROOT / "deploy"))
        import demo_town  # type: ignore[import]

        with patch.object(demo_town, "position", position):
            demo_town.write_streets(path, [([one, other], tags) for one, other, tags in self.ways])


class RandomFeed:
    """With neither rules nor seats, it has no transfers.txt, no blocks and no bans on bikes."""

    def __init__(self, seed: int, *, rules: bool, seats: bool) -> None:
        self.chance = chance = random.Random(seed)
        self.change_time = chance.choice([0, 60, 60, 120])
        self.bars_bikes = rules or seats
        self.land = Land()
        for village, name in enumerate("PQR"):
            self.land.add_village(chance, name, village * VILLAGE_BLOCKS)
        self.land.nodes |= {"X": (0, VILLAGE_BLOCKS), "Y": (VILLAGE_BLOCKS, VILLAGE_BLOCKS)}
        self.stops = list(self.land.nodes)
        self.trips: list[Trip] = []
        self.frequencies: list[Fields] = []
        self.transfers: list[Fields] = []
        for _ in range(chance.randint(6, 9)):
            self.add_route()
        for trip in chance.sample(self.trips, 3):
            self.add_frequencies(trip)
        for trip in chance.sample(self.trips, 8 if seats else 0):
            self.continue_trip(trip)
        if seats:
            self.add_shuttle()
        for _ in range(chance.choice([5, 20, 40]) if rules else 0):
            self.add_rules()

    def course(self, start: str) -> list[str]:
        stops = [start]
        for _ in range(self.chance.randint(1, 4)):
            stops.append(self.chance.choice([stop for stop in self.stops if stop != stops[-1]]))
        is_ring = stops[-1] != start and self.chance.random() < 0.15
        return stops + [start] * is_ring

    def add_trip(self, stops: list[str], start: int, line: str, service: str) -> Trip:
        calls = [Call(stops[0], start, start)]
        for stop in stops[1:]:
            hop = self.chance.choice([0, 60, 120, 120, 300] if calls[-1].departure > start else [60, 120])
            arrival = calls[-1].departure + hop
            calls.append(Call(stop, arrival, arrival + self.chance.choice([0, 0, 0, 60])))
        self.trips.append(Trip(f"t{self.chance.randrange(100)}-{len(self.trips)}", line, service, calls))
        return self.trips[-1]

    def add_route(self) -> None:
        """A trip after midnight may belong to either service day. Trips overtake, as each draws its own hops."""
        chance = self.chance
        stops, line = self.course(chance.choice(self.stops)), chance.choice(LINES)
        for _ in range(chance.randint(2, 4)):
            start = DAY + 60 * chance.randrange(-30, 30)
            is_next_days = start >= DAY and chance.random() < 0.4
            service = chance.choice(["both", "second" if is_next_days else "first"])
            self.add_trip(
                stops, start - DAY * is_next_days, line if chance.random() < 0.8 else chance.choice(LINES), service
            )

    def add_frequencies(self, trip: Trip) -> None:
        start = trip.calls[0].departure + 60 * self.chance.randrange(3)
        for _ in range(self.chance.randint(1, 2)):
            headway = self.chance.choice([120, 300, 600])
            end = start + 2 * headway + self.chance.choice([0, 1])
            times = {"start_time": clock(start), "end_time": clock(end), "headway_secs": headway}
            self.frequencies.append({"trip_id": trip.id, **times})
            start = end + -end % 60

    def bays(self, stop: str) -> list[str]:
        stations = self.land.stations
        return [other for other in self.stops if stations.get(other, other) == stations.get(stop, stop)]

    def add_handover(self, first: Trip, second: Trip, kind: int) -> None:
        row: Fields = {"from_trip_id": first.id, "to_trip_id": second.id, "transfer_type": kind}
        if self.chance.random() < 0.5:
            row |= {"from_stop_id": first.calls[-1].stop, "to_stop_id": second.calls[0].stop}
        if kind == 5 and self.chance.random() < 0.5:
            row["min_transfer_time"] = self.chance.choice([0, 60, 300])
        if not any(old["from_trip_id"] == first.id and old["to_trip_id"] == second.id for old in self.transfers):
            self.transfers.append(row)

    def add_next_trip(self, trip: Trip, *, may_be_next_days: bool) -> Trip:
        chance, last = self.chance, trip.calls[-1]
        stop = chance.choice(
            [last.stop, last.stop, *chance.choices(self.bays(last.stop), k=2), chance.choice(self.stops)]
        )
        start = last.arrival + chance.choice([0, 0, 0, 60, 60, 300, 1200, 1260])
        service = chance.choice([trip.service] * 4 + ["both", "first"])
        if may_be_next_days and start >= DAY and chance.random() < 0.4:
            start, service = start - DAY, "second"
        is_same_course = stop == trip.calls[0].stop
        stops = [call.stop for call in trip.calls] if is_same_course else self.course(stop)
        return self.add_trip(stops, start, chance.choice([trip.line, *LINES]), service)

    def continue_trip(self, trip: Trip) -> None:
        """By a block, by rows, or by both at odds with each other."""
        chance = self.chance
        for _ in range(chance.randint(1, 3)):
            how = chance.choice(["block", "block", "block", "parted", "row", "row", "split", "join"])
            following = self.add_next_trip(trip, may_be_next_days=how in ("row", "split", "join"))
            if how in ("block", "parted") or chance.random() < 0.3:
                following.block = trip.block = trip.block or f"b{len(self.trips)}"
            if how != "block":
                self.add_handover(trip, following, 5 if how == "parted" else 4)
            if how == "split":
                self.add_handover(trip, self.add_next_trip(trip, may_be_next_days=True), 4)
            if how == "join":
                start = following.calls[0].departure
                others = [other for other in self.trips if (start - other.calls[-1].arrival) % DAY <= 900]
                self.add_handover(chance.choice(others or [trip]), following, 4)
            if how == "block" and chance.random() < 0.3:
                self.add_next_trip(trip, may_be_next_days=False).block = trip.block
            if how == "row" and chance.random() < 0.2:
                self.add_frequencies(following)
            trip = following

    def add_shuttle(self) -> None:
        """A trip of frequencies.txt that comes back to its stop or station."""
        start, *others = self.chance.sample(self.stops, 3)
        end = self.chance.choice([bay for bay in self.bays(start) if bay != others[-1]])
        trip = self.add_trip([start, *others, end], DAY - 900, self.chance.choice(LINES), "both")
        self.add_frequencies(trip)
        if self.chance.random() < 0.7:
            trip.block = "shuttle"
        else:
            self.add_handover(trip, trip, 4)

    def add_rules(self) -> None:
        """One to three rows for a change that a rider might try, so that they matter and are at odds."""
        chance, nodes = self.chance, self.land.nodes
        is_near = chance.random() < 0.8
        changes = [
            ((first, left), (second, boarded), gap)
            for first in chance.sample(self.trips, 6)
            for left in first.calls[1:]
            for second in self.trips
            for boarded in second.calls[:-1]
            if (gap := (boarded.departure - left.arrival) % DAY) <= 1800
            and is_near == (math.dist(nodes[left.stop], nodes[boarded.stop]) < VILLAGE_BLOCKS)
        ]
        if not changes:
            return
        closest = min(chance.choices(changes, k=3), key=lambda change: change[2])
        *ends, gap = chance.choice([closest, chance.choice(changes)])
        for _ in range(chance.choice([1, 1, 2, 3])):
            row: Fields = {"transfer_type": chance.choice(["", 0, 1, 1, 2, 2, 2, 2, 3, 3, 3])}
            if chance.random() < (0.9 if row["transfer_type"] == 2 else 0.3):
                row["min_transfer_time"] = chance.choice([0, 60, gap, gap, gap + 1, gap + 60, 900, 2400])
            for end, (trip, call) in zip(("from", "to"), ends, strict=True):
                station = self.land.stations.get(call.stop, call.stop)
                row[f"{end}_stop_id"] = chance.choice([call.stop, call.stop, station])
                selected = chance.choice(["", "", "", "", "route", "route", "trip", "route trip"])
                row[f"{end}_route_id"] = trip.line if "route" in selected else ""
                row[f"{end}_trip_id"] = trip.id if "trip" in selected else ""
            self.transfers.append(row)

    def stop_rows(self) -> list[Fields]:
        nodes, stations = self.land.nodes, self.land.stations
        rows: dict[str, Fields] = {}
        for stop in self.stops:
            place: Fields = dict(zip(("stop_lat", "stop_lon"), position(nodes[stop]), strict=True))
            if stop in stations:
                rows.setdefault(stations[stop], {"stop_id": stations[stop], **place, "location_type": 1})
                rows[stop] = {"stop_id": stop, **place, "parent_station": stations[stop]}
            else:
                rows[stop] = {"stop_id": stop, **place, "wheelchair_boarding": self.chance.choice(["", "", 1, 2])}
        return list(rows.values())

    def tables(self) -> dict[str, list[Fields]]:
        def code(rare: object) -> object:
            return self.chance.choice([""] * 7 + [0, rare])

        services = [("first", DAYS[0]), ("second", DAYS[1]), *(("both", day) for day in DAYS)]
        return {
            "agency": [{"agency_name": "Transit", "agency_timezone": "Etc/UTC"}],
            "routes": [{"route_id": line, "route_type": 3} for line in LINES],
            "calendar_dates": [{"service_id": s, "date": f"{day:%Y%m%d}", "exception_type": 1} for s, day in services],
            "stops": self.stop_rows(),
            "trips": [
                {"trip_id": trip.id, "route_id": trip.line, "service_id": trip.service, "block_id": trip.block}
                | {
                    "wheelchair_accessible": code(2),
                    "bikes_allowed": self.chance.choice(["", "", 1, 1 + self.bars_bikes]),
                }
                for trip in self.trips
            ],
            "stop_times": [
                {"trip_id": trip.id, "stop_sequence": 5 * index + self.chance.randrange(5), "stop_id": call.stop}
                | {"arrival_time": clock(call.arrival), "departure_time": clock(call.departure)}
                | {
                    "pickup_type": code(self.chance.choice([1, 1, 2])),
                    "drop_off_type": code(self.chance.choice([1, 1, 3])),
                }
                for trip in self.trips
                for index, call in enumerate(trip.calls)
            ],
            "frequencies": self.frequencies,
            "transfers": self.transfers,
        }

    def write(self, path: Path) -> None:
        with zipfile.ZipFile(path, "w") as archive:
            for name, rows in self.tables().items():
                if rows:
                    writer = csv.DictWriter(text := io.StringIO(), list({column: 0 for row in rows for column in row}))
                    writer.writeheader()
                    writer.writerows(self.chance.sample(rows, len(rows)))
                    archive.writestr(f"{name}.txt", text.getvalue())
