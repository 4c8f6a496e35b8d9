"""Arrive-by, windows and options, as a Python client and ultractl see them."""

import re

import pytest
from api import refusal, route_request, router_pb2
from google.protobuf import json_format
from programs import PATIENCE, run
from town import FIRST_DATE, build, town_flags
from windows import PlacePair, outcomes, with_rides

WEST, EAST = (40.0011, -7.9991), (40.0172, -7.9541)
EIGHT = route_request().depart_at.seconds
HOUR = 3600
MIDNIGHT = EIGHT + 16 * HOUR
PLACES = ("--from", "stop:harbour", "--to", "stop:observatory")
VIA = {"place": {"stop_id": "hospital"}}


def lines_of(reply):
    return {leg.ride.line.id for journey in reply.journeys for leg in journey.legs if leg.HasField("ride")}


@pytest.mark.parametrize(
    "options", [{}, {"avoid_lines": ["T2"]}, {"min_change_time": {"seconds": 400}, "max_trips": 2}]
)
@pytest.mark.parametrize("time", [EIGHT, MIDNIGHT - 600, MIDNIGHT + 600])
def test_arrive_by_windows_and_pages_agree_with_depart_at(town_server, time, options):
    pair = PlacePair(town_server.client.router, route_request(WEST, EAST, options=options))
    assert pair.check_arrive_by(time) > 0
    for kind in "depart_at", "arrive_by":
        assert pair.check_window(kind, time, 1500) > 0
        pair.check_pages(kind, time, 700)


def test_a_window_lasts_a_day_and_lists_the_walk_once(town_server):
    pair = PlacePair(town_server.client.router, route_request())
    reply = pair.ask("depart_at", EIGHT, 24 * HOUR)
    walk, *rides = outcomes(reply)
    assert (walk[0], walk[2]) == (EIGHT, 0) and rides == with_rides(reply)
    assert rides[-1][0] >= EIGHT + 24 * HOUR and len(set(rides)) == len(rides) > 100
    assert outcomes(pair.ask("arrive_by", EIGHT, HOUR))[0][1:] == (EIGHT, 0)


def test_arrive_by_without_shortcuts_gives_the_same_from_mr(town_server, serve, tmp_path):
    build(tmp_path, *town_flags(), "--arrive-by", "mr")
    servers = town_server, serve(tmp_path)
    fast, slow = (PlacePair(server.client.router, route_request(WEST, EAST)) for server in servers)
    assert slow.ask("depart_at", EIGHT).engine == "tb"
    for time in EIGHT, MIDNIGHT + 300:
        one, other = (pair.ask("arrive_by", time, HOUR) for pair in (fast, slow))
        assert (one.engine, other.engine) == ("tb", "mr")
        assert outcomes(one) == outcomes(other) and with_rides(one)
        assert slow.check_arrive_by(time) > 0


def test_fractions_of_a_second_never_make_a_rider_late(town_server):
    request = route_request()
    request.arrive_by.FromJsonString("2024-10-30T08:00:00.9Z")
    assert town_server.client.router.Route(request, timeout=PATIENCE).journeys[0].arrival.seconds == EIGHT


@pytest.mark.parametrize(
    ("options", "flags", "engine", "lines"),
    [
        ({"max_trips": 1}, ["--max-trips", 1], "tb", {"T1"}),
        ({"wheelchair": True}, ["--wheelchair", "--profile", "walk"], "tb", {"T1", "T2"}),
        ({"avoid_modes": ["MODE_TRAM"]}, ["--avoid-mode", "tram"], "mr", {"10"}),
        ({"avoid_agencies": ["demo"]}, ["--avoid-agency", "demo"], "mr", set()),
        ({"avoid_lines": ["T1", "T2"]}, ["--avoid-line", "T1", "--avoid-line", "T2"], "mr", {"10"}),
        ({"min_change_time": {"seconds": 1800}}, ["--min-change-time", 1800], "mr", {"T1"}),
    ],
)
def test_each_option_reaches_the_search(town_server, town_store, options, flags, engine, lines):
    reply = town_server.client.route(options=options, profile="walk")
    assert (reply.engine, lines_of(reply)) == (engine, lines)
    for source in ("--server", town_server.address), ("--store", town_store):
        printed = run("ultractl", "route", *source, *PLACES, "--depart", f"{FIRST_DATE} 08:00", *flags, "--json")
        assert json_format.Parse(printed.stdout, router_pb2.RouteResponse()) == reply


def test_ultractl_pages_through_arrivals(town_server):
    question = ("route", "--server", town_server.address, *PLACES, "--arrive", f"{FIRST_DATE} 08:00", "--window", 30)
    (cursor,) = re.findall(r"^Earlier: --cursor (\S+)$", run("ultractl", *question).stdout, re.MULTILINE)
    printed = run("ultractl", *question, "--cursor", cursor, "--json").stdout
    expected = PlacePair(town_server.client.router, route_request()).ask("arrive_by", EIGHT, 1800, cursor)
    assert json_format.Parse(printed, router_pb2.RouteResponse()) == expected and expected.journeys
    assert "not both" in run("ultractl", *question, "--depart", "08:00", code=2).stderr
    assert "is not tram, metro" in run("ultractl", *question, "--avoid-mode", "unspecified", code=2).stderr


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"window": {"seconds": 24 * HOUR, "nanos": 1}}, "INVALID_ARGUMENT", "window: it is not from 0 to 86400 s"),
        ({"window": {"seconds": 2**32 + 60}}, "INVALID_ARGUMENT", "window"),
        ({"window": {"seconds": -1}}, "INVALID_ARGUMENT", "window"),
        ({"window": {"seconds": 60}, "cursor": "next"}, "INVALID_ARGUMENT", "cursor"),
        ({"options": {"min_change_time": {"seconds": HOUR + 1}}}, "INVALID_ARGUMENT", "options.min_change_time"),
        ({"options": {"avoid_modes": [99]}}, "INVALID_ARGUMENT", "options.avoid_modes"),
        ({"options": {"avoid_lines": ["T1"] * 257}}, "INVALID_ARGUMENT", "options.avoid_lines: 257 ids"),
        ({"options": {"avoid_lines": ["T9"]}}, "NOT_FOUND", 'no line "T9"'),
        ({"options": {"slack": {"seconds": -1}}}, "INVALID_ARGUMENT", "options.slack: it is not from 0 to 86400 s"),
        ({"options": {"slack": {"seconds": 2**32}}}, "INVALID_ARGUMENT", "options.slack: it is not from 0 to 86400 s"),
        ({"options": {"slack": {"nanos": -1}}}, "INVALID_ARGUMENT", "options.slack: it is not a whole number"),
        ({"options": {"max_walking": {"seconds": 24 * HOUR + 1}}}, "INVALID_ARGUMENT", "options.max_walking: it is"),
        ({"options": {"max_walking": {"seconds": 9, "nanos": 5}}}, "INVALID_ARGUMENT", "seconds from 0 to 86400 s"),
        ({"options": {"max_journeys": 101}}, "INVALID_ARGUMENT", "options.max_journeys"),
        *(
            ({"options": {"speed_kmh": float(speed)}}, "INVALID_ARGUMENT", "options.speed_kmh")
            for speed in ("-4", "0.5", "61", "nan", "inf")
        ),
        ({"via": [{}]}, "INVALID_ARGUMENT", "via[0].place: a position or a stop_id is required"),
        ({"via": [VIA] * 5}, "INVALID_ARGUMENT", "via: there are 5 places, and there may be from 0 to 4"),
        ({"via": [VIA, VIA | {"stay": {"seconds": -1}}]}, "INVALID_ARGUMENT", "via[1].stay: it is not from 0 to 43200"),
        ({"arrive_by": {"seconds": 2**62}}, "INVALID_ARGUMENT", "arrive_by.seconds"),
        ({"arrive_by": {"seconds": 1}}, "OUT_OF_RANGE", "arrive_by: 1970-01-01 is outside"),
    ],
)
def test_a_bad_field_is_named(town_server, fields, code, words):
    request = route_request()
    request.MergeFrom(router_pb2.RouteRequest(**fields))
    found, message = refusal(town_server.client.router.Route, request, timeout=PATIENCE)
    assert found == code and words in message
