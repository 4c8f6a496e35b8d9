"""A reply says why it has no rides on a date that the snapshot covers and a feed does not."""

import json
from datetime import datetime

import pytest
from analysis import isochrone, matrix
from api import place, router_pb2
from forgery import Forger, sections_of, with_entry
from inline_feed import write_feed
from programs import PATIENCE
from query_server import QueryServer
from stores import ctl
from town import build

TRIP = "t: A 8:00, B 8:10"
RAIL_ENDED = "feed rail has no timetable for 2021-06-04: it covers 2021-01-01 to 2021-06-03"
BUS_NOT_BEGUN = "feed bus has no timetable for 2021-06-01: it covers 2021-06-02 to 2021-12-31"


def feed_between(folder, first, last, week="1,1,1,1,1,1,1"):
    return write_feed(folder, TRIP, calendar=f"ALL,{week},{first},{last}\n")


def build_both(folder):
    feeds = [feed_between(folder / "rail", 20210101, 20210603), feed_between(folder / "bus", 20210602, 20211231)]
    return build(folder / "store", *(f"--gtfs={feed}" for feed in feeds), "--from", "2021-06-01", "--days", 4)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    build_both(folder := tmp_path_factory.mktemp("notices"))
    return folder / "store"


@pytest.fixture(scope="module")
def server(store):
    with QueryServer(store) as started:
        started.wait_until_ready()
        yield started


def at(time):
    """In June 2021, on Berlin's clocks."""
    return {"seconds": int(datetime.fromisoformat(f"2021-06-{time}+02:00").timestamp())}


def route(server, **fields):
    request = router_pb2.RouteRequest(origin=place("bus:A"), destination=place("bus:B"), **fields)
    return server.client.router.Route(request, timeout=PATIENCE)


def messages(reply):
    return [notice.message for notice in reply.notices if notice.code == router_pb2.NOTICE_CODE_NO_TIMETABLE]


@pytest.mark.parametrize("kind", ["depart_at", "arrive_by"])
@pytest.mark.parametrize(
    ("time", "expected"),
    [("01T23:59:59", [BUS_NOT_BEGUN]), ("02T00:00", []), ("03T23:59:59", []), ("04T00:00", [RAIL_ENDED])],
)
def test_every_kind_of_reply_names_the_feed_that_lacks_the_date(server, kind, time, expected):
    moment = {kind: at(time)}
    assert messages(route(server, **moment)) == expected
    assert messages(isochrone(server.client, "bus:A", [600], kind, **moment)) == expected
    assert [*map(messages, matrix(server.client, ["bus:A", "bus:B"], ["bus:B"], kind, **moment))] == [expected] * 2


def test_the_other_feeds_journeys_are_still_given(server):
    reply = route(server, depart_at=at("04T07:00"))
    assert (messages(reply), [journey.trips for journey in reply.journeys]) == ([RAIL_ENDED], [1])


def test_a_window_has_the_notices_of_all_its_dates(server):
    hour = {"seconds": 3600}
    assert messages(route(server, depart_at=at("03T23:30"), window=hour)) == [RAIL_ENDED]
    assert messages(route(server, arrive_by=at("02T00:30"), window=hour)) == [BUS_NOT_BEGUN]
    page = route(server, depart_at=at("03T22:30"), window=hour)
    assert messages(page) == []
    assert messages(route(server, window=hour, cursor=page.later_cursor)) == [RAIL_ENDED]
    for time, expected in (("03T23:00", []), ("03T23:01", [RAIL_ENDED])):
        (row,) = matrix(server.client, ["bus:A"], ["bus:B"], depart_at=at(time), window=hour)
        assert messages(row) == expected


def test_the_command_line_shows_them(store, tmp_path):
    question = ("--from", "stop:bus:A", "--depart", "2021-06-04 07:00")
    assert f"\nNotice: {RAIL_ENDED}\n" in ctl(store, "route", *question, "--to", "stop:bus:B").stdout
    assert RAIL_ENDED in ctl(store, "isochrone", *question, "--cutoff", 5).stderr
    (tmp_path / "places.csv").write_text("stop_id\nbus:A\nbus:B\n")
    assert ctl(store, "matrix", "--origins", tmp_path / "places.csv", *question[2:]).stderr.count(RAIL_ENDED) == 1


def notices_on(store, date, prefix=""):
    question = ("--from", f"stop:{prefix}A", "--to", f"stop:{prefix}B", "--depart", f"{date} 07:00", "--json")
    return [(one["code"], one["message"]) for one in json.loads(ctl(store, "route", *question).stdout)["notices"]]


def test_a_day_of_rest_is_told_from_the_end_of_the_timetable(tmp_path):
    feed = feed_between(tmp_path / "feed", 20210601, 20210607, week="1,1,1,1,1,0,0")
    build(tmp_path / "store", "--gtfs", feed, "--from", "2021-06-06", "--days", 3)
    assert [notices_on(tmp_path / "store", f"2021-06-0{day}") for day in (6, 7, 8)] == [
        [("NOTICE_CODE_NO_SERVICE", "by the timetable, no trip runs on 2021-06-06")],
        [],
        [("NOTICE_CODE_NO_TIMETABLE", "the feed has no timetable for 2021-06-08: it covers 2021-06-01 to 2021-06-07")],
    ]


def test_a_reply_says_when_the_horizon_ended_its_search(tmp_path):
    feed = feed_between(tmp_path / "feed", 20210601, 20210607)
    build(tmp_path / "store", "--gtfs", feed, "--from", "2021-06-02", "--days", 1, "--horizon", 2)

    def notices(*moment):
        reply = json.loads(ctl(tmp_path / "store", "route", "--from=stop:A", "--to=stop:B", *moment, "--json").stdout)
        return [(one["code"].removeprefix("NOTICE_CODE_"), one["message"]) for one in reply["notices"]]

    assert notices("--depart", "2021-06-02 08:00") == notices("--arrive", "2021-06-02 08:10") == []
    assert notices("--depart", "2021-06-02 08:01") == [
        ("NO_MORE_TRIPS", "no trip runs any more after this time"),
        ("HORIZON", "trips more than 2 h after the end of 2021-06-02 lie past the snapshot's horizon"),
    ]
    assert notices("--arrive", "2021-06-02 08:09") == [
        ("NO_MORE_TRIPS", "no trip has run yet by this time"),
        ("HORIZON", "trips more than 2 h before the start of 2021-06-02 lie past the snapshot's horizon"),
    ]


def test_a_snapshot_without_the_feeds_dates_goes_by_the_trips_in_its_manifest(tmp_path):
    forger = Forger(store := tmp_path / "store", build_both(tmp_path))
    catalog = forger.read("catalog")
    ((index, section),) = (one for one in enumerate(sections_of(catalog)) if b"feed_dates" in one[1].name)
    ctl(store, "promote", forger.replace("catalog", with_entry(catalog, index, section._replace(name=b"other"))))
    assert [[message for _, message in notices_on(store, f"2021-06-0{day}", "bus:")] for day in (1, 2, 4)] == [
        ["feed bus has no timetable for 2021-06-01: in this snapshot it covers 2021-06-02 to 2021-06-04"],
        [],
        ["feed rail has no timetable for 2021-06-04: in this snapshot it covers 2021-06-01 to 2021-06-03"],
    ]
