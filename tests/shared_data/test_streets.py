"""Walks on real streets, checked against the raw OSM file as osmium reads it."""

import csv
import random
import re
import subprocess
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest
from api import router_pb2
from gtfs_rules import Feed
from query_server import QueryServer
from test_feeds import REGIONS, SHARED, build, polyline_metres, polyline_points, store_of

QUESTIONS = 300
METRES_PER_SECOND = 4.5 / 3.6

Point = tuple[int, int]  # latitude and longitude, with five decimals


def nodes_by_access(path: Path) -> tuple[set[Point], set[Point]]:
    """The nodes of all ways that may be open to walkers, and those that only plainly closed ways have."""
    command = ["osmium", "add-locations-to-ways", "--ignore-missing-nodes", "-f", "opl,add_metadata=false", str(path)]
    maybe_open: set[Point] = set()
    closed: set[Point] = set()
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines():
        if line.startswith("w"):
            _, tags, nodes = line.split(" ")
            forbidden = re.search(r"[T,](highway=motorway|access=no\b|railway=rail\b)", tags)
            excepted = re.search("[T,](foot|sidewalk|psv|bus)=", tags)
            is_closed = re.search(r"[T,]foot=no\b", tags) or (forbidden and not excepted)
            (closed if is_closed else maybe_open).update(
                (rounded(lat), rounded(lon)) for lon, lat in re.findall(r"x(-?[\d.]+)y(-?[\d.]+)", nodes)
            )
    return maybe_open, closed - maybe_open


def rounded(degrees: str) -> int:
    units = round(float(degrees) * 1e7)
    return (abs(units) + 50) // 100 * (1 if units > 0 else -1)


def pairs_with_rules(feed: Path) -> set[tuple[str, str]]:
    """The changes whose time the feed gives."""
    rows = csv.DictReader(zipfile.Path(feed, "transfers.txt").read_text(encoding="utf-8-sig").splitlines())
    return {(row["from_stop_id"], row["to_stop_id"]) for row in rows}


def random_walks(
    name: str, south_west: tuple[float, float], north_east: tuple[float, float], **fields: object
) -> Iterator[Any]:
    chance = random.Random(name)
    with QueryServer(store_of(name)) as server:
        server.wait_until_ready()
        for _ in range(QUESTIONS):
            ends = [tuple(map(chance.uniform, south_west, north_east)) for _ in range(2)]
            time = f"{REGIONS[name].date}T{chance.randrange(5, 22):02}:00:00Z"
            journeys = server.client.route(*ends, time, **fields).journeys
            assert journeys[0].trips == 0, f"there is no way on foot between {ends}"
            yield from (leg for journey in journeys for leg in journey.legs if leg.HasField("transfer"))


def test_walks_in_porto_keep_to_open_ways_and_take_as_long_as_their_paths() -> None:
    maybe_open, closed = nodes_by_access(SHARED / "cities/porto/streets.osm.pbf")
    assert len(closed) > 1000
    ruled = pairs_with_rules(SHARED / "cities/porto/gtfs.zip")
    drawn = on_ways = 0
    for walk in list(random_walks("porto", (41.12, -8.66), (41.19, -8.56))):
        if (walk.origin.stop_id, walk.destination.stop_id) in ruled:
            continue
        metres = walk.transfer.metres
        assert polyline_metres(walk.polyline) == pytest.approx(metres, rel=0.02, abs=4), walk
        seconds = walk.arrival.seconds - walk.departure.seconds
        assert seconds == pytest.approx(metres / METRES_PER_SECOND, rel=0.005, abs=4), walk
        between = polyline_points(walk.polyline)[2:-2]  # without the ends, and where they meet their streets
        assert not closed.intersection(between), walk
        drawn += len(between)
        on_ways += sum(point in maybe_open for point in between)
    assert on_ways > 0.8 * drawn > 10000  # the others are stops, and where those meet their streets


def names_by_node(path: Path) -> dict[Point, set[str]]:
    """The names and numbers of the ways through each node."""
    command = ["osmium", "add-locations-to-ways", "--ignore-missing-nodes", "-f", "opl,add_metadata=false", str(path)]
    names = defaultdict(set)
    for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines():
        if line.startswith("w"):
            _, tags, nodes = line.split(" ")
            for escaped in re.findall(r"[T,](?:name|ref)=([^,]*)", tags):
                name = re.sub(r"%(\w+)%", lambda code: chr(int(code[1], 16)), escaped)
                for lon, lat in re.findall(r"x(-?[\d.]+)y(-?[\d.]+)", nodes):
                    names[rounded(lat), rounded(lon)].add(name)
    return names


def test_nine_in_ten_long_walks_in_porto_name_a_street_that_the_map_has_there() -> None:
    names = names_by_node(SHARED / "cities/porto/streets.osm.pbf")
    walks = list(random_walks("porto", (41.12, -8.66), (41.19, -8.56), options={"directions": True}))
    assert all(sum(step.metres for step in walk.transfer.steps) == walk.transfer.metres for walk in walks)
    long_walks = [walk for walk in walks if walk.transfer.metres > 500]
    named = [walk for walk in long_walks if any(step.street for step in walk.transfer.steps)]
    assert len(named) >= 0.9 * len(long_walks) > 300
    steps = [step for walk in walks for step in walk.transfer.steps[1:] if step.street]
    starts = [(rounded(str(step.position.lat)), rounded(str(step.position.lon))) for step in steps]
    on_map = sum(step.street in names.get(start, ()) for step, start in zip(steps, starts, strict=True))
    assert on_map > 0.9 * len(steps)  # the others are pavements, squares, and ways that start between two nodes


def test_walks_to_washingtons_platforms_enter_by_an_entrance_and_follow_the_signs() -> None:
    feed = Feed(SHARED / "feeds/wmata-pathways.zip")
    entrances = {row["stop_name"] for row in feed.stops.values() if row["location_type"] == "2"}
    signs = {row[column] for row in feed.rows("pathways") for column in ("signposted_as", "reversed_signposted_as")}
    walks = list(random_walks("wmata-pathways", (38.89, -77.04), (38.905, -77.0), options={"directions": True}))
    to_platforms = [walk for walk in walks if walk.destination.stop_id and not walk.origin.stop_id]
    assert len(to_platforms) > 50
    for walk in to_platforms:
        steps = walk.transfer.steps
        assert sum(step.metres for step in steps) == walk.transfer.metres
        last_door = [step for step in steps if step.entrance][-1]
        assert last_door.turn == router_pb2.TURN_ENTER_STATION and last_door.entrance in entrances, walk
        assert router_pb2.WAY_FARE_GATE in [step.way for step in steps], walk
        assert {step.signposted_as for step in steps} <= signs | {""}
    assert any(step.signposted_as for walk in to_platforms for step in walk.transfer.steps)


def test_an_unsorted_file_gives_the_streets_of_its_sorted_copy(tmp_path: Path) -> None:
    unsorted, copy = SHARED / "feeds/columbus-unsorted.osm.pbf", tmp_path / "sorted.osm.pbf"
    subprocess.run(["osmium", "sort", unsorted, "-o", copy], check=True)
    store = build(tmp_path / "store", *replace(REGIONS["columbus"], streets=str(copy)).flags())
    objects = [{path.name for path in each.glob("default/objects/*")} for each in (store, store_of("columbus"))]
    assert objects[0] == objects[1] != set()
