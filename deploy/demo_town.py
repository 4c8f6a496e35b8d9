#!/usr/bin/env python3
"""Writes a small made-up town as FOLDER/gtfs.zip, FOLDER/streets.osm.pbf and FOLDER/live.pb.

The town is a grid of streets, 4 km by 2 km, with a river down the middle and two bridges. Trams and
buses run every day from 2020 to 2040, on Lisbon's clocks. From the stop "harbour" (40.0002,-8.0000) to
"observatory" (40.0182,-7.9530) at 08:00, one can walk, take tram T1 and walk on, or change to tram T2
and get there sooner. The station "central" has the platforms "central-1" and "central-2". The live feed
has that T2 six minutes late, and an alert that says why. It names no date, and so holds for whichever day
it is read on. Equal options give equal bytes.
"""

import argparse
import csv
import io
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

COLUMNS, ROWS = 20, 10  # blocks of 200 m
RIVER_COLUMN = 10  # the river runs just east of it
BRIDGE_ROWS = (2, 8)
STREETS = ("Quay", "Rope", "Market", "Baker", "Chapel", "Mill", "School", "Orchard", "Garden", "Meadow", "Hill")
FIRST_DEPARTURE, LAST_DEPARTURE = 5 * 3600, 24 * 3600 + 1800

Corner = tuple[float, float]  # column and row
Way = tuple[list[Corner], dict[str, str]]


class Line(NamedTuple):
    name: str
    route_type: int
    color: str
    headway_minutes: int
    seconds_per_block: int
    stops: Sequence[str]


STOPS: dict[str, tuple[str, Corner]] = {
    "harbour": ("Harbour", (0, 0.1)),
    "fish-market": ("Fish Market", (4, 2.05)),
    "old-bridge": ("Old Bridge", (10, 2.05)),
    "central-1": ("Central Station", (13, 2.05)),
    "central-2": ("Central Station", (13.05, 2.3)),
    "stadium": ("Stadium", (20, 2.05)),
    "library": ("Library", (13.05, 6)),
    "university": ("University", (15, 9.95)),
    "observatory": ("Observatory", (20, 10.1)),
    "mill": ("Mill Lane", (0.05, 5)),
    "gardens": ("Jardim São João", (4, 8.05)),
    "new-bridge": ("New Bridge", (11, 8.05)),
    "hospital": ("Hospital", (17, 8.05)),
    "town-hall": ("Town Hall", (4.05, 5)),
}

LINES = (
    Line("T1", 0, "C8102E", 10, 20, ("harbour", "fish-market", "old-bridge", "central-1", "stadium")),
    Line("T2", 0, "00843D", 10, 20, ("central-2", "library", "university", "observatory")),
    Line("10", 3, "0057B8", 20, 60, ("harbour", "mill", "gardens", "new-bridge", "hospital", "observatory")),
    Line("20", 3, "E87722", 15, 40, ("fish-market", "town-hall", "gardens", "new-bridge", "library")),
)


def position(corner: Corner) -> tuple[float, float]:
    return round(40 + corner[1] * 0.0018, 7), round(-8 + corner[0] * 0.00235, 7)


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def stop_rows() -> Iterator[Sequence[object]]:
    yield "stop_id", "stop_name", "stop_lat", "stop_lon", "location_type", "parent_station", "platform_code"
    yield "central", "Central Station", *position((13.05, 2.15)), 1, "", ""
    for stop, (name, corner) in STOPS.items():
        station, platform = stop.split("-") if stop.startswith("central-") else ("", "")
        yield stop, name, *position(corner), 0, station, platform


def course(stops: Sequence[str]) -> Iterator[Corner]:
    """Follows the streets from stop to stop: round one corner."""
    corners = [(round(STOPS[stop][1][0]), round(STOPS[stop][1][1])) for stop in stops]
    yield corners[0]
    for start, end in pairwise(corners):
        west, east = sorted((start, end))
        yield west[0], east[1]
        yield end


def call_times(line: Line, stops: Sequence[str], start: int) -> Iterator[int]:
    yield start
    for one, other in pairwise(STOPS[stop][1] for stop in stops):
        start += round(abs(one[0] - other[0]) + abs(one[1] - other[1])) * line.seconds_per_block
        yield start


def timetable(lines: Sequence[Line], shift: int) -> dict[str, list[Sequence[object]]]:
    trips: list[Sequence[object]] = [("route_id", "service_id", "trip_id", "trip_headsign", "shape_id")]
    calls: list[Sequence[object]] = [("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")]
    shapes: list[Sequence[object]] = [("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")]
    for line in lines:
        for direction, stops in (("out", line.stops), ("back", line.stops[::-1])):
            shape = f"{line.name}-{direction}"
            shapes += [(shape, *position(corner), i) for i, corner in enumerate(course(stops))]
            for start in range(FIRST_DEPARTURE, LAST_DEPARTURE + 1, line.headway_minutes * 60):
                trip = f"{shape}-{clock(start)[:5].replace(':', '')}"
                trips.append((line.name, "daily", trip, STOPS[stops[-1]][0], shape))
                times = map(clock, call_times(line, stops, start + shift))
                calls += [(trip, time, time, stops[i], i + 1) for i, time in enumerate(times)]
    return {"trips.txt": trips, "stop_times.txt": calls, "shapes.txt": shapes}


def write_gtfs(path: Path, lines: Sequence[Line], shift: int) -> None:
    weekdays = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    tables: dict[str, Iterable[Sequence[object]]] = {
        "agency.txt": [
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            ("demo", "Demo Town Transit", "https://example.org", "Europe/Lisbon"),
        ],
        "calendar.txt": [("service_id", *weekdays, "start_date", "end_date"), ("daily", *[1] * 7, 20200101, 20401231)],
        "routes.txt": [("route_id", "agency_id", "route_short_name", "route_long_name", "route_type", "route_color")]
        + [
            (ln.name, "demo", ln.name, f"{STOPS[ln.stops[0]][0]} - {STOPS[ln.stops[-1]][0]}", ln.route_type, ln.color)
            for ln in lines
        ],
        "stops.txt": stop_rows(),
        **timetable(lines, shift),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, rows in tables.items():
            text = io.StringIO()
            csv.writer(text).writerows(rows)
            archive.writestr(zipfile.ZipInfo(name), text.getvalue(), zipfile.ZIP_DEFLATED)


def town_ways() -> Iterator[Way]:
    for row in range(ROWS + 1):
        tags = {"highway": "secondary" if row in BRIDGE_ROWS else "residential", "name": f"{STREETS[row]} Street"}
        yield [(column, row) for column in range(RIVER_COLUMN + 1)], tags
        yield [(column, row) for column in range(RIVER_COLUMN + 1, COLUMNS + 1)], tags
        if row in BRIDGE_ROWS:
            yield [(RIVER_COLUMN, row), (RIVER_COLUMN + 1, row)], {**tags, "bridge": "yes"}
    for column in range(COLUMNS + 1):
        one_way = {6: "yes", 7: "-1"}.get(column, "no")
        tags = {"highway": "residential", "oneway": one_way, "name": f"Avenue {column + 1}"}
        yield [(column, row) for row in range(ROWS + 1)], tags
    yield [(RIVER_COLUMN + 0.5 + 0.1 * (row % 2), row - 0.5) for row in range(ROWS + 2)], {"waterway": "river"}
    yield [(1, 3), (1.6, 3.3), (2, 4), (2.4, 4.7), (3, 5)], {"highway": "footway", "name": "Park Walk"}
    yield [(2, 0), (2, -0.5), (1.5, -1)], {"man_made": "pier"}


def varint(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + varint(number >> 7)


def field(number: int, value: int | bytes) -> bytes:
    """One protobuf field."""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def deltas(numbers: Iterable[int]) -> bytes:
    steps = (after - before for before, after in pairwise([0, *numbers]))
    return b"".join(varint(step << 1 ^ step >> 63) for step in steps)


def pbf_block(kind: bytes, content: bytes) -> bytes:
    blob = field(2, len(content)) + field(3, zlib.compress(content))
    header = field(1, kind) + field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob


def write_streets(path: Path, ways: Sequence[Way]) -> None:
    nodes: dict[Corner, int] = {}
    strings = {"": 0}
    way_group = b""
    for way_id, (corners, tags) in enumerate(ways, 1):
        keys, values = (
            b"".join(varint(strings.setdefault(text, len(strings))) for text in texts)
            for texts in (tags.keys(), tags.values())
        )
        refs = deltas(nodes.setdefault(corner, len(nodes) + 1) for corner in corners)
        way_group += field(3, field(1, way_id) + field(2, keys) + field(3, values) + field(8, refs))
    lats, lons = (deltas(round(position(corner)[axis] * 1e7) for corner in nodes) for axis in (0, 1))
    node_group = field(2, field(1, deltas(nodes.values())) + field(8, lats) + field(9, lons))
    table = field(1, b"".join(field(1, text.encode()) for text in strings))
    header = pbf_block(b"OSMHeader", field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes"))
    path.write_bytes(header + pbf_block(b"OSMData", table + field(2, node_group) + field(2, way_group)))


def write_live(path: Path) -> None:
    """A GTFS-Realtime message, by the reference's field numbers."""

    def text(**translations: str) -> bytes:
        return b"".join(
            field(1, field(1, words.encode()) + field(2, tag.encode())) for tag, words in translations.items()
        )

    trip = field(1, b"T2-out-0810")
    update = field(1, trip) + field(2, field(4, b"central-2") + field(3, field(1, 6 * 60)))
    header = text(en="A van blocks the tracks at Central Station", pt="Uma carrinha bloqueia a linha na estação")
    alert = field(5, field(4, trip)) + field(7, 3) + field(10, header)
    entities = field(1, b"late-tram") + field(3, update), field(1, b"bridge") + field(5, alert)
    path.write_bytes(field(1, field(1, b"2.0")) + b"".join(field(2, entity) for entity in entities))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shift", type=int, default=0, metavar="SECONDS", help="run every trip this much later")
    parser.add_argument(
        "--without", action="append", default=[], choices=[line.name for line in LINES], help="leave out a line"
    )
    options = parser.parse_args()
    if options.shift < -FIRST_DEPARTURE:
        parser.error(f"--shift must be at least {-FIRST_DEPARTURE}")
    options.folder.mkdir(parents=True, exist_ok=True)
    write_gtfs(options.folder / "gtfs.zip", [line for line in LINES if line.name not in options.without], options.shift)
    write_streets(options.folder / "streets.osm.pbf", list(town_ways()))
    write_live(options.folder / "live.pb")


if __name__ == "__main__":
    main()
