#!/usr/bin/env python3
"""Measures a day's build of made-up feeds whose transfers.txt grows tenfold, in several shapes.

Each timetable is just large enough for its rows, and is also built without them.
"""

import argparse
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from datetime import date, timedelta
from itertools import pairwise, product
from pathlib import Path

from measure import BIN, MB, Table, print_table

DATE, MORNING, SERVICE_DAYS = date(2025, 6, 3), 6 * 3600, 100
METRES_PER_DEGREE, HUBS_APART = 111_195, 6000
TIMED, MINIMUM_TIME, FORBIDDEN, STAY_ON_BOARD = 1, 2, 3, 4
HEADINGS = {
    "agency": "agency_name,agency_timezone",
    "calendar_dates": "service_id,date,exception_type",
    "stops": "stop_id,stop_lat,stop_lon,location_type,parent_station",
    "routes": "route_id,route_type",
    "trips": "route_id,trip_id,service_id",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time",
    "transfers": "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,"
    "from_trip_id,to_trip_id",
}


class Feed(ExitStack):
    """Writes the tables row by row. Positions are complex numbers, in metres east and north."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        folder.mkdir(parents=True)
        self.files = {name: self.enter_context((folder / f"{name}.txt").open("w")) for name in HEADINGS}
        self.random = random.Random(1)
        for name, heading in HEADINGS.items():
            self.row(name, heading)
        self.row("agency", "Transit", "UTC")
        for day in range(SERVICE_DAYS):
            self.row("calendar_dates", day, f"{DATE + timedelta(2 * day):%Y%m%d}", 1)

    def row(self, table: str, *fields: object) -> None:
        self.files[table].write(",".join(map(str, fields)) + "\n")

    def stop(self, name: str, at: complex, kind: int = 0, station: str = "") -> str:
        at = at / METRES_PER_DEGREE + 10 + 1j
        self.row("stops", name, f"{at.imag:.6f}", f"{at.real:.6f}", kind, station)
        return name

    def trip(self, line: str, name: str, stops: list[str], start: int, day: int = 0) -> str:
        self.row("trips", line, name, day)
        for position, stop in enumerate(stops):
            time = start + 120 * position
            clock = f"{time // 3600}:{time // 60 % 60:02}:{time % 60:02}"
            self.row("stop_times", name, position, stop, clock, clock)
        return name

    def line(self, name: str, stops: list[str], trips: int) -> list[str]:
        self.row("routes", name, 3)
        first = MORNING + self.random.randrange(1800)
        return [self.trip(name, f"{name}.{n}", stops, first + 1800 * n) for n in range(trips)]

    def town(self, side: int) -> dict[tuple[int, int], str]:
        """A square of stops 300 m apart, with a line along every row and column."""
        stops = {(x, y): self.stop(f"{x}.{y}", 300 * complex(x, y)) for x, y in product(range(side), repeat=2)}
        for n in range(side):
            self.line(f"row{n}", [stops[x, n] for x in range(side)][:: (-1) ** n], 2)
            self.line(f"column{n}", [stops[n, y] for y in range(side)][:: (-1) ** n], 2)
        return stops

    def hub(self, hub: int, lines: int, trips: int) -> dict[str, tuple[str, list[str]]]:
        """A station of eight platforms that lines pass through. Gives each line's platform and trips."""
        centre = HUBS_APART * complex(hub % 10, hub // 10)
        station = self.stop(f"hub{hub}", centre, kind=1)
        platforms = [self.stop(f"{station}.{n}", centre + 15 * n, station=station) for n in range(8)]
        ends = [self.stop(f"end{hub}.{n}", centre + 2500 * 1j ** (n / 5)) for n in range(20)]
        found = {}
        for n in range(lines):
            (first, last), name = self.random.sample(ends, 2), f"line{hub}.{n}"
            found[name] = platforms[n % 8], self.line(name, [first, platforms[n % 8], last], trips)
        return found

    def rule(self, left: str, boarded: str, *names: str, kind: int = MINIMUM_TIME) -> None:
        seconds = self.random.randrange(30, 600) if kind == MINIMUM_TIME else ""
        self.row("transfers", left, boarded, kind, seconds, *names)

    def any_kind(self) -> int:
        return self.random.choice([MINIMUM_TIME] * 8 + [TIMED, FORBIDDEN])


def neighbours(feed: Feed, rows: int) -> None:
    stops = feed.town(round(math.sqrt(rows / 49)) + 2)
    for (x, y), east, north in product(stops, range(-3, 4), range(-3, 4)):
        if (x + east, y + north) in stops:
            feed.rule(stops[x, y], stops[x + east, y + north])


def all_pairs(feed: Feed, rows: int) -> None:
    for left, boarded in product(feed.town(round(rows**0.25)).values(), repeat=2):
        feed.rule(left, boarded)


def line_to_line(feed: Feed, rows: int) -> None:
    for hub in range(rows // 100**2):
        lines = feed.hub(hub, lines=100, trips=4)
        for left, boarded in product(lines, repeat=2):
            feed.rule(lines[left][0], lines[boarded][0], left, boarded)


def join_trips(feed: Feed, hub: int, lines: int) -> None:
    calls = [(platform, trip) for platform, trips in feed.hub(hub, lines, trips=10).values() for trip in trips]
    feed.rule(f"hub{hub}", f"hub{hub}")
    feed.rule(f"hub{hub}.0", f"hub{hub}", kind=FORBIDDEN)
    for (left, arriving), (boarded, leaving) in product(calls, repeat=2):
        feed.rule(left, boarded, "", "", arriving, leaving, kind=feed.any_kind())


def trips_at_hubs(feed: Feed, rows: int) -> None:
    for hub in range(rows // 100**2):
        join_trips(feed, hub, lines=10)


def trips_at_one_hub(feed: Feed, rows: int) -> None:
    join_trips(feed, 0, lines=round(math.sqrt(rows) / 10))


def connections(feed: Feed, rows: int) -> None:
    """Ever more trips run on the same lines. Each has a row for every line that it crosses, on one of 20 days."""
    side, days = 10, 20
    stops, count = feed.town(side), rows // (2 * side * side * days)
    for day, n in product(range(days), range(count)):
        start = MORNING + n * 16 * 3600 // count
        for k in range(side):
            feed.trip(f"row{k}", f"r{k}.{day}.{n}", [stops[x, k] for x in range(side)][:: (-1) ** k], start, day)
            feed.trip(f"column{k}", f"c{k}.{day}.{n}", [stops[k, y] for y in range(side)][:: (-1) ** k], start, day)
        for (x, y), stop in stops.items():
            row, column = (120 * (side - 1 - at if k % 2 else at) for at, k in ((x, y), (y, x)))
            for left, boarded, wait in ((f"r{y}", f"c{x}", row - column), (f"c{x}", f"r{y}", column - row)):
                met = (n + math.ceil(wait * count / (16 * 3600))) % count
                feed.rule(stop, stop, "", "", f"{left}.{day}.{n}", f"{boarded}.{day}.{met}", kind=feed.any_kind())


def chains(feed: Feed, rows: int) -> None:
    """On each service day, vehicles wander through a town for 100 trips."""
    stops = feed.town(20)
    feed.row("routes", "chain", 3)
    for vehicle in range(rows // 100):
        x, y, trips = feed.random.randrange(20), feed.random.randrange(20), []
        for n in range(101):
            left = stops[x, y]
            x, y = (x + feed.random.randrange(1, 4)) % 20, (y + feed.random.randrange(3)) % 20
            start = MORNING + 300 * n + vehicle % 299
            trips.append(feed.trip("chain", f"v{vehicle}.{n}", [left, stops[x, y]], start, vehicle % SERVICE_DAYS))
        for arriving, leaving in pairwise(trips):
            feed.rule("", "", "", "", arriving, leaving, kind=STAY_ON_BOARD)


SHAPES: dict[str, Callable[[Feed, int], None]] = {
    shape.__name__: shape
    for shape in (neighbours, all_pairs, line_to_line, trips_at_hubs, trips_at_one_hub, connections, chains)
}


def write_feed(shape: str, rows: int, folder: Path) -> None:
    with Feed(folder) as feed:
        SHAPES[shape](feed, rows)


def build(feed: Path, most_seconds: int) -> tuple[float, float, float]:
    """CPU seconds, peak memory in MB and the store's size in MB."""

    def set_limits() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (most_seconds, most_seconds))
        resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))

    with tempfile.TemporaryDirectory(prefix="ultra-bench-") as store:
        flags = [f"--gtfs={feed}", f"--store={store}", f"--from={DATE}", "--days=1", "--threads=1"]
        command = [str(BIN / "ultra-preprocessor"), "build", *flags]
        process = subprocess.Popen(command, stdout=sys.stderr, preexec_fn=set_limits)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise subprocess.CalledProcessError(process.returncode, command)
        size = sum(path.stat().st_size for path in Path(store).rglob("*") if path.is_file())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / MB, size / MB


def measure(feed: Path, most_seconds: int) -> dict[str, float]:
    with (feed / "transfers.txt").open() as table:
        rows = sum(1 for _ in table) - 1
    seconds, memory, size = build(feed, most_seconds)
    (feed / "transfers.txt").unlink()
    return {
        "rows": rows,
        "CPU time, s": seconds,
        "CPU time without the rows, s": build(feed, most_seconds)[0],
        "peak memory, MB": memory,
        "snapshot, MB": size,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=list(SHAPES), default=list(SHAPES), help="default: all")
    parser.add_argument("--rows", type=int, default=1_000_000, help="in the larger feed (default: %(default)s)")
    parser.add_argument("--most-seconds", type=int, default=600, help="of CPU time per build (default: %(default)s)")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the larger feeds there")
    options = parser.parse_args()
    if options.rows < 100_000:
        parser.error("--rows must be at least 100000")
    for shape in options.shapes:
        if options.write:
            write_feed(shape, options.rows, options.write / shape)
            continue
        columns: Table = {}
        with tempfile.TemporaryDirectory(prefix="ultra-bench-") as scratch, ProcessPoolExecutor(1) as writer:
            for name, rows in (("small", options.rows // 10), ("large", options.rows)):
                # A program's peak includes the memory of the process that starts it, so this one stays small.
                writer.submit(write_feed, shape, rows, Path(scratch) / name).result()
                columns[name] = measure(Path(scratch) / name, options.most_seconds)
        ratios = {row: columns["large"][row] / small for row, small in columns["small"].items()}
        print_table(f"{shape.replace('_', ' ').capitalize()}, on one thread", columns | {"ratio": ratios})


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"transfer_growth.py: {error}")
