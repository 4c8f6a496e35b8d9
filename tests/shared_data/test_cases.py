"""Each small input of ../shared/cases gets its known right answer from a real server."""

import json

import pytest
from api import generated, router_pb2
from google.protobuf.json_format import ParseDict
from programs import PATIENCE, ROOT
from query_server import QueryServer
from town import build

CASES = ROOT.parent / "shared/cases"
NAMES = sorted(path.parent.name for path in CASES.glob("*/case.json"))


def seconds(text):
    timestamp = router_pb2.Journey().arrival
    timestamp.FromJsonString(text)
    return timestamp.seconds


def check_journeys(journeys, key, expected, slack):
    rides = [leg for leg in journeys[-1].legs if leg.HasField("ride")] if journeys else []
    if key == "rides":
        found = [(journey.trips, journey.arrival.seconds) for journey in journeys if journey.trips]
        assert found == [(trips, pytest.approx(seconds(arrival), abs=slack)) for trips, arrival in expected]
    elif key == "walk_metres":
        walks = [sum(leg.transfer.metres for leg in journey.legs) for journey in journeys if not journey.trips]
        assert walks == ([] if expected is None else [pytest.approx(expected, rel=0.1)])
    elif key == "headsign":
        assert rides[0].ride.headsign == expected
    elif key == "changes_at":
        assert rides[0].destination.stop_id == expected
    else:
        assert getattr(journeys[-1], key).seconds == pytest.approx(seconds(expected), abs=slack)


@pytest.mark.parametrize("name", NAMES or ["none found"])
def test_a_case_gets_its_right_answer(name, tmp_path):
    case = json.loads((CASES / name / "case.json").read_text())
    streets = [f"--osm={path}" for path in (CASES / name).glob("streets.osm.pbf")]
    build(tmp_path, "--gtfs", CASES / name / "gtfs", *streets, *case["build"])
    with QueryServer(tmp_path) as server:
        server.wait_until_ready()
        if "search" in case:
            stub = generated("ultra.v1.stops_pb2_grpc").StopServiceStub(server.client.channel)
            request = ParseDict(case["search"], generated("ultra.v1.stops_pb2").SearchStopsRequest())
            assert stub.SearchStops(request, timeout=PATIENCE).stops[0].location.stop_id in case["expect"]["finds"]
            return
        reply = server.client.router.Route(ParseDict(case["request"], router_pb2.RouteRequest()), timeout=PATIENCE)
    assert case["expect"]
    for key, expected in case["expect"].items():
        check_journeys(reply.journeys, key, expected, slack=60 if streets else 0)
