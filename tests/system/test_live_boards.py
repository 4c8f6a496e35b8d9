"""Boards and trips under live data. TEST_FEEDS=500 tries more seeds."""

import random
from datetime import UTC, datetime

import pytest
import realtime
from api import place, refusal, router_pb2
from gtfs_rules import Feed, seconds_of
from inline_feed import TUESDAY
from programs import PATIENCE
from query_server import QueryServer
from random_feed import DAYS, RandomFeed, clock
from realtime import ADDED, CANCELED, DELETED, NO_SERVICE, REPLACEMENT, SKIPPED, text
from stop_calls import ask, pages
from test_boards import Tables, at, build_north, check_ride, rows_of, text_of
from town import build
from trial import MIDNIGHT, SEEDS


def publish(store, now, entities, *flags):
    moment = f"{datetime.fromtimestamp(now, UTC):%Y-%m-%dT%H:%M:%SZ}"
    realtime.publish(store, realtime.message(*entities, timestamp=now), flags=("--now", moment, *flags))


def update(trip, *calls, day="20210601", **fields):
    return realtime.update(trip, *calls, start_date=day, **fields)


def alert(header, *selectors, **fields):
    return realtime.alert(header, *selectors, header_text=text((header, "en"), (f"{header} (de)", "de")), **fields)


def halt(stop, time):
    return {"stop_id": stop, "arrival": {"time": time}, "departure": {"time": time}}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    store = build_north(tmp_path_factory.mktemp("live"))
    entities = [
        update(
            "ring",
            {"stop_sequence": 0, "departure": {"delay": 120}},
            {"stop_sequence": 5, "schedule_relationship": SKIPPED},
        ),
        update("in", {"stop_sequence": 1, "departure": {"delay": 3900}}, day="20210531"),
        update(
            "last", {"stop_sequence": 2, "arrival": {"delay": 0}, "stop_time_properties": {"assigned_stop_id": "A1"}}
        ),
        update("night", kind=CANCELED),
        update("night2", day="20210602", kind=DELETED),
        update("extra", halt("A2", at("09:00")), halt("C", at("09:30")), kind=ADDED, route_id="S"),
        update("ship", halt("A1", at("21:00")), halt("C", at("23:00")), kind=REPLACEMENT),
        alert("Lift", {"stop_id": "A"}),
        alert("Detour", {"route_id": "R"}, active_period=[{"start": at("00:00"), "end": at("12:00")}]),
        alert(
            "Shut",
            {"stop_id": "B"},
            effect=NO_SERVICE,
            active_period=[{"start": at("08:00", "2021-06-03"), "end": at("09:00", "2021-06-03")}],
        ),
    ]
    publish(store, at("00:01"), entities, "--region", "north")
    with QueryServer(store, "--region", "north") as server:
        server.wait_until_ready()
        yield server.client


def headers(message):
    return sorted(one.header for one in message.alerts)


def test_a_board_has_live_times_cancellations_and_added_runs(client):
    fields = {"stop_id": "A", "time": at("08:00"), "window": 18 * 3600}
    board = ask(client, "Departures", **fields)
    assert text_of(board) == [
        *("Tue 08:02 ring", "Tue 08:25 next", "Tue 08:26 next"),
        *("Tue 09:00 extra", "Tue 21:00 ship", "Wed 01:10 night"),
    ]
    late, _, plain, extra, _, night = board.departures
    assert (late.is_live, late.scheduled_time.seconds, late.trip_start.seconds) == (True, at("08:00"), at("08:00"))
    assert (plain.is_live, plain.is_cancelled, plain.scheduled_time) == (False, False, plain.time)
    assert (extra.is_added, extra.line.name, night.is_cancelled, night.is_added) == (True, "2", True, False)
    scheduled = ask(client, "Departures", **fields, schedule_only=True)
    assert text_of(scheduled) == ["Tue 08:00 ring", *text_of(board)[1:3], "Wed 01:05 night2", "Wed 01:10 night"]
    assert (
        not any(row.is_live or row.is_cancelled or row.alerts for row in scheduled.departures) and not scheduled.alerts
    )


def test_a_run_that_is_late_across_midnight_is_listed_once(client):
    board = ask(client, "Departures", stop_id="B", time=at("22:00", "2021-05-31"), lines=["T"], limit=2)
    assert text_of(board) == ["Tue 00:05 in", "Tue 12:00 last"]


def test_a_stop_that_is_skipped_closed_or_left_out_by_a_replacement_keeps_its_row(client):
    board = ask(client, "Departures", stop_id="B", time=at("08:00"), lines=["R", "F"], limit=5)
    assert text_of(board) == ["Tue 08:11 ring", "Tue 20:00 ship", "Wed 08:11 ring", "Thu 08:11 ring", "Fri 08:11 ring"]
    assert [row.is_cancelled for row in board.departures] == [True, True, False, True, False]
    assert [headers(row) for row in board.departures] == [["Detour"], [], [], ["Shut"], []]


def test_another_platform_shows_on_the_station_and_on_both_platforms(client):
    for stop in ("A", "A1", "A2"):
        (row,) = ask(client, "Departures", stop_id=stop, time=at("12:00"), window=3600, arrivals=True).departures
        assert (row.location.platform, row.scheduled_location.platform, row.is_cancelled) == ("1", "2", stop == "A2")
    call = ask(client, "Trip", trip_id="last", service_date=TUESDAY).calls[1]
    assert (call.location.platform, call.scheduled_location.platform, call.is_live) == ("1", "2", True)


def test_alerts_come_in_the_riders_language(client):
    board = ask(client, "Departures", stop_id="A1", time=at("08:00"), limit=2, language="de-AT")
    assert [headers(one) for one in (board, *board.departures)] == [
        ["Lift (de)"],
        ["Detour (de)", "Lift (de)"],
        ["Lift (de)"],
    ]
    trip = ask(client, "Trip", trip_id="ring", service_date=TUESDAY, language="en")
    assert (headers(trip), headers(trip.continues_as[0])) == (["Detour", "Lift"], ["Lift"])


def test_a_trip_has_its_live_times_and_what_is_cancelled(client):
    trip = ask(client, "Trip", trip_id="ring", service_date=TUESDAY)
    assert [(call.is_cancelled, call.can_board) for call in trip.calls] == [
        (False, True),
        (True, False),
        (False, False),
    ]
    last = trip.calls[-1]
    assert (trip.is_live, last.is_live, last.arrival.seconds, last.scheduled_arrival.seconds) == (
        True,
        True,
        at("08:22"),
        at("08:20"),
    )
    plain = ask(client, "Trip", trip_id="ring", service_date=TUESDAY, schedule_only=True)
    assert (plain.is_live, plain.calls[-1].arrival.seconds, headers(plain)) == (False, at("08:20"), [])
    night = ask(client, "Trip", trip_id="night", service_date=TUESDAY)
    assert night.is_cancelled and [call.is_cancelled for call in night.calls] == [True, True]
    assert ask(client, "Trip", trip_id="extra", time=at("09:00")).is_added
    ship = ask(client, "Trip", trip_id="ship", service_date=TUESDAY)
    assert [(call.location.stop_id, call.arrival.seconds) for call in ship.calls] == [
        ("A1", at("21:00")),
        ("C", at("23:00")),
    ]
    assert refusal(ask, client, "Trip", trip_id="night2", service_date="2021-06-02")[0] == "NOT_FOUND"
    assert refusal(ask, client, "Trip", trip_id="extra", time=at("09:00"), schedule_only=True)[0] == "NOT_FOUND"


def test_a_page_ends_early_where_alerts_would_make_it_huge(tmp_path, serve):
    store = build_north(tmp_path)
    long_text = text(("x" * 8000, None))
    publish(
        store,
        at("00:01"),
        [alert(str(i), {"stop_id": "A"}, description_text=long_text) for i in range(30)],
        "--region=north",
    )
    client, fields = serve(store, "--region=north").client, {"stop_id": "A", "limit": 1000}
    expected = rows_of(ask(client, "Departures", **fields, time=at("00:00"), schedule_only=True))
    later = [rows_of(page) for page in pages(client, "later", **fields, time=at("00:00"))]
    assert sum(later, []) == expected and len(later[0]) == 5 < len(expected)
    earlier = [rows_of(page) for page in pages(client, "earlier", **fields, time=expected[-1][0])]
    assert sum(earlier[::-1], []) == expected


def random_updates(tables, chance):
    """The entities, and the runs that they cancel."""
    feed, entities, cancelled = tables.feed, [], set()
    runs = [one for one in tables.runs if abs(tables.start(one) - MIDNIGHT) < 7200]
    for one in chance.sample(runs, len(runs) // 2):
        start = (
            one.shift
            - (MIDNIGHT - 86400 * (one.day == DAYS[0]))
            + seconds_of(feed.calls[one.trip][0]["departure_time"])
        )
        names = {"day": f"{one.day:%Y%m%d}", "start_time": clock(start).zfill(8)}
        first, *_ = rows = sorted(chance.sample(feed.calls[one.trip], 2), key=lambda row: int(row["stop_sequence"]))
        calls = [
            {"stop_sequence": int(first["stop_sequence"]), "arrival": {"delay": chance.choice([-300, 0, 60, 900])}}
        ]
        calls += [{"stop_sequence": int(rows[1]["stop_sequence"]), "schedule_relationship": SKIPPED}] * (
            chance.random() < 0.3
        )
        if chance.random() < 0.2:
            entities.append(update(one.trip, kind=CANCELED, **names))
            cancelled.add((one.trip, str(one.day), tables.start(one)))
        else:
            entities.append(update(one.trip, *calls, **names))
    return entities, cancelled


@pytest.mark.parametrize("seed", SEEDS[:4] if len(SEEDS) == 12 else SEEDS)
def test_each_scheduled_row_stays_on_its_board_once_and_every_ride_is_there(seed, tmp_path, serve):
    RandomFeed(seed, rules=False, seats=True).write(gtfs := tmp_path / "gtfs.zip")
    build(store := tmp_path / "store", "--gtfs", gtfs, "--from", DAYS[0], "--days", 2, "--threads", 1)
    tables, chance = Tables(feed := Feed(gtfs)), random.Random(seed)
    entities, cancelled = random_updates(tables, chance)
    publish(store, MIDNIGHT - 3600, entities, "--threads", 1)
    client = serve(store, "--threads", 1, "--spin", 0).client
    moved = 0
    for stop in feed.stops:
        arrivals = chance.random() < 0.5
        fields = {"stop_id": stop, "time": MIDNIGHT, "arrivals": arrivals, "limit": chance.choice([2, 7])}
        found = [*pages(client, "earlier", **fields)][:0:-1] + [*pages(client, "later", **fields)]
        rows = [
            (row, *names) for page in found for row, (_, *names) in zip(page.departures, rows_of(page), strict=True)
        ]
        assert [row.time.seconds for row, *_ in rows] == sorted(row.time.seconds for row, *_ in rows)
        assert sorted((row.scheduled_time.seconds, *names) for row, *names in rows if not row.through_only) == [
            row for row in tables.board(stop, arrivals, []) if not row[-1]
        ]
        assert all(row.is_cancelled for row, *names in rows if tuple(names[:3]) in cancelled)
        assert len({tuple(names[:4]) for _, *names in rows}) == len(rows)
        moved += sum(row.time != row.scheduled_time for row, *_ in rows)
    assert moved > 0
    for _ in range(30):
        ends = dict(zip(("origin", "destination"), map(place, chance.sample(list(feed.stops), 2)), strict=True))
        time = {chance.choice(["depart_at", "arrive_by"]): {"seconds": MIDNIGHT + chance.choice([-1800, 0, 1800])}}
        reply = client.router.Route(router_pb2.RouteRequest(**ends, **time), timeout=PATIENCE)
        for leg in (leg for journey in reply.journeys for leg in journey.legs if leg.HasField("ride")):
            check_ride(client, leg)
