#!/usr/bin/env python3
"""Grows one side of a made-up feed at a time, and measures `ultra-preprocessor check` at 1 and 10 times its size.

Each run has a cap on memory and CPU time. It exits with 1 if a run fails, or a cost grows much faster than the input.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from itertools import chain
from pathlib import Path

from measure import BIN, MB, Table, print_table

Rows = dict[str, Iterable[str]]  # by table

MEMORY_CAP, SECONDS_CAP = 2 << 30, 60
STEEPEST = 25  # times the cost for ten times the input; sorting and caches take some of that, and a square needs 100
LEAST_SECONDS = 0.02  # less cannot be told from noise
HEADERS = {
    "agency": "agency_id,agency_timezone",
    "routes": "route_id,agency_id",
    "stops": "stop_id,stop_lat,stop_lon,stop_name,stop_code",
    "calendar": "service_id,start_date,end_date,monday,tuesday,wednesday,thursday,friday,saturday,sunday",
    "calendar_dates": "service_id,date,exception_type",
    "trips": "trip_id,route_id,service_id,shape_id",
    "stop_times": "trip_id,stop_sequence,stop_id,departure_time,stop_headsign",
    "frequencies": "trip_id,start_time,end_time,headway_secs",
    "shapes": "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon",
    "pathways": "from_stop_id,to_stop_id,traversal_time",
    "translations": "table_name,field_name,language,translation,record_id,field_value",
}
ALWAYS = "00010101,99991231,1,1,1,1,1,1,1"
START: Rows = {
    "agency": ["a,Europe/Berlin"],
    "routes": ["r,a"],
    "stops": ["A,50,13", "B,50.1,13"],
    "calendar": [f"s,{ALWAYS}"],
    "trips": ["t,r,s"],
    "stop_times": ["t,1,A,8:00", "t,2,B,8:10"],
}


def clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def stops(count: int) -> Rows:
    """With no positions, which leaves the streets out of it."""
    return {"stops": (f"s{i},,,Halt,{i}" for i in range(count))}


def trips(count: int, trip: Callable[[int], str] = lambda i: "r,s", name: Callable[[int], str] = str) -> Rows:
    times = [clock(i * 80000 // count) for i in range(count)]
    return {
        "trips": (f"{name(i)},{trip(i)}" for i in range(count)),
        "stop_times": (f"{name(i)},{call},{stop},{times[i]}" for call, stop in enumerate("AB") for i in range(count)),
    }


def overtaking_trips(count: int) -> Rows:
    """Each leaves after the one before, and arrives before it."""
    return {
        "trips": (f"{i},r,s" for i in range(count)),
        "stop_times": (f"{i},1,A,{clock(i)}\n{i},2,B,{clock(2 * count - i)}" for i in range(count)),
    }


def long_trips(calls: int, rest: Callable[[int], str]) -> Rows:
    return {
        "trips": (f"{trip},r,s,course" for trip in range(10)),
        "stop_times": (f"{trip},{i},{'AB'[i % 2]},{rest(i)}" for trip in range(10) for i in range(calls, 0, -1)),
    }


def course(shape: str, points: int) -> Iterable[str]:
    return (f"{shape},{i},{50 + 0.1 * i / (points - 1):.7f},13" for i in range(points))


def alike_id(number: int) -> str:
    """A hash that multiplies by 33 takes all of these for the same."""
    return "".join("Ab" if number >> bit & 1 else "BA" for bit in range(20))


def translated(key: Callable[[int], str], count: int) -> Rows:
    return {"translations": (f"stops,stop_name,l{i},Name {i},{key(i)}" for i in range(count))}


STEPS: dict[str, tuple[int, Callable[[int], Rows]]] = {
    "agencies": (20000, lambda n: {"agency": (f"{i},Etc/GMT+{i % 12}" for i in range(n))}),
    "lines": (10000, lambda n: {"routes": (f"{i},a" for i in range(n))} | trips(n, lambda i: f"{i},s")),
    "stops": (20000, stops),
    "services": (10000, lambda n: {"calendar": (f"{i},{ALWAYS}" for i in range(n))} | trips(n, lambda i: f"r,{i}")),
    "dates-of-a-service": (
        50000,
        lambda n: {"calendar_dates": (f"s,{date(1, 1, 1) + timedelta(i)},2" for i in range(n))},
    ),
    "trips": (20000, trips),
    "overtaking-trips": (8000, overtaking_trips),
    "alike-ids": (3000, lambda n: trips(n, name=alike_id)),
    "repeated-ids": (50000, lambda n: {"trips": ["t,r,s"] * n}),
    "stops-of-a-trip": (6000, lambda n: long_trips(n, clock)),
    "blank-times": (6000, lambda n: long_trips(n, lambda i: clock(i) if i in (1, n) else "")),
    "stop-headsigns": (6000, lambda n: long_trips(n, lambda i: f"{clock(i)},To {i}")),
    "frequency-rows": (
        2000,
        lambda n: trips(n) | {"frequencies": (f"{i},{clock(i)},{clock(i + 6000)},600" for i in range(n))},
    ),
    "frequency-runs": (
        900,
        lambda n: trips(20) | {"frequencies": (f"{i},{clock(i)},24:00,{90000 // n}" for i in range(20))},
    ),
    "shapes": (
        5000,
        lambda n: trips(n, lambda i: f"r,s,{i}") | {"shapes": chain(*(course(str(i), 10) for i in range(n)))},
    ),
    "points-of-a-shape": (50000, lambda n: trips(10, lambda i: "r,s,course") | {"shapes": course("course", n)}),
    "a-shape-and-its-trips": (3000, lambda n: long_trips(n, clock) | {"shapes": course("course", 10 * n)}),
    "pathways": (10000, lambda n: stops(n) | {"pathways": (f"s{i},s{i - 1},30" for i in range(1, n))}),
    "translations-by-id": (10000, lambda n: stops(n) | translated(lambda i: f"s{i}", n)),
    "translations-of-a-name": (2000, lambda n: stops(n) | translated(lambda i: ",Halt", n)),
}


def write_feed(folder: Path, step: str, times: int) -> None:
    size, grow = STEPS[step]
    more = grow(size * times)
    for name in {*START, *more}:
        with (folder / f"{name}.txt").open("w") as table:
            table.writelines(f"{row}\n" for row in chain([HEADERS[name]], START.get(name, []), more.get(name, [])))


def set_caps() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_CAP, SECONDS_CAP))


def measure(step: str, times: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes. Both are infinite if the run fails."""
    with tempfile.TemporaryDirectory(prefix="ultra-bench-") as folder:
        # A program's peak includes the memory of the process that starts it, so another one writes the feed.
        subprocess.run([sys.executable, __file__, step, "--write", folder, "--times", str(times)], check=True)
        command = [str(BIN / "ultra-preprocessor"), "check", f"--gtfs={folder}", "--from=2021-06-01", "--days=1"]
        process = subprocess.Popen(
            [*command, "--threads=1", "--log-level=error"], stdout=subprocess.DEVNULL, preexec_fn=set_caps
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        return float("inf"), float("inf")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"by default all: {', '.join(STEPS)}")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the first step's feed there")
    parser.add_argument("--times", type=int, default=10, help="the larger size (default: %(default)s)")
    options = parser.parse_args()
    if unknown := set(options.steps) - set(STEPS):
        parser.error(f"there is no step {min(unknown)}")
    steps = options.steps or list(STEPS)
    if options.write:
        return write_feed(options.write, steps[0], options.times)
    table: Table = {}
    too_steep = []
    for step in steps:
        (seconds, memory), (more_seconds, more_memory) = measure(step, 1), measure(step, options.times)
        ratios = more_seconds / max(seconds, LEAST_SECONDS), more_memory / memory
        figures = {"CPU, s": seconds, "larger, s": more_seconds, "time ratio": ratios[0]}
        for column, value in (
            figures | {"peak, MB": memory, "larger, MB": more_memory, "memory ratio": ratios[1]}
        ).items():
            table.setdefault(column, {})[step] = value
        if not all(ratio <= STEEPEST * options.times / 10 for ratio in ratios):
            too_steep.append(step)
    print_table(f"Import at 1 and {options.times} times the size, on one thread", table)
    if too_steep:
        sys.exit(f"import_steps.py: failed, or grew too fast: {', '.join(too_steep)}")


if __name__ == "__main__":
    main()
