"""A small region with a server, for trying one message after another. Its clocks are Berlin's.

Stops A to J are too far apart to walk between. Station S has the platforms P and Q, which are 30 m apart.
"""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import realtime as rt
from api import place, router_pb2
from programs import PATIENCE
from query_server import QueryServer
from town import build

ZONE = ZoneInfo("Europe/Berlin")
DATE = "2021-06-01"
STOPS = "ABCDEFGHIJ"

# An id, its line, direction and block; and calls with an arrival, and a departure where that differs.
TRIPS = {
    "long L1 0": ", ".join(f"{stop} 8:{5 * i:02}" for i, stop in enumerate(STOPS)),
    "dwell L1 0": "A 10:00, B 10:10 10:12, C 10:20 10:22, D 10:30",
    "slow L2 0": "A 12:00, B 12:30, C 13:00",
    "next L2 0": "A 12:10, B 12:40, C 13:10",
    "back L2 1": "C 12:10, A 12:40",
    "twin-1 L2 0": "F 12:20, G 12:40",
    "twin-2 L2 0": "F 12:20, H 12:40",
    "loop L1 0": "A 14:00, B 14:10, C 14:20, B 14:30, D 14:40",
    "in L1 0": "A 15:00, P 15:30",
    "held L2 0": "P 15:30, C 16:00",
    "soon L2 0": "P 15:31, D 16:00",
    "late L2 0": "P 16:31, D 17:00, C 17:30",
    "out L1 0 bus": "A 18:00, B 18:30",
    "home L1 1 bus": "B 18:40, C 19:10",
    "again L1 0 bus": "C 19:20, D 19:50",
    "night L1 0": "A 25:10, B 25:40",
    "exact L3 0": "E 0:00, F 0:10",
    "loose L3 1": "I 0:00, H 0:10",
}


def feed_tables(prefix: str = "", shift_minutes: int = 0) -> dict[str, str]:
    def time(text: str) -> str:
        minutes = int(text[:-3]) * 60 + int(text[-2:]) + shift_minutes
        return f"{minutes // 60}:{minutes % 60:02}:00"

    trips = "trip_id,route_id,direction_id,block_id,service_id\n"
    calls = "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
    for names, course in TRIPS.items():
        trip, line, direction, block = [*names.split(), ""][:4]
        trips += f"{trip},{line},{direction},{block},daily\n"
        for number, (stop, *times) in enumerate((call.split() for call in course.split(", ")), 1):
            calls += f"{trip},{10 * number},{stop},{time(times[0])},{time(times[-1])}\n"
    stops = "".join(f"{stop},{50 + i / 2},13,,,\n" for i, stop in enumerate(STOPS))
    return {
        "agency": "agency_id,agency_name,agency_timezone\nown,Transit,Europe/Berlin\n",
        "routes": "route_id,route_type\nL1,3\nL2,0\nL3,3\n",
        "stops": f"stop_id,stop_lat,stop_lon,location_type,parent_station,platform_code\n{stops}"
        "S,60,13,1,,\nP,60,13,0,S,1\nQ,60.00027,13,0,S,2\n",
        "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "daily,1,1,1,1,1,1,1,20210101,20211231\n",
        "trips": trips + (f"{prefix},L1,0,,daily\n" if prefix else ""),
        "stop_times": calls + (f"{prefix},1,I,7:00:00,7:00:00\n{prefix},2,J,7:10:00,7:10:00\n" if prefix else ""),
        "frequencies": "trip_id,start_time,end_time,headway_secs,exact_times\n"
        "exact,9:00:00,10:00:00,600,1\nloose,9:00:00,10:00:00,600,0\n",
        "transfers": "from_stop_id,to_stop_id,transfer_type,from_trip_id,to_trip_id\nP,P,1,in,held\n",
    }


def build_region(folder: Path, *flags: object, date: str = DATE, name: str = "", **changes: object) -> str:
    """Publishes three dates to FOLDER/store. `prefix` adds a trip of that id, which renumbers the others."""
    feed = folder / f"feed{len(list(folder.glob('feed*')))}"
    feed.mkdir()
    for table, rows in feed_tables(**changes).items():
        (feed / f"{table}.txt").write_text(rows)
    return build(folder / "store", "--gtfs", f"{name}={feed}" if name else feed, "--from", date, "--days", 3, *flags)


def at(time: str, date: str = DATE) -> int:
    return int(datetime.fromisoformat(f"{date} {time:0>5}").replace(tzinfo=ZONE).timestamp())


def clock(timestamp: object) -> str:
    time = datetime.fromtimestamp(timestamp.seconds, ZONE)
    return f"{time.hour}:{time:%M:%S}".removesuffix(":00")


def ask(server: QueryServer, origin: str, destination: str, time: str, date: str = DATE, **fields: object):
    request = router_pb2.RouteRequest(
        origin=place(origin), destination=place(destination), depart_at={"seconds": at(time, date)}, **fields
    )
    return server.client.router.Route(request, timeout=PATIENCE)


def leg_text(leg) -> str:
    """A star marks a time that is live."""
    if not leg.HasField("ride"):
        return f"walk {leg.origin.stop_id} {leg.destination.stop_id}"
    ends = (leg.origin, leg.departure, leg.departure_is_live), (leg.destination, leg.arrival, leg.arrival_is_live)
    return " ".join([leg.ride.trip_id, *(f"{end.stop_id} {clock(time)}{'*' * live}" for end, time, live in ends)])


def best(server: QueryServer, *question: str, **fields: object) -> str:
    """The quickest journey, such as "t A 8:00 B 8:10*, walk B C"."""
    journeys = ask(server, *question, **fields).journeys
    return ", ".join(map(leg_text, journeys[-1].legs)) if journeys else ""


class LiveRegion:
    def __init__(self, store: Path, server: QueryServer) -> None:
        self.store, self.server, self.rounds = store, server, 0

    def forget(self) -> None:
        (self.store / "default/overlays/live").unlink(missing_ok=True)

    def send_bytes(self, *messages: bytes, now: int, code: int = 0) -> dict:
        """Returns when the server has the overlay. Each gets an age limit of its own, and with that another id."""
        self.rounds += 1
        self.report = rt.publish(self.store, *messages, flags=("--now", now, "--max-age", 600 + self.rounds), code=code)
        if self.report["overlay_id"]:
            self.server.wait_for_overlay(self.report["overlay_id"])
        return self.report

    def send(self, *entities: dict | bytes, now: str = "7:00", date: str = DATE) -> dict[str, int]:
        return rt.counts(self.send_bytes(rt.message(*entities, timestamp=at(now, date)), now=at(now, date)))

    def best(self, *question: str, **fields: object) -> str:
        return best(self.server, *question, **fields)

    def leg(self, *question: str, **fields: object):
        return ask(self.server, *question, **fields).journeys[-1].legs[0]

    def course(self, *question: str) -> str:
        """The halts of the first ride, such as "8:00 8:10-8:12* 8:20*", with an x for one that is skipped."""
        leg = self.leg(*question)
        passed = (
            "-".join(dict.fromkeys([clock(call.arrival), clock(call.departure)]))
            + "*" * call.is_live
            + "x" * call.is_skipped
            for call in leg.ride.stops_passed
        )
        first, last = clock(leg.departure) + "*" * leg.departure_is_live, clock(leg.arrival) + "*" * leg.arrival_is_live
        return " ".join([first, *passed, last])

    def alerts(self, *question: str, **fields: object) -> list[str]:
        return sorted(alert.id for alert in self.leg(*question, **fields).alerts)
