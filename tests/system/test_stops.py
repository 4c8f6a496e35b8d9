"""Stops are found by name and position, and ultractl takes a name for a place."""

import json

import pytest
from analysis import corner, isochrone, matrix
from api import MORNING, generated, refusal
from inline_feed import write_feed
from programs import PATIENCE, run
from town import FIRST_DATE, build, town_flags


def search(server, **fields):
    stub = generated("ultra.v1.stops_pb2_grpc").StopServiceStub(server.client.channel)
    return stub.SearchStops(generated("ultra.v1.stops_pb2").SearchStopsRequest(**fields), timeout=PATIENCE).stops


def ids(stops):
    return [stop.location.stop_id for stop in stops]


def near(column, row):
    return dict(zip(("lat", "lon"), corner(column, row), strict=True))


@pytest.mark.parametrize(
    ("name", "expected", "is_exact"),
    [
        ("JARDIM SAO-JOAO", ["gardens"], True),
        ("joão jard", ["gardens"], False),
        ("central station", ["central"], True),
        ("bridge", ["new-bridge", "old-bridge"], False),
        ("sta", ["stadium", "central"], False),
        ("bour", ["harbour"], False),
        ("atlantis", [], False),
        ("%", [], False),
    ],
)
def test_names_match_without_case_and_accents(town_server, name, expected, is_exact):
    stops = search(town_server, name=name)
    assert ids(stops) == expected and all(stop.is_exact == is_exact for stop in stops)


def test_nearer_stops_come_first(town_server):
    stops = search(town_server, near=near(4, 4.05), limit=2)
    assert [(stop.location.stop_id, stop.metres) for stop in stops] == [("town-hall", 190), ("fish-market", 400)]
    assert ids(search(town_server, near=near(4, 4.05), within_metres=399)) == ["town-hall"]
    assert ids(search(town_server, near=near(4, 2), name="bridge")) == ["old-bridge", "new-bridge"]
    assert len(search(town_server, near=near(0, 0))) == 10


@pytest.mark.parametrize(
    "fields",
    [{}, {"name": "x" * 201}, {"limit": 1001, "name": "x"}, {"within_metres": 1, "name": "x"}, {"near": {"lat": 91}}],
)
def test_a_bad_search_is_refused(town_server, fields):
    code, message = refusal(search, town_server, **fields)
    assert code == "INVALID_ARGUMENT" and message.startswith(next(iter(fields), "name"))


def test_ultractl_lists_stops_and_routes_between_names(town_server, town_store):
    for source in ("--server", town_server.address), ("--store", town_store):
        listed = run("ultractl", "stops", *source, "--name", "sao", "--near", "40.01449,-7.9906").stdout
        assert listed == "stop:gardens  40.01449,-7.99060      0 m  Jardim São João\n"
        route = ["route", *source, "--depart", MORNING, "--to", "observ", "--from"]
        assert run("ultractl", *route, "HARBOUR").stdout == run("ultractl", *route, "stop:harbour").stdout
        choices = run("ultractl", *route, "bridge", code=1).stderr
        assert "stop:new-bridge" in choices and "stop:old-bridge" in choices and "fits 2 stops" in choices
        assert "no stop has a name like" in run("ultractl", *route, "atlantis", code=1).stderr


@pytest.fixture(scope="module")
def two_regions(tmp_path_factory):
    """In "north", two stops called Markt face each other, and the two called Kirche are far apart."""
    folder = tmp_path_factory.mktemp("regions")
    feed = write_feed(folder / "feed", "t: A 08:00:00, B 08:10:00, C 08:20:00", "u: a 09:00:00, D 09:10:00")
    stops = "A,Markt,50,13\na,MARKT,50.0004,13\nB,Kirche,51,13\nC,Kirche,52,13\nD,Marktplatz Harbour,53,13\n"
    (feed / "stops.txt").write_text(f"stop_id,stop_name,stop_lat,stop_lon\n{stops}")
    build(folder / "store", "--region", "north", "--gtfs", feed, "--from", "2021-06-01", "--days", 1)
    build(folder / "store", "--region", "town", *town_flags())
    return folder / "store"


def test_stops_with_one_name_are_one_place_if_they_stand_together(two_regions):
    route = ["route", "--store", two_regions, "--region", "north", "--depart", "2021-06-01 07:00", "--json"]
    (*_, journey) = json.loads(run("ultractl", *route, "--from", "markt", "--to", "stop:B").stdout)["journeys"]
    assert journey["legs"][0]["origin"]["position"] == pytest.approx({"lat": 50.0002, "lon": 13}, abs=1e-6)
    assert "fits 2 stops" in run("ultractl", *route, "--from", "markt", "--to", "kirche", code=1).stderr


def test_a_server_with_several_regions_picks_by_place(serve, two_regions):
    server = serve(two_regions, "--region", "north", "--region", "town")
    assert [stop.region for stop in search(server, name="harbour")] == ["town", "north"]
    assert ids(search(server, name="harbour", region="north")) == ["D"]
    assert refusal(search, server, name="harbour", region="mars")[0] == "NOT_FOUND"
    assert isochrone(server.client, corner(1, 1), [60]).region == "town"
    assert [row.region for row in matrix(server.client, ["atlantis", "harbour"], ["mill"])] == ["town", "town"]
    assert refusal(isochrone, server.client, "atlantis", [60])[0] == "NOT_FOUND"
    code, message = refusal(isochrone, server.client, "A", [60])
    assert code == "OUT_OF_RANGE" and FIRST_DATE in message


def test_ultractl_says_when_no_stop_matches(town_store):
    done = run("ultractl", "stops", "--store", town_store, "--name", "atlantis")
    assert not done.stdout and "no stop matches" in done.stderr
