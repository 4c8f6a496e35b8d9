"""A GTFS feed written inline in a test, and its journeys as text.

The feed has one agency in Berlin and one line. Its services are ALL, MON and TUE, for 2021. Stops A to G are too far
apart to walk between, and stop b is 157 m from B: 126 s on foot.
"""

import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from programs import run
from town import build

TUESDAY = "2021-06-01"
STOPS = "".join(f"{stop},{50 + i},13\n" for i, stop in enumerate("ABCDEFG")) + "b,51.001415,13\n"
HEADERS = {
    "agency": "agency_name,agency_timezone",
    "routes": "route_id,route_type",
    "stops": "stop_id,stop_lat,stop_lon,location_type,parent_station",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
    "calendar_dates": "service_id,date,exception_type",
    "trips": "route_id,trip_id,service_id,block_id",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type",
    "frequencies": "trip_id,start_time,end_time,headway_secs",
    "pathways": "from_stop_id,to_stop_id,is_bidirectional,traversal_time",
    "transfers": "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id",
}
WEEKS = {"ALL": "1,1,1,1,1,1,1", "MON": "1,0,0,0,0,0,0", "TUE": "0,1,0,0,0,0,0"}


def call_rows(trip: str, calls: str) -> Iterator[str]:
    for sequence, call in enumerate(calls.split(", ")):
        stop, time, pickup, drop_off = [*call.split(), "", ""][:4]
        yield f"{trip},{sequence},{stop},{time},{time},{pickup},{drop_off}\n"


def write_feed(folder: Path, *trips: str, **tables: str) -> Path:
    """A trip is "ID [SERVICE [BLOCK]]: STOP TIME [PICKUP_TYPE DROP_OFF_TYPE], ...". A table is given by its rows."""
    rows = {
        "agency": "Transit,Europe/Berlin\n",
        "routes": "R,3\n",
        "stops": STOPS,
        "calendar": "".join(f"{service},{week},20210101,20211231\n" for service, week in WEEKS.items()),
        "trips": "",
        "stop_times": "",
    }
    for trip in trips:
        names, calls = trip.split(": ")
        name, service, block = (names.split() + ["", "ALL", ""][len(names.split()) :])[:3]
        rows["trips"] += f"R,{name},{service},{block}\n"
        rows["stop_times"] += "".join(call_rows(name, calls))
    folder.mkdir()
    for name, text in (rows | tables).items():
        (folder / f"{name}.txt").write_text(f"{HEADERS[name]}\n{text}")
    return folder


def clock(timestamp: str) -> str:
    time = datetime.fromisoformat(timestamp).astimezone(ZoneInfo("Europe/Berlin"))
    return f"{time:%H:%M:%S}" if time.second else f"{time:%H:%M}"


def leg_text(leg: dict[str, Any]) -> str:
    origin, destination = leg["origin"]["stopId"], leg["destination"]["stopId"]
    if "ride" not in leg:
        return f"walk {origin} {destination}"
    seated = "stay on " if leg["ride"].get("staysOnBoard") else ""
    return f"{seated}{leg['ride']['tripId']} {origin} {clock(leg['departure'])} {destination} {clock(leg['arrival'])}"


class Published:
    """A snapshot of two dates of an inline feed."""

    def __init__(self, folder: Path, *trips: str, date: str = TUESDAY, **tables: str) -> None:
        self.store, self.date = folder / "store", date
        build(self.store, "--gtfs", write_feed(folder / "feed", *trips, **tables), "--from", date, "--days", 2)

    def journeys(self, origin: str, destination: str, time: str) -> list[dict[str, Any]]:
        question = ["--from", f"stop:{origin}", "--to", f"stop:{destination}", "--depart", f"{self.date} {time}"]
        answer = json.loads(run("ultractl", "route", "--store", self.store, *question, "--json").stdout)
        return list(answer.get("journeys", []))

    def route(self, origin: str, destination: str, time: str) -> list[str]:
        """A line for each journey, such as "t A 08:00 B 08:10, walk B b, u b 08:15 C 08:30"."""
        return [", ".join(map(leg_text, journey["legs"])) for journey in self.journeys(origin, destination, time)]
