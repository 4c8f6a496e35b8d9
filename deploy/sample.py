#!/usr/bin/env python3
"""Picks what quickstart.sh asks about a timetable that it has never seen.

sample.py date PREPROCESSOR FLAG...    the first busy date from today on, or within a feed that has expired
sample.py journey NETWORK              the ends and the departure of a long morning trip, one on each line
"""

import csv
import json
import math
import re
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import unquote

HOUR = 3600
MORNING = 8 * HOUR


def check(command: list[str]) -> tuple[list[Any], str]:
    """The days of a fortnight, or none and the reason."""
    with tempfile.NamedTemporaryFile() as report:
        done = subprocess.run([*command, f"--report={report.name}"], capture_output=True, text=True)
        return json.load(report)["days"] if done.returncode == 0 else [], done.stderr.rstrip()


def print_date(preprocessor: str, flags: list[str]) -> None:
    command = [preprocessor, "check", *flags]
    days, reason = check(command)
    if covered := re.search(r"nothing runs from .*? covers (\d{4}-\d\d-\d\d) to (\d{4}-\d\d-\d\d)", reason):
        print(f"The timetable does not cover today, but {covered[1]} to {covered[2]}.", file=sys.stderr)
        first, last = map(date.fromisoformat, covered.groups())
        # One line that runs for years can stretch a feed's range, so the rest may be anywhere in it.
        for start in (first, first + (last - first) // 2, max(first, last - timedelta(days=13))):
            found, reason = check([*command, f"--from={start}"])
            days += found
    if not days:
        sys.exit(reason)
    most = max(day["trips"] for day in days)
    print(next(day["date"] for day in days if 2 * day["trips"] >= most))


def degrees_apart(one: dict[str, str], other: dict[str, str]) -> float:
    return math.hypot(float(one["lat"]) - float(other["lat"]), float(one["lon"]) - float(other["lon"]))


def print_journey(network: Path) -> None:
    with open(network / "vertices.csv") as vertices, open(network / "stop_events.csv") as events:
        stops = {row["vertex"]: row for row in csv.DictReader(vertices) if row["stop_id"]}
        rides = []
        for _, trip in groupby(csv.DictReader(events), key=lambda row: row["trip"]):
            calls = [row for row in trip if "#" not in stops[row["vertex"]]["stop_id"]]  # '#' marks a seat
            first = next((row for row in calls if row["board"] == "1"), None)
            if not first or not 0 <= int(first["departure"]) < 24 * HOUR:
                continue
            later = [row for row in calls[calls.index(first) :] if row["alight"] == "1"]
            if later:
                # A trip that comes back near its start is left at its farthest stop, or walking would beat it.
                distances = [degrees_apart(stops[first["vertex"]], stops[row["vertex"]]) for row in later]
                farthest = distances.index(max(distances))
                departure = int(first["departure"])
                hours_late = (departure - MORNING) // HOUR % 24
                rides.append((hours_late, -farthest, departure, first, later[farthest]))
    if not rides:
        sys.exit("quickstart.sh: no trip starts on that date")
    *_, departure, first, last = min(rides, key=lambda ride: ride[:3])
    for call in (first, last):
        print("stop:" + unquote(stops[call["vertex"]]["stop_id"]))
    print(f"{departure // HOUR:02}:{departure // 60 % 60:02}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["date", program, *arguments] if arguments:
            print_date(program, arguments)
        case ["journey", folder]:
            print_journey(Path(folder))
        case _:
            sys.exit(__doc__)
