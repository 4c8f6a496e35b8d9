"""Boards, trips and the lines of a stop. On seeded feeds they are what the GTFS tables say.

TEST_FEEDS=500 tries more seeds.
"""

import random
from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from api import place, refusal, router_pb2
from gtfs_rules import Event, Feed
from inline_feed import TUESDAY, write_feed
from programs import PATIENCE
from query_server import QueryServer
from random_feed import DAYS, LINES, RandomFeed
from stop_calls import ask, pages, stops_pb2
from stored_snapshot import stored_folder
from town import build, town_flags
from trial import MIDNIGHT, SEEDS

BERLIN = ZoneInfo("Europe/Berlin")


class Tables:
    """What a feed's tables put on the boards."""

    def __init__(self, feed):
        self.feed = feed
        self.runs = [run for trip in feed.trips for day in DAYS for run in feed.runs(trip, day)]
        self.continued = {following for run in self.runs for following in feed.runs_after(run)}

    def start(self, run):
        return self.feed.departure(Event(run, 0))

    def row(self, event, arrivals):
        """None if it is not listed."""
        feed, run = self.feed, event.run
        if arrivals:
            is_open, is_through = feed.can_alight(event), event == feed.events(run)[-1] and bool(feed.runs_after(run))
        else:
            is_open, is_through = feed.can_board(event), event.call == 0 and run in self.continued
        time = feed.arrival(event) if arrivals else feed.departure(event)
        names = run.trip, str(run.day), self.start(run), int(feed.row(event)["stop_sequence"]), feed.stop(event)
        return (time, *names, not is_open) if is_open or is_through else None

    def events_at(self, stop):
        events = (event for run in self.runs for event in self.feed.events(run))
        return [one for one in events if stop in (self.feed.stop(one), self.feed.station(self.feed.stop(one)))]

    def line(self, event):
        return self.feed.trips[event.run.trip]["route_id"]

    def board(self, stop, arrivals, lines):
        rows = (self.row(event, arrivals) for event in self.events_at(stop) if not lines or self.line(event) in lines)
        return sorted(filter(None, rows))


def rows_of(page):
    return [
        (row.time.seconds, row.trip_id, row.service_date, row.trip_start.seconds, row.stop_sequence)
        + (row.location.stop_id, row.through_only)
        for row in page.departures
    ]


def check_board(client, tables, stop, chance):
    """Whatever the size of the pages, they hold each row once and in order, both ways from any time."""
    arrivals, lines = chance.random() < 0.5, chance.choice([[], [], chance.sample(LINES, 2)])
    expected = tables.board(stop, arrivals, lines)
    times = [row[0] for row in expected if abs(row[0] - MIDNIGHT) < 86400]
    time = chance.choice([MIDNIGHT - 86400, MIDNIGHT, *chance.sample(times, min(len(times), 3))])
    fields = {"stop_id": stop, "time": time, "arrivals": arrivals, "lines": lines, "limit": chance.choice([1, 2, 7])}
    later = [rows_of(page) for page in pages(client, "later", **fields)]
    earlier = [rows_of(page) for page in pages(client, "earlier", **fields)][:0:-1]
    assert sum(earlier + later, []) == expected, fields
    assert sum(later, []) == [row for row in expected if row[0] >= time], fields
    assert all(len(page) == fields["limit"] for page in earlier[1:] + later[:-1]), fields
    within = sum((rows_of(page) for page in pages(client, "later", **fields, window=600)), [])
    assert within == [row for row in expected if time <= row[0] <= time + 600], fields


def check_trip(client, tables, run):
    feed = tables.feed
    end = feed.arrival(feed.events(run)[-1])
    trip = ask(client, "Trip", trip_id=run.trip, service_date=str(run.day), time=tables.start(run))
    assert [
        (call.location.stop_id, call.arrival.seconds, call.departure.seconds, call.can_board, call.can_alight)
        for call in trip.calls
    ] == [
        (feed.stop(one), feed.arrival(one), min(feed.departure(one), end), feed.can_board(one), feed.can_alight(one))
        for one in feed.events(run)
    ]
    following = sorted((one.trip, tables.start(one)) for one in feed.runs_after(run))
    assert sorted((row.trip_id, row.time.seconds) for row in trip.continues_as) == following


def rows_for(client, leg, arrivals):
    ride = leg.ride
    stop, time = (leg.destination, leg.arrival) if arrivals else (leg.origin, leg.departure)
    sequence = ride.destination_stop_sequence if arrivals else ride.origin_stop_sequence
    board = ask(client, "Departures", stop_id=stop.stop_id, time=time, window=0, arrivals=arrivals, limit=999)
    names = ride.trip_id, ride.service_date, sequence, ride.line, stop, False
    return [
        row
        for row in board.departures
        if (row.trip_id, row.service_date, row.stop_sequence, row.line, row.location, row.is_cancelled) == names
    ]


def check_ride(client, leg):
    """It is on the boards of both its ends, and its trip has both its calls."""
    ride = leg.ride
    leaving, arriving = rows_for(client, leg, False), rows_for(client, leg, True)
    if len(leaving) > 1:  # a late run has been caught up by the next, so the time does not tell them apart
        assert {row.trip_start.seconds for row in leaving} & {
            row.trip_start.seconds for row in arriving
        } or not arriving
        return
    run = {"trip_id": ride.trip_id, "service_date": ride.service_date}
    trip = ask(client, "Trip", **run, time=leg.departure, stop_sequence=ride.origin_stop_sequence)
    calls = {call.stop_sequence: call for call in trip.calls}
    first, last = calls[ride.origin_stop_sequence], calls[ride.destination_stop_sequence]
    assert (first.location, first.departure) == (leg.origin, leg.departure)
    assert (last.location, last.arrival) == (leg.destination, leg.arrival)
    # One trip may become the next at a stop that the vehicle skips.
    assert ride.stays_on_board if first.is_cancelled else leaving
    assert trip.continues_as if last.is_cancelled else arriving


@pytest.mark.parametrize("seed", SEEDS[:6] if len(SEEDS) == 12 else SEEDS)
def test_boards_trips_and_lines_equal_the_tables_and_hold_every_ride(seed, tmp_path, serve):
    """A bike's timetable, which lacks some trips, comes first in every other snapshot."""
    RandomFeed(seed, rules=False, seats=True).write(gtfs := tmp_path / "gtfs.zip")
    profiles = ["--profile=bike", "--profile=walk"][seed % 2 :]
    build(tmp_path / "store", "--gtfs", gtfs, "--from", DAYS[0], "--days", 2, "--threads", 1, *profiles)
    client = serve(tmp_path / "store", "--threads", 1, "--spin", 0).client
    tables, chance = Tables(feed := Feed(gtfs)), random.Random(seed)
    for stop in feed.stops:
        check_board(client, tables, stop, chance)
        serving = {tables.line(one) for one in tables.events_at(stop) if feed.can_board(one) or feed.can_alight(one)}
        assert [one.line.id for one in ask(client, "Lines", stop_id=stop).lines] == sorted(serving)
    for run in tables.runs:
        check_trip(client, tables, run)
    kinds = Counter()
    for _ in range(30):
        ends = dict(zip(("origin", "destination"), map(place, chance.sample(list(feed.stops), 2)), strict=True))
        time = {chance.choice(["depart_at", "arrive_by"]): {"seconds": MIDNIGHT + chance.choice([-1800, 900, 85000])}}
        reply = client.router.Route(router_pb2.RouteRequest(**ends, **time, profile="walk"), timeout=PATIENCE)
        for leg in (leg for journey in reply.journeys for leg in journey.legs if leg.HasField("ride")):
            check_ride(client, leg)
            kinds[leg.ride.stays_on_board] += 1
    assert kinds[False] > 10


def at(clock, day=TUESDAY):
    return int(datetime.fromisoformat(f"{day} {clock}").replace(tzinfo=BERLIN).timestamp())


def text_of(board):
    """Such as ["Tue 08:00 t"]."""
    return [f"{datetime.fromtimestamp(row.time.seconds, BERLIN):%a %H:%M} {row.trip_id}" for row in board.departures]


FEED = {
    "agency": "agency_id,agency_name,agency_timezone\nco,Transit,Europe/Berlin\n",
    "routes": "route_id,route_short_name,route_long_name,route_type,route_color,route_text_color\n"
    "R,10,Ring,3,112233,445566\nS,2,,3,,\nF,Ferry,,4,,\nT,9,,0,,\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,platform_code,stop_code\n"
    "A,Abbey,50,13,1,,,\nA1,Abbey,50,13,,A,1,101\nA2,Abbey,50,13.001,,A,2,\nB,Brook,51,13,,,,\nC,Cape,52,13,,,,\n",
    "trips": "route_id,trip_id,service_id,block_id,trip_headsign,trip_short_name,direction_id,bikes_allowed,shape_id\n"
    "R,ring,ALL,k,Round,IC 5,0,1,o\nS,next,ALL,k,,,,,\nS,night,ALL,,Brook,,,,\nS,night2,ALL,,Brook,,,,\n"
    "F,ship,TUE,,Cape,,,,\nT,in,MON,,,,,,\nT,last,ALL,,,,,,\n",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type,stop_headsign\n"
    "ring,0,A1,8:00:00,8:00:00,2,,Via Brook\nring,5,B,8:10:00,8:11:00,,3,\nring,9,A1,8:20:00,8:20:00,,,\n"
    "next,1,A1,8:25:00,8:25:00,1,,\nnext,2,A2,8:26:00,8:26:00,,,\nnext,3,C,8:40:00,8:40:00,,,\n"
    "night,1,A2,25:10:00,25:10:00,,,\nnight,2,B,25:20:00,25:20:00,,,\n"
    "night2,1,A2,1:05:00,1:05:00,,,\nnight2,2,B,1:15:00,1:15:00,,,\n"
    "ship,1,B,20:00:00,20:00:00,,,\nship,2,C,82:00:00,82:00:00,,,\n"
    "in,1,B,23:00:00,23:00:00,,,\nin,2,C,24:30:00,24:30:00,,,\n"
    "last,1,B,12:00:00,12:00:00,,,\nlast,2,A2,12:30:00,12:30:00,,,\n",
    "shapes": "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
    "o,1,50,13\no,2,50.5,12.5\no,3,51,13\no,4,50.5,13.5\no,5,50,13\n",
}


def build_north(folder):
    """FEED from Tuesday to Friday."""
    feed = write_feed(folder / "feed")
    for name, text in FEED.items():
        (feed / f"{name}.txt").write_text(text)
    build(folder / "store", "--region", "north", "--gtfs", feed, "--from", TUESDAY, "--days", 4)
    return folder / "store"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    store = build_north(tmp_path_factory.mktemp("boards"))
    build(store, "--region", "town", *town_flags())
    with QueryServer(store, "--region", "town", "--region", "north") as server:
        server.wait_until_ready()
        yield server.client


def test_a_stations_board_has_all_its_platforms_and_goes_on_past_midnight(client):
    board = ask(client, "Departures", stop_id="A", time=at("08:00"), limit=6)
    assert text_of(board) == [
        *("Tue 08:00 ring", "Tue 08:25 next", "Tue 08:26 next"),
        *("Wed 01:05 night2", "Wed 01:10 night", "Wed 08:00 ring"),
    ]
    first, seated, _, early, late, _ = board.departures
    assert (board.region, board.time_zone, board.location.name, list(board.notices)) == (
        "north",
        BERLIN.key,
        "Abbey",
        [],
    )
    assert (first.line.name, first.headsign, first.location.platform, first.stop_sequence) == (
        "10",
        "Via Brook",
        "1",
        0,
    )
    assert (first.arrangement, first.scheduled_time) == (router_pb2.ARRANGEMENT_PHONE_AGENCY, first.time)
    assert (seated.through_only, seated.destination.name, first.through_only) == (True, "Cape", False)
    assert (early.service_date, late.service_date) == ("2021-06-02", TUESDAY)


def test_an_arrival_is_listed_however_long_ago_its_last_stop_was_left(client):
    fields = {"stop_id": "C", "arrivals": True, "modes": ["MODE_FERRY", "MODE_TRAM"]}
    assert text_of(ask(client, "Departures", **fields, time=at("00:00"))) == ["Tue 00:30 in", "Fri 10:00 ship"]
    (ship,) = ask(client, "Departures", **fields, time=at("09:00", "2021-06-04")).departures
    assert (ship.origin.name, ship.trip_start.seconds) == ("Brook", at("20:00"))


def test_a_board_reaches_as_far_past_the_dates_as_journeys_do(client):
    assert text_of(ask(client, "Departures", stop_id="B", time=at("22:00", "2021-05-31"), limit=1)) == ["Mon 23:00 in"]
    board = ask(client, "Departures", stop_id="A1", time=at("07:00", "2021-06-05"))
    assert (text_of(board), board.later_cursor) == (["Sat 08:00 ring", "Sat 08:25 next"], "")
    before = ask(client, "Departures", stop_id="B", time=at("00:00"), cursor=f"e{at('00:00', '2021-05-31')}.0")
    assert [notice.code for notice in before.notices] == [router_pb2.NOTICE_CODE_HORIZON]


def test_a_trip_has_its_stops_its_shape_and_what_it_goes_on_as(client):
    trip = ask(client, "Trip", trip_id="ring", service_date="2021-06-02")
    assert [(call.location.stop_id, call.headsign, call.stop_sequence) for call in trip.calls] == [
        ("A1", "Via Brook", 0),
        ("B", "Round", 5),
        ("A1", "Round", 9),
    ]
    assert [call.departure.seconds - at("08:00", "2021-06-02") for call in trip.calls] == [0, 660, 1200]
    assert trip.polyline == "_sdpH_ajnA_t`B~s`B_t`B_t`B~s`B_t`B~s`B~s`B"
    assert [(row.trip_id, row.line.name) for row in trip.continues_as] == [("next", "2")]
    assert ask(client, "Trip", trip_id="ship", service_date=TUESDAY).polyline == "_}gvH_ajnA_ibE?"


@pytest.mark.parametrize(
    ("fields", "service_date"),
    [
        ({"time": at("20:00")}, "2021-06-02"),
        ({"time": at("20:00"), "stop_id": "B"}, TUESDAY),
        ({"time": at("20:10"), "stop_id": "A"}, "2021-06-02"),
        ({"time": at("20:15"), "stop_sequence": 9}, TUESDAY),
        ({"time": at("08:00"), "service_date": "2021-06-04"}, "2021-06-04"),
    ],
)
def test_the_run_is_the_nearest_to_the_time(client, fields, service_date):
    assert ask(client, "Trip", trip_id="ring", **fields).service_date == service_date


def test_lines_come_by_mode_and_number_with_where_they_go(client):
    lines = [(one.line.name, list(one.headsigns)) for one in ask(client, "Lines", stop_id="A").lines]
    assert lines == [("9", []), ("2", ["Brook", "Cape"]), ("10", ["Via Brook"])]


@pytest.mark.parametrize("version", [1, 2])
def test_a_snapshot_of_each_format_has_boards_and_trips(version, serve):
    """In format 1, this tram goes on through hidden stops."""
    client = serve(stored_folder(version)).client
    trip = ask(client, "Trip", trip_id="T1-out-0800", service_date="2024-10-30")
    (back,) = trip.continues_as
    assert (back.trip_id, back.location.name) == ("T1-back-0810", trip.calls[-1].location.name)
    for call in trip.calls:
        for arrivals, time in enumerate([call.departure, call.arrival]):
            board = ask(client, "Departures", stop_id=call.location.stop_id, time=time, window=0, arrivals=arrivals)
            is_listed = call != trip.calls[0 if arrivals else -1]
            assert [row.trip_id for row in board.departures].count(trip.trip_id) == is_listed
    board = ask(client, "Departures", stop_id=back.location.stop_id, time=back.time, window=0)
    assert back in board.departures


def fields_with_values(message):
    for field, value in message.ListFields():
        yield field.full_name
        for part in (value if field.label == field.LABEL_REPEATED else [value]) if field.message_type else []:
            yield from fields_with_values(part)


def test_every_field_of_the_replies_is_written(client):
    """But for those of live data, which test_live_boards.py has."""
    replies = [
        ask(client, "Departures", stop_id="A", time=at("08:00"), limit=2),
        ask(client, "Departures", stop_id="A", time=at("08:00"), cursor="l0.0"),
        ask(client, "Trip", trip_id="ring", service_date=TUESDAY),
        ask(client, "Lines", stop_id="A"),
    ]
    messages = ["DeparturesResponse", "Departure", "TripResponse", "TripCall", "LinesResponse", "ServingLine"]
    fields = [field for name in messages for field in getattr(stops_pb2, name).DESCRIPTOR.fields]
    live = "is_live", "is_cancelled", "is_added", "scheduled_location", "alerts"
    wanted = {field.full_name for field in fields if field.name not in live}
    assert wanted - {name for reply in replies for name in fields_with_values(reply)} == set()


BOARD = {"stop_id": "A", "time": at("08:00")}


@pytest.mark.parametrize(
    ("method", "fields", "code", "start"),
    [
        ("Departures", {}, "INVALID_ARGUMENT", "stop_id"),
        ("Departures", BOARD | {"stop_id": "Z"}, "NOT_FOUND", "stop_id"),
        ("Departures", BOARD | {"region": "town"}, "NOT_FOUND", "stop_id"),
        ("Departures", BOARD | {"region": "mars"}, "NOT_FOUND", "region"),
        ("Departures", BOARD | {"time": at("08:00", "2021-06-09")}, "OUT_OF_RANGE", "time: 2021-06-09 is outside"),
        ("Departures", BOARD | {"time": 2**62}, "INVALID_ARGUMENT", "time"),
        ("Departures", BOARD | {"limit": 1001}, "INVALID_ARGUMENT", "limit"),
        ("Departures", BOARD | {"window": 7 * 86400 + 1}, "INVALID_ARGUMENT", "window"),
        ("Departures", BOARD | {"lines": ["R", "Z"]}, "NOT_FOUND", "lines"),
        ("Departures", BOARD | {"lines": ["R"] * 257}, "INVALID_ARGUMENT", "lines"),
        ("Departures", BOARD | {"modes": [40]}, "INVALID_ARGUMENT", "modes"),
        *(
            ("Departures", BOARD | {"cursor": cursor}, "INVALID_ARGUMENT", "cursor")
            for cursor in ("l", "é1.0", "l1", "l1.-1", f"e{2**63 - 1}.0")
        ),
        ("Trip", {}, "INVALID_ARGUMENT", "trip_id"),
        ("Trip", {"trip_id": "Z"}, "NOT_FOUND", "trip_id"),
        ("Trip", {"trip_id": "ship", "service_date": "June"}, "INVALID_ARGUMENT", "service_date"),
        ("Trip", {"trip_id": "ship", "service_date": "2021-06-02"}, "NOT_FOUND", "service_date"),
        ("Trip", {"trip_id": "ship", "service_date": TUESDAY, "stop_id": "A"}, "NOT_FOUND", "stop_id"),
        ("Trip", {"trip_id": "ship", "service_date": TUESDAY, "stop_sequence": 3}, "NOT_FOUND", "stop_sequence"),
        ("Trip", {"trip_id": "ship"}, "OUT_OF_RANGE", "time"),
        ("Lines", {}, "INVALID_ARGUMENT", "stop_id"),
        ("Lines", {"stop_id": "Z"}, "NOT_FOUND", "stop_id"),
    ],
)
def test_a_bad_request_is_refused_by_its_field(client, method, fields, code, start):
    status, message = refusal(ask, client, method, **fields)
    assert status == code and message.startswith(start), message
