"""Less walking, the rider's own speed and places to pass through, as ultractl route offers them."""

import json
import re

import pytest
from analysis import EIGHT, analysis_pb2, analyst
from api import MORNING, place, refusal, router_pb2
from google.protobuf import json_format
from programs import PATIENCE, run
from query_server import QueryServer
from town import build, town_flags

TRIP = ("--from", "stop:harbour", "--to", "stop:observatory")
WALK = "08:00:00 - 09:17:14, 1 h 17 min, no ride, 1 h 17 min walking"
TRAM = "08:00:00 - 08:28:48, 29 min, 1 ride, 21 min walking"
BUS = "08:00:00 - 08:30:00, 30 min, 1 ride, no walking"
TRAMS = "08:00:00 - 08:15:00, 15 min, 2 rides, 42 s walking"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-profiles")
    build(folder, "--profile", "walk", "--profile", "bike", *town_flags())
    return folder


@pytest.fixture(scope="module")
def server(store):
    with QueryServer(store) as started:
        started.wait_until_ready()
        yield started


def route(store, *flags, time=("--depart", MORNING), code=0):
    return run("ultractl", "route", "--store", store, *TRIP, *time, *flags, code=code)


def headlines(done):
    return re.findall(r"^\d\d:.*", done.stdout, re.MULTILINE)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ([], [WALK, TRAM, BUS, TRAMS]),
        (["--no-less-walking"], [WALK, TRAM, TRAMS]),
        (["--less-walking=false"], [WALK, TRAM, TRAMS]),
        (["--less-walking"], [TRAM, BUS, TRAMS]),
        (["--slack", 0], [TRAMS]),
        (["--max-journeys", 2], [BUS, TRAMS]),
        (["--max-walking", 0], [BUS]),
        (["--max-walking", 42], [BUS, TRAMS]),
    ],
)
def test_the_text_adds_a_choice_to_the_best_journeys_unless_a_flag_decides(store, flags, expected):
    assert headlines(route(store, *flags)) == expected


def test_the_choice_for_an_arrival_keeps_the_best_journeys_in_order(store):
    time = ("--arrive", "2024-10-30 08:30")
    best, shown = (headlines(route(store, *flags, time=time)) for flags in (["--no-less-walking"], []))
    assert best[1] == TRAM and shown == [*best[:2], BUS, best[2]]


def test_json_with_no_new_flag_has_the_best_journeys_alone(store):
    journeys = json.loads(route(store, "--json").stdout)["journeys"]
    assert [(each["trips"], each["walking"]) for each in journeys] == [(0, "4634s"), (1, "1288s"), (2, "42s")]


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        (["--less-walking"], {"options": {"less_walking": True}}),
        (["--slack", 0], {"options": {"less_walking": True, "slack": {}}}),
        (["--max-walking", 0], {"options": {"max_walking": {}}}),
        (["--max-journeys", 2], {"options": {"max_journeys": 2}}),
        (["--speed", 2.5], {"options": {"speed_kmh": 2.5}}),
        (["--first-profile", "bike"], {"options": {"first_profile": "bike"}}),
        (["--last-profile", "bike"], {"options": {"last_profile": "bike"}}),
        (
            ["--via", "town hall@10", "--via", "40.0145,-7.96"],
            {"via": [{"place": place("town-hall"), "stay": {"seconds": 600}}, {"place": place((40.0145, -7.96))}]},
        ),
    ],
)
def test_each_flag_asks_what_its_field_does(server, store, flags, fields):
    reply = server.client.route(**fields)
    assert reply.journeys and reply.journeys != server.client.route().journeys
    for source in ("--server", server.address), ("--store", store):
        printed = run("ultractl", "route", *source, *TRIP, "--depart", MORNING, *flags, "--json").stdout
        assert json_format.Parse(printed, router_pb2.RouteResponse()) == reply


def test_the_text_names_each_transfers_profile_and_the_places_passed(store):
    text = route(store, "--last-profile", "bike", "--no-less-walking").stdout
    assert re.search(r"1 ride, \d+ min on the streets\n.*\n.*tram T1.*\n.*\n +\| bike \d+ m", text)
    text = route(store, "--via", "stop:hospital@20").stdout
    stays = re.findall(r"Hospital \[hospital\]\n +\* via 1, (\d+) min\n", text)
    assert len(stays) == text.count(" - ") > 1 and min(map(int, stays)) == 20


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        (["--slack", -1], "--slack: \"-1\" is not a whole number from 0 to 86400"),
        (["--max-walking", 1.5], "from 0 to 86400"),
        (["--speed", "nan"], "from 1 to 60"),
        (["--max-journeys", 101], "from 0 to 100"),
        (["--via", "stop:mill@-5"], "minutes from 0 to 720"),
        (["--via", "stop:mill@"], "minutes from 0 to 720"),
        (["--via", "@5"], "LAT,LON"),
        (["--via", "stop:mill"] * 5, "5 places are more than 4"),
        (["--slack", 60, "--no-less-walking"], "neither"),
    ],
)
def test_a_bad_flag_is_named_with_its_range(store, flags, hint):
    assert hint in route(store, *flags, code=2).stderr


def test_an_at_sign_in_an_id_is_no_stay(store):
    assert '"a@b"' in route(store, "--via", "stop:a@b", code=1).stderr
    assert '"a@5"' in route(store, "--via", "stop:a@5@0", code=1).stderr


@pytest.mark.parametrize(
    "options",
    [
        {"less_walking": True},
        {"max_walking": {}},
        {"max_journeys": 1},
        {"speed_kmh": 3},
        {"first_profile": "bike"},
        {"last_profile": "bike"},
    ],
)
def test_an_isochrone_refuses_what_it_would_ignore(server, options):
    fields = {"place": place("harbour"), "depart_at": {"seconds": EIGHT}, "cutoff_seconds": [60], "options": options}
    code, message = refusal(analyst(server.client).Isochrone, analysis_pb2.IsochroneRequest(**fields), timeout=PATIENCE)
    assert code == "INVALID_ARGUMENT" and message.startswith(f"options.{next(iter(options))}: it is for routes")
