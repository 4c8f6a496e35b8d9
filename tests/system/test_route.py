"""Route and Describe, as a Python client and ultractl see them."""

import json
import math
import re
from itertools import pairwise

import pytest
from api import MORNING, refusal, route_request, router_pb2
from google.protobuf import json_format
from programs import PATIENCE, run
from town import FIRST_DATE, LAST_DATE, build, town_files, town_flags

ROUTE = "/ultra.v1.RouterService/Route"
WEST, EAST = (40.0011, -7.9991), (40.0172, -7.9541)


def ultractl_route(*flags, origin="harbour", destination="observatory", depart=MORNING, code=0):
    places = [f"stop:{p}" if isinstance(p, str) else f"{p[0]},{p[1]}" for p in (origin, destination)]
    return run("ultractl", "route", *flags, "--from", places[0], "--to", places[1], "--depart", depart, code=code)


def clock(timestamp):
    return timestamp.ToJsonString()[11:19]


def rides(journey):
    return [leg for leg in journey.legs if leg.HasField("ride")]


def test_each_further_ride_arrives_sooner(town_server):
    reply = town_server.client.route()
    assert (reply.region, reply.time_zone, reply.profile) == ("default", "Europe/Lisbon", "walk")
    assert [journey.trips for journey in reply.journeys] == [0, 1, 2]
    walk, tram, trams = reply.journeys
    assert clock(walk.departure) == "08:00:00"
    (leg,) = walk.legs
    assert math.hypot(4000, 2000) < leg.transfer.metres < 4000 + 2000  # the park cuts a corner of the grid
    assert walk.arrival.seconds - walk.departure.seconds == pytest.approx(leg.transfer.metres / 1.25, rel=0.01)
    assert [(leg.ride.trip_id, clock(leg.arrival)) for leg in rides(tram)] == [("T1-out-0800", "08:07:20")]
    assert tram.legs[-1].origin.name == "Stadium" and clock(tram.arrival).startswith("08:28")
    assert [leg.ride.trip_id for leg in rides(trams)] == ["T1-out-0800", "T2-out-0810"]
    assert clock(trams.arrival) == "08:15:00"


def test_a_ride_carries_what_a_rider_needs(town_server):
    leg = rides(town_server.client.route().journeys[-1])[0]
    assert (leg.origin.stop_id, leg.origin.name) == ("harbour", "Harbour")
    assert (leg.origin.position.lat, leg.origin.position.lon) == pytest.approx((40.00018, -8), abs=1e-6)
    assert (leg.destination.name, leg.destination.platform) == ("Central Station", "1")
    assert (leg.ride.service_date, leg.ride.headsign) == (FIRST_DATE, "Stadium")
    assert (leg.ride.agency_id, leg.ride.agency_name) == ("demo", "Demo Town Transit")
    line = router_pb2.Line(id="T1", name="T1", long_name="Harbour - Stadium", color="C8102E", mode="MODE_TRAM")
    assert (leg.ride.line, leg.ride.agency_id) == (line, "demo")
    passed = [(call.location.name, clock(call.arrival), clock(call.departure)) for call in leg.ride.stops_passed]
    assert passed == [("Fish Market", "08:02:00", "08:02:00"), ("Old Bridge", "08:04:00", "08:04:00")]
    assert leg.polyline


def test_legs_join_up_between_positions(town_server):
    journeys = town_server.client.route(WEST, EAST).journeys
    assert len(journeys) > 1
    for journey in journeys:
        first, last = journey.legs[0], journey.legs[-1]
        assert (first.departure, last.arrival) == (journey.departure, journey.arrival)
        assert (first.origin.position.lat, first.origin.position.lon) == pytest.approx(WEST, abs=1e-6)
        assert (last.destination.position.lat, last.destination.position.lon) == pytest.approx(EAST, abs=1e-6)
        assert len(rides(journey)) == journey.trips
        for before, after in pairwise(journey.legs):
            assert before.destination == after.origin
            assert before.arrival.seconds <= after.departure.seconds


def test_a_fraction_of_a_second_misses_the_tram(town_server):
    request = route_request()
    request.depart_at.nanos = 1
    assert rides(town_server.client.router.Route(request).journeys[-1])[0].ride.trip_id == "T1-out-0810"


def test_describes_the_region(town_server, town_store):
    reply = town_server.client.describe()
    (region,) = reply.regions
    assert (region.name, region.time_zone, region.profiles) == ("default", "Europe/Lisbon", ["walk"])
    assert (region.first_date, region.last_date, region.stop_count) == (FIRST_DATE, LAST_DATE, 14)
    assert region.snapshot_id == (town_store / "default/channels/live").read_text().split()[0]
    corners = region.bounds.south_west, region.bounds.north_east
    assert [x for c in corners for x in (c.lat, c.lon)] == pytest.approx([40.00018, -8, 40.01818, -7.953])
    assert run("ultra-query", "--version").stdout.split() == ["ultra-query", reply.server_version]
    for source in ("--server", town_server.address), ("--store", town_store):
        assert json_format.Parse(run("ultractl", "describe", *source, "--json").stdout, type(reply)()) == reply
    assert f"{FIRST_DATE} to {LAST_DATE}" in run("ultractl", "describe", "--store", town_store).stdout


@pytest.mark.parametrize(
    "origin, destination, depart",
    [("harbour", "observatory", MORNING), (WEST, EAST, "2024-10-31T00:10:00Z"), ("central", "gardens", MORNING)],
)
def test_python_gets_the_same_journeys_as_ultractl(town_server, town_store, origin, destination, depart):
    reply = town_server.client.route(origin, destination, depart)
    assert reply.journeys[-1].trips > 0
    for source in ("--server", town_server.address), ("--store", town_store):
        printed = ultractl_route(*source, "--json", origin=origin, destination=destination, depart=depart).stdout
        assert json_format.Parse(printed, router_pb2.RouteResponse()) == reply


def test_ultractl_prints_an_itinerary_in_local_time(tmp_path):
    build(tmp_path, *town_flags(), "--from", "2024-07-01")  # summer time, an hour ahead of UTC
    text = ultractl_route("--store", tmp_path, depart="2024-07-01 08:00").stdout
    assert "4 journeys on 2024-07-01 (Europe/Lisbon)" in text
    assert "08:00:00 - 08:15:00, 15 min, 2 rides, 42 s walking" in text
    assert "tram T1 to Stadium (Demo Town Transit), 3 stops" in text
    assert re.search(r"08:05:00 +Central Station \[central-1\], platform 1", text)
    for same in "2024-07-01T07:00:00Z", "2024-07-01T09:00+02:00":
        assert ultractl_route("--store", tmp_path, depart=same).stdout == text
    printed = json.loads(ultractl_route("--store", tmp_path, "--json", depart="2024-07-01 08:00").stdout)
    assert [(j["trips"], j["departure"]) for j in printed["journeys"]][0] == (0, "2024-07-01T07:00:00Z")
    assert "00:05:00+1d" in ultractl_route("--store", tmp_path, depart="2024-07-01 23:50").stdout


def avoiding(count):
    return dict.fromkeys(("avoid_agencies", "avoid_lines"), ["x" * 100] * count)


def with_time(**time):
    request = route_request()
    request.depart_at.CopyFrom(type(request.depart_at)(**time))
    return request


def without(field):
    request = route_request()
    request.ClearField(field)
    return request


GOOD = route_request().SerializeToString()
BAD_REQUESTS = {
    "empty": (b"", "INVALID_ARGUMENT", "origin"),
    "not protobuf": (b'{"origin": "harbour"}', "INVALID_ARGUMENT", "ultra.v1.RouteRequest"),
    "cut short": (GOOD[:-1], "INVALID_ARGUMENT", "ultra.v1.RouteRequest"),
    "no destination": (without("destination"), "INVALID_ARGUMENT", "destination"),
    "empty place": (router_pb2.RouteRequest(origin={}), "INVALID_ARGUMENT", "origin"),
    "empty stop": (route_request(""), "INVALID_ARGUMENT", "origin.stop_id"),
    "NaN": (route_request((math.nan, -8)), "INVALID_ARGUMENT", "origin.position.lat"),
    "infinity": (route_request(WEST, (40, math.inf)), "INVALID_ARGUMENT", "destination.position.lon"),
    "past the pole": (route_request((90.5, -8)), "INVALID_ARGUMENT", "origin.position.lat"),
    "not UTF-8": (GOOD.replace(b"harbour", b"harb\xffur"), "INVALID_ARGUMENT", "origin.stop_id"),
    "NUL": (route_request("harbour\0more"), "INVALID_ARGUMENT", "origin.stop_id"),
    "last second": (with_time(seconds=2**63 - 1, nanos=1), "INVALID_ARGUMENT", "depart_at.seconds"),
    "negative nanos": (with_time(nanos=-1), "INVALID_ARGUMENT", "depart_at.nanos"),
    "too much to decode": (b"\x0a\x00" * 8000, "INVALID_ARGUMENT", "bytes to decode"),
    "too long": (route_request("x" * 70000), "INVALID_ARGUMENT", "65536"),
    "unknown stop": (route_request("harbour", "%s%n\n"), "NOT_FOUND", "%s%n"),
    "all the long ids allowed": (route_request(options=avoiding(256)), "NOT_FOUND", "no agency"),
    "one id too many": (route_request(options=avoiding(257)), "INVALID_ARGUMENT", "257 ids"),
    "no way without steps": (route_request(options={"wheelchair": True}), "NOT_FOUND", "no wheelchair profile"),
    "long unknown stop": (route_request("é" * 5000), "NOT_FOUND", "origin"),
    "at sea": (route_request((40, -12)), "NOT_FOUND", "origin"),
    "at the pole": (route_request(WEST, (-90, 180)), "NOT_FOUND", "destination"),
    "unknown region": (route_request(region="../other"), "NOT_FOUND", "this server has default"),
    "unknown profile": (route_request(profile="horse"), "NOT_FOUND", "horse"),
    "a second early": (route_request(depart="2024-10-29T23:59:59Z"), "OUT_OF_RANGE", f"{FIRST_DATE} to {LAST_DATE}"),
    "a second late": (route_request(depart="2024-11-01T00:00:00Z"), "OUT_OF_RANGE", f"{FIRST_DATE} to {LAST_DATE}"),
    "year 1": (route_request(depart="0001-01-01T00:00:00Z"), "OUT_OF_RANGE", FIRST_DATE),
    "year 9999": (with_time(seconds=253402300799, nanos=1), "OUT_OF_RANGE", FIRST_DATE),
    "now": (without("depart_at"), "OUT_OF_RANGE", FIRST_DATE),
}


@pytest.mark.parametrize("case", BAD_REQUESTS)
def test_refuses_a_bad_request_and_goes_on(town_server, case):
    request, status, hint = BAD_REQUESTS[case]
    packed = request if isinstance(request, bytes) else request.SerializeToString()
    got, message = refusal(town_server.client.channel.unary_unary(ROUTE), packed, timeout=PATIENCE)
    assert got == status, message
    assert hint in message
    assert town_server.client.route().journeys


def test_refuses_what_is_not_one_plain_message_to_a_known_method(town_server):
    channel = town_server.client.channel
    assert refusal(channel.stream_unary(ROUTE), iter([]), timeout=PATIENCE)[0] == "INVALID_ARGUMENT"
    assert refusal(channel.unary_unary("/ultra.v1.RouterService/Fly"), GOOD, timeout=PATIENCE)[0] == "UNIMPLEMENTED"


def test_ultractl_fails_with_the_servers_reason(town_server, town_store):
    for source in ("--server", town_server.address), ("--store", town_store):
        unknown = ultractl_route(*source, origin="nowhere", code=1)
        assert ("nowhere" in unknown.stderr, unknown.stdout) == (True, "")
        assert LAST_DATE in ultractl_route(*source, depart="2030-01-01 08:00", code=1).stderr


def test_a_request_names_its_region_or_its_places_decide(serve, tmp_path):
    ids = {
        "plain": build(tmp_path, *town_flags(), "--region", "plain"),
        "named": build(tmp_path, "--gtfs", f"x={town_files() / 'gtfs.zip'}", *town_flags()[2:], "--region", "named"),
    }
    server = serve(tmp_path, env={"ULTRA_REGION": "plain, named"})
    route = server.client.route
    assert [(region.name, region.snapshot_id) for region in server.client.describe().regions] == list(ids.items())
    assert route(WEST, EAST).region == "plain"
    assert route(WEST, EAST, region="named").snapshot_id == ids["named"]
    assert route(WEST, "x:observatory").region == "named"
    assert refusal(route, "x:harbour", "x:observatory", region="plain")[0] == "NOT_FOUND"
    for places in ("harbour", "x:observatory"), (WEST, (50, 10)):
        assert refusal(route, *places) == (
            "NOT_FOUND",
            "no region holds both origin and destination; this server has plain, named",
        )
    assert refusal(route, WEST, EAST, "2030-01-01T08:00:00Z")[0] == "OUT_OF_RANGE"
    flags = ("--server", server.address, "--region", "named")
    assert ids["named"] in ultractl_route(*flags, origin=WEST, destination=EAST, depart=f"{FIRST_DATE} 8:00").stdout
