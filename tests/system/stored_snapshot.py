#!/usr/bin/python3
"""Makes tests/data/format-VERSION, with the programs in build/bin: a tiny snapshot, and its answers.

Readers must go on opening every stored snapshot, so it refuses a version that has one.
"""

import json
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from programs import ROOT
from stores import ctl
from town import FIRST_DATE, build

QUERIES = [
    ("stop:harbour", "stop:observatory", "07:55"),
    ("stop:observatory", "stop:mill", "07:58"),
    ("stop:central", "stop:gardens", "08:00"),
    ("40.0010,-7.9990", "40.0175,-7.9650", "07:50"),
    ("40.0036,-7.9540", "stop:town-hall", "08:05"),
    ("stop:harbour", "stop:stadium", "23:00"),
]
TRANSFERS = """from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id,from_route_id
,,4,,T1-out-0800,T1-back-0810,
central,central,2,240,,,
central-1,central-2,1,,T1-out-0800,,
gardens,gardens,3,,,,20
"""


def stored_folder(version):
    return ROOT / f"tests/data/format-{version}"


def build_tiny_town(store):
    """The town with 20 minutes of service, a few of its streets, a tram that riders may stay in, and some rules."""
    sys.path.append(str(ROOT / "deploy"))
    import demo_town

    demo_town.FIRST_DEPARTURE, demo_town.LAST_DEPARTURE = 8 * 3600, 8 * 3600 + 1200
    ways = [
        (corners, tags)
        for corners, tags in demo_town.town_ways()
        if {row for _, row in corners} in ({2}, {8}, {10}) or {column for column, _ in corners} in ({0}, {4}, {13})
    ]
    with tempfile.TemporaryDirectory() as folder:
        gtfs, osm = Path(folder, "gtfs.zip"), Path(folder, "streets.osm.pbf")
        demo_town.write_gtfs(gtfs, demo_town.LINES, 0)
        demo_town.write_streets(osm, ways)
        with zipfile.ZipFile(gtfs, "a") as archive:
            archive.writestr(zipfile.ZipInfo("transfers.txt"), TRANSFERS)
        return build(store, "--gtfs", gtfs, "--osm", osm, "--from", FIRST_DATE, "--days", 1)


def answers_of(store):
    """Only what every correct search must agree on: the Pareto sets."""
    answers = {}
    for origin, destination, clock in QUERIES:
        done = ctl(store, "route", "--from", origin, "--to", destination, "--depart", f"{FIRST_DATE} {clock}", "--json")
        outcomes = {str(journey["trips"]): journey["arrival"] for journey in json.loads(done.stdout)["journeys"]}
        answers[f"{origin} to {destination} at {clock}"] = outcomes
    return answers


if __name__ == "__main__":
    new = stored_folder(int(sys.argv[1]))
    new.mkdir()
    build_tiny_town(new)
    for unneeded in ("locks", "recipes"):
        shutil.rmtree(new / "default" / unneeded)
    (new / "answers.json").write_text(json.dumps(answers_of(new), indent=2) + "\n")
