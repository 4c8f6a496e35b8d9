#!/usr/bin/env python3
"""Writes a made-up country as a plain network: at scale 1, about as large as Switzerland's.

Town sizes follow a rank-size law. Each town has an irregular street grid with a stop at every fifth
crossing that a line passes. Roads and regional buses join neighbours, and trains join the larger towns.
Positions are complex numbers, in metres east and north. Equal options give equal files.
"""

import argparse
import cmath
import heapq
import math
import random
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

WIDTH, HEIGHT = 250_000, 170_000
TOWNS, TOWN_VERTICES, QUERIES = 1200, 585_000, 2000
BLOCK_METRES, BLOCKS_PER_STOP, WALKING_SPEED = 80, 5, 1.25
HOUR = 3600

Cell = tuple[int, int]


@dataclass(frozen=True)
class Mode:
    speed: float  # metres a second, between stops
    seconds_per_stop: int  # lost to braking and doors
    dwell: int  # the part of that which the timetable shows
    resolution: int  # of published times, in seconds
    uneven: float  # the share of lines whose times vary from trip to trip


BUS = Mode(8, 25, 0, 30, 0.6)
TRAM = Mode(11, 25, 0, 30, 0.3)
REGIONAL_BUS = Mode(13, 25, 0, 60, 0.4)
REGIONAL_RAIL = Mode(25, 100, 60, 60, 0.1)
INTERCITY = Mode(38, 240, 120, 60, 0)


@dataclass(eq=False)
class Town:
    centre: complex
    radius: float  # in blocks
    crossings: dict[Cell, int] = field(default_factory=dict)
    sites: list[Cell] = field(default_factory=list)  # the crossings where a stop may be, from the centre outward
    roads: dict["Town", list[int]] = field(default_factory=dict)  # the vertices on the way to each neighbour


def nearest(town: Town, others: Iterable[Town], count: int) -> list[Town]:
    return heapq.nsmallest(count, (t for t in others if t is not town), key=lambda t: abs(t.centre - town.centre))


def neighbour_pairs(towns: list[Town], count: int) -> list[tuple[Town, Town]]:
    """Pairs each town with its nearest few, and with the nearest larger one so that all are connected."""
    pairs: dict[frozenset[Town], tuple[Town, Town]] = {}
    for rank, town in enumerate(towns):
        for other in nearest(town, towns[:rank], 1) + nearest(town, towns, count):
            pairs.setdefault(frozenset((town, other)), (town, other))
    return list(pairs.values())


def corridor(start: Town, end: Town) -> list[Town]:
    """The towns on the shortest way by road."""
    queue, seen = [(0.0, 0, [start])], set()
    while True:
        metres, _, path = heapq.heappop(queue)
        if path[-1] is end:
            return path
        if path[-1] not in seen:
            seen.add(path[-1])
            for town in path[-1].roads:
                entry = (metres + abs(town.centre - path[-1].centre), town.crossings[0, 0], [*path, town])
                heapq.heappush(queue, entry)


class Country:
    def __init__(self, scale: float, seed: int) -> None:
        self.random = random.Random(seed)
        self.positions: list[complex] = []  # by street vertex
        self.streets: list[tuple[int, int]] = []
        self.stops: dict[tuple[int, bool], int] = {}  # (street vertex, is a railway station) -> stop
        self.trips: list[list[tuple[int, int, int]]] = []  # stop, arrival, departure
        self.towns = self.place_towns(scale)  # largest first
        for town in self.towns:
            self.add_streets(town)
            self.add_local_lines(town)
        roads = neighbour_pairs(self.towns, 3)
        for start, end in roads:
            self.add_road(start, end)
        self.add_regional_buses(roads)
        self.add_railways()

    def place_towns(self, scale: float) -> list[Town]:
        weights = [rank**-0.85 for rank in range(1, round(TOWNS * scale) + 1)]
        towns: list[Town] = []
        for weight in weights:
            radius = math.sqrt(TOWN_VERTICES * scale * weight / sum(weights) / math.pi)
            while True:  # The north is more densely settled.
                north = self.random.triangular(0, HEIGHT, 0.7 * HEIGHT)
                centre = complex(self.random.uniform(0, WIDTH), north) * math.sqrt(scale)
                if all(abs(centre - t.centre) > 1.3 * BLOCK_METRES * (radius + t.radius) for t in towns):
                    break
            towns.append(Town(centre, radius))
        return towns

    def add_vertex(self, position: complex, jitter: float) -> int:
        self.positions.append(position + complex(self.random.gauss(0, jitter), self.random.gauss(0, jitter)))
        return len(self.positions) - 1

    def add_streets(self, town: Town) -> None:
        """Grows a warped grid outward. Main streets are complete, and side streets have gaps."""
        turn, lobes = self.random.uniform(0, math.tau), self.random.randint(2, 5)
        span = range(-int(1.3 * town.radius), int(1.3 * town.radius) + 1)
        for x, y in sorted(((x, y) for x in span for y in span), key=lambda c: abs(c[0]) + abs(c[1])):
            distance, angle = cmath.polar(complex(x, y))
            inward = [(x - (x > 0) + (x < 0), y), (x, y - (y > 0) + (y < 0))]
            inward = [cell for cell in inward if cell in town.crossings]
            if distance > town.radius * (1 + 0.25 * math.sin(lobes * angle + turn)) or (distance and not inward):
                continue
            warped = complex(x + 2 * math.sin(y / 9), y + 2 * math.sin(x / 13)) * cmath.rect(BLOCK_METRES, turn)
            town.crossings[x, y] = self.add_vertex(town.centre + warped, BLOCK_METRES / 5)
            self.random.shuffle(inward)
            for index, cell in enumerate(inward):
                is_main = (x if cell[0] == x else y) % BLOCKS_PER_STOP == 0
                if index == 0 or is_main or self.random.random() < 0.4:
                    self.streets.append((town.crossings[cell], town.crossings[x, y]))
            if x % BLOCKS_PER_STOP == y % BLOCKS_PER_STOP == 0:
                town.sites.append((x, y))

    def drive(self, town: Town, start: Cell, end: Cell) -> list[int]:
        """The stop sites on a way through town that prefers those with no stop yet."""
        steps = (-BLOCKS_PER_STOP, 0, BLOCKS_PER_STOP)
        path = [start]
        while path[-1] != end:
            x, y = path[-1]
            around = [(x + dx, y + dy) for dx in steps for dy in steps if (x + dx, y + dy) in town.crossings]
            closer = [cell for cell in around if math.dist(cell, end) < math.dist(path[-1], end) - 1.5]
            unserved = [cell for cell in closer if (town.crossings[cell], False) not in self.stops]
            path.append(self.random.choice(unserved or closer or [end]))
        return [town.crossings[cell] for cell in path]

    def add_local_lines(self, town: Town) -> None:
        """Trams cross a city through its centre. Buses run from each unserved outskirt toward the centre."""
        outskirts = town.sites[len(town.sites) // 2 :]
        for _ in range(int(town.radius / 9) if town.radius > 40 else 0):
            x, y = self.random.choice(outskirts)
            opposite = min(town.sites, key=lambda cell: math.dist(cell, (-x, -y)))
            way = self.drive(town, (x, y), (0, 0)) + self.drive(town, (0, 0), opposite)[1:]
            self.add_line(way, TRAM, self.random.choice((6, 7.5, 10)))
        if town.radius < 8:
            return
        headways = (10, 12, 15, 20) if town.radius > 40 else (15, 15, 20, 30) if town.radius > 16 else (30, 30, 60)
        for start in reversed(town.sites):
            if (town.crossings[start], False) in self.stops or self.random.random() < 0.3:
                continue
            via = min((cell for cell in town.sites if math.dist(cell, start) < 50), key=lambda c: math.hypot(*c))
            ends = [cell for cell in town.sites if math.dist(cell, via) < 50 and math.dist(cell, start) > 8]
            unserved = [cell for cell in ends if (town.crossings[cell], False) not in self.stops]
            way = self.drive(town, start, via) + self.drive(town, via, self.random.choice(unserved or [via]))
            self.add_line(way, BUS, self.random.choice(headways))

    def gate(self, town: Town, toward: Town) -> Cell:
        return min(town.sites, key=lambda cell: abs(self.positions[town.crossings[cell]] - toward.centre))

    def add_road(self, start: Town, end: Town) -> None:
        first, last = start.crossings[self.gate(start, end)], end.crossings[self.gate(end, start)]
        origin, span = self.positions[first], self.positions[last] - self.positions[first]
        pieces, bend = max(2, round(abs(span) / 500)), self.random.uniform(-0.2, 0.2)
        shares = [piece / pieces for piece in range(1, pieces)]
        road = [self.add_vertex(origin + span * complex(s, bend * math.sin(math.pi * s)), 60) for s in shares]
        self.streets += pairwise([first, *road, last])
        start.roads[end], end.roads[start] = road, road[::-1]

    def add_regional_buses(self, roads: list[tuple[Town, Town]]) -> None:
        """Each line follows up to three roads that have no bus yet, through the town centres."""
        served: set[frozenset[Town]] = set()
        for end, start in roads:
            way: list[int] = []
            for _ in range(3):
                if frozenset((start, end)) in served:
                    break
                served.add(frozenset((start, end)))
                way += self.drive(start, (0, 0), self.gate(start, end))
                way += start.roads[end][2::5]
                way += self.drive(end, self.gate(end, start), (0, 0))
                start, end = end, self.random.choice([town for town in end.roads if town is not start] or [start])
            self.add_line(way, REGIONAL_BUS, self.random.choice((30, 30, 60, 60)))

    def add_railways(self) -> None:
        """Regional trains call everywhere between junctions. Intercity trains call at junctions only."""
        junctions = self.towns[: max(3, len(self.towns) // 12)]
        for start, end in neighbour_pairs(junctions, 3):
            way = [town.crossings[0, 0] for town in corridor(start, end)]
            self.add_line(way, REGIONAL_RAIL, self.random.choice((15, 30, 30, 60)))
        cities = self.towns[: max(3, len(self.towns) // 60)]
        for start in cities:
            via, end = self.random.sample(nearest(start, cities, len(cities) // 2 + 1), 2)
            towns = corridor(start, via) + corridor(via, end)
            self.add_line([t.crossings[0, 0] for t in towns if t in junctions], INTERCITY, self.random.choice((30, 60)))

    def add_line(self, way: list[int], mode: Mode, headway_minutes: float) -> None:
        """Runs both ways from about 05:00: slower and more often at the peaks, and half as often at night."""
        way = list(dict.fromkeys(way))
        if len(way) < 2:
            return
        is_uneven = self.random.random() < mode.uneven
        last_departure = self.random.uniform(20 if headway_minutes >= 60 else 22.5, 24.5) * HOUR
        for vertices in (way, way[::-1]):
            stops = [self.stops.setdefault((v, mode.dwell > 0), len(self.stops)) for v in vertices]
            hops = [1.2 * abs(self.positions[a] - self.positions[b]) / mode.speed for a, b in pairwise(vertices)]
            hops = [hop * self.random.uniform(0.85, 1.25) + mode.seconds_per_stop - mode.dwell for hop in hops]
            departure = 5 * HOUR + 60 * self.random.uniform(0, headway_minutes)
            while departure < last_departure:
                is_peak = 6.5 < departure / HOUR < 9 or 16 < departure / HOUR < 19
                pace, headway, calls = 1.0, 60 * headway_minutes * (2 if departure > 21 * HOUR else 1), len(stops)
                if is_uneven:
                    pace = (1.15 if is_peak else 1) * self.random.uniform(0.96, 1.04)
                    headway *= (0.7 if is_peak else 1.1) * self.random.uniform(0.8, 1.2)
                    if self.random.random() < 0.15:  # turns back early
                        calls = max(2, calls * 2 // 3)
                self.add_trip(stops[:calls], [hop * pace for hop in hops], mode, round(departure / 60) * 60)
                departure += headway

    def add_trip(self, stops: list[int], hops: list[float], mode: Mode, departure: int) -> None:
        events, clock = [(stops[0], departure, departure)], float(departure)
        for stop, hop in zip(stops[1:], hops, strict=False):
            arrival = round((clock + hop) / mode.resolution) * mode.resolution
            events.append((stop, arrival, arrival + mode.dwell))
            clock += hop + mode.dwell
        self.trips.append(events)

    def write(self, folder: Path) -> None:
        def table(name: str, header: str, rows: Iterable[str]) -> None:
            with open(folder / f"{name}.csv", "w") as file:
                file.write(header + "\n")
                file.writelines(row + "\n" for row in rows)

        def degrees(position: complex) -> str:
            return f"{46 + position.imag / 111_200:.6f},{6 + position.real / 76_100:.6f}"

        first = len(self.stops)  # Street vertices are numbered after the stops.
        vertices, edges = [], []
        for (vertex, is_station), stop in self.stops.items():
            vertices.append(f"{stop},{degrees(self.positions[vertex])},S{stop},{120 if is_station else 0}")
            edges.append((stop, first + vertex, self.random.randint(*((45, 120) if is_station else (3, 25)))))
        vertices += (f"{first + vertex},{degrees(position)},,0" for vertex, position in enumerate(self.positions))
        for a, b in self.streets:
            edges.append((first + a, first + b, round(abs(self.positions[a] - self.positions[b]) / WALKING_SPEED)))
        events = (f"{trip},{s},{a},{d}" for trip, calls in enumerate(self.trips) for s, a, d in calls)
        pick, count = self.random.randrange, len(vertices)
        queries = (f"{pick(count)},{pick(count)},{pick(5 * HOUR, 22 * HOUR)}" for _ in range(QUERIES))

        folder.mkdir(parents=True, exist_ok=True)
        table("vertices", "vertex,lat,lon,stop_id,buffer", vertices)
        table("edges", "from,to,seconds", (f"{a},{b},{seconds}\n{b},{a},{seconds}" for a, b, seconds in edges))
        table("stop_events", "trip,vertex,arrival,departure", events)
        table("queries", "source,target,departure", queries)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where to write the network")
    parser.add_argument("--scale", type=float, default=1, help="of area, towns and streets: 0.01 to 10 (default: 1)")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not 0.01 <= options.scale <= 10:
        parser.error("--scale must be from 0.01 to 10")
    country = Country(options.scale, options.seed)
    country.write(options.folder)
    print(
        f"{len(country.towns):,} towns, {len(country.stops):,} stops, {len(country.trips):,} trips, "
        f"{sum(map(len, country.trips)):,} stop events, {len(country.positions):,} street vertices, "
        f"{len(country.streets):,} streets"
    )


if __name__ == "__main__":
    main()
