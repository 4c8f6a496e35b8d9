"""ultractl's boards, trips, lines and directions, and how it shows live data."""

import json
import re

import pytest
from http_api import ANY_PORT, Connection
from inline_feed import TUESDAY, Published
from live_town import disturb
from programs import run
from query_server import QueryServer
from town import build, town_flags

EIGHT = "2024-10-30 08:00"
WORKS = ["! Track works at Old Bridge", "Trams run?[2J slowly", "today.", "https://example.org/works"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live-town")
    build(folder, *town_flags())
    disturb(folder, details="Trams run\x1b[2J slowly\ntoday.")
    return folder


@pytest.fixture(scope="module")
def server(store):
    with QueryServer(store, *ANY_PORT) as started:
        started.wait_until_ready()
        yield started


def rows_of(text):
    return [re.sub(r"(?<=\S)  +", " ", line.strip()).split(", from snapshot")[0] for line in text.splitlines() if line]


@pytest.fixture
def ask(store, server):
    """The rows that a command prints, which must be the same from a server and from a store."""

    def rows(*command):
        remote, local = (
            run("ultractl", *command, *at).stdout for at in (["--server", server.address], ["--store", store])
        )
        assert remote == local and "\x1b" not in remote
        return rows_of(remote)

    return rows


def test_a_board_shows_delays_cancellations_and_each_alert_once(ask):
    rows = ask("departures", "--stop", "harbour", "--time", EIGHT, "--mode", "tram", "--window", 45)
    assert rows[:2] == ["Departures from Harbour [harbour] on 2024-10-30 (Europe/Lisbon)", f"! alert 1: {WORKS[0][2:]}"]
    assert rows[5:11] == [
        "08:03:00 tram T1 to Stadium [T1-out-0800], 3 min late (due 08:00:00), alert 1",
        "08:10:00 tram T1 to Stadium [T1-out-0810], CANCELLED, alert 1",
        "08:19:00 tram T1 to Stadium [T1-out-0820], 1 min early (due 08:20:00), alert 1",
        "08:30:00 tram T1 to Stadium [T1-out-0830], on time, alert 1",
        "08:40:00 tram T1 to Stadium [T1-out-0840], alert 1",
        "08:45:00 tram T1 to Stadium [match-day], extra trip, alert 1",
    ]
    assert [row[:8] for row in rows[11:]] == ["Earlier:"]


def test_a_board_has_arrivals_filters_pages_and_the_timetable_alone(ask):
    board = ("departures", "--stop", "stop:central", "--time", EIGHT, "--line", "T1", "--arrivals", "--schedule-only")
    first = ask(*board, "--limit", 1)
    assert first[:2] == [
        "Arrivals at Central Station [central] on 2024-10-30 (Europe/Lisbon)",
        "08:02:20 tram T1 from Stadium [T1-back-0800], platform 1",
    ]
    assert ask(*board, *first[-1].split()[1:])[1] == "08:05:00 tram T1 from Harbour [T1-out-0800], platform 1"
    assert ask("departures", "--stop", "mill", "--time", EIGHT, "--mode", "ferry")[1:3] == [
        "! alert 1: detour",
        "There are none.",
    ]


def test_a_trip_shows_its_stops_with_what_has_changed(ask):
    rows = ask("trip", "--trip", "T1-out-0820", "--date", "2024-10-30", "--language", "pt")
    assert rows[:2] == ["tram T1 to Stadium (Demo Town Transit) on 2024-10-30 (Europe/Lisbon)", "! Obras na via"]
    assert rows[-5:-3] == [
        "08:19:00 Harbour [harbour], 1 min early (due 08:20:00)",
        "08:21:00 Fish Market [fish-market], CANCELLED",
    ]
    moved = ask("trip", "--trip", "T1-out-0830", "--time", "2024-10-30 08:35", "--stop", "central")[-2]
    assert moved.endswith("[central-2], platform 2, on time, moved from Central Station [central-1], platform 1")
    assert ask("trip", "--trip", "T1-out-0810", "--date", "20241030", "--time", "8:10")[0].startswith("CANCELLED: tram")
    assert (
        ask("trip", "--trip", "T1-out-0810", "--date", "2024-10-30", "--schedule-only")[1]
        == "08:10:00 Harbour [harbour]"
    )


def test_a_trip_names_its_bans_and_what_it_goes_on_as(tmp_path):
    trips = "t ALL x: A 08:00:00 2 0, B 08:10:00 1 3, C 08:20:00", "u ALL x: C 08:25:00, D 08:35:00"
    store = Published(tmp_path, *trips).store
    assert rows_of(run("ultractl", "trip", "--store", store, "--trip", "t", "--date", TUESDAY).stdout)[1:] == [
        "08:00:00 [A], phone the agency to be picked up",
        "08:10:00 [B], no getting on, tell the driver to be set down",
        "08:20:00 [C]",
        "08:25:00 goes on as bus R [u]",
    ]


def test_lists_a_stops_lines(ask):
    assert ask("lines", "--stop", "central station") == [
        "tram T1 [T1] to Harbour; Stadium (Demo Town Transit)",
        "tram T2 [T2] to Observatory (Demo Town Transit)",
    ]


def test_a_route_shows_delays_and_alerts_unless_it_keeps_to_the_schedule(ask):
    question = ("route", "--from", "harbour", "--to", "stadium", "--depart", EIGHT, "--no-less-walking")
    rows = ask(*question)
    assert rows[-6:-4] == ["| leaves 3 min late (due 08:00:00), arrives 3 min late (due 08:07:20)", WORKS[0]]
    assert rows[-3:] == [*WORKS[2:], "08:10:20 Stadium [stadium]"]
    assert ask(*question, "--schedule-only")[-2:] == [
        "| tram T1 to Stadium (Demo Town Transit), 4 stops, 7 min",
        "08:07:20 Stadium [stadium]",
    ]
    assert "| an extra trip, which is not in the timetable" in ask(*question, "--depart", "2024-10-30 08:41")
    moved = ask(*question, "--to", "central", "--depart", "2024-10-30 08:29")
    assert "| moved: by the timetable it arrives at Central Station [central-1], platform 1" in moved


def test_an_isochrone_can_keep_to_the_schedule_and_describe_names_the_sources(ask, server):
    reach = ("isochrone", "--from", "harbour", "--depart", EIGHT, "--cutoff", 8)
    assert ask(*reach) != ask(*reach, "--schedule-only")
    assert re.search(
        r"^live +source 1 is \d+ \w+ old$", run("ultractl", "describe", "--server", server.address).stdout, re.M
    )


def test_directions_come_only_when_asked_for(ask):
    question = ("route", "--from", "40.001,-7.999", "--to", "harbour", "--depart", EIGHT)
    rows = ask(*question, "--directions")
    assert rows[4:7] == [
        "| walk 176 m, 2 min",
        "| 85 m head west and go straight where the map has no way",
        "| 91 m turn left onto Avenue 1",
    ]
    assert ask(*question) == rows[:5] + rows[7:]


@pytest.mark.parametrize(
    ("command", "request_"),
    [
        (["departures", "--stop", "mill", "--time", EIGHT], {"stopId": "mill", "time": "2024-10-30T08:00:00Z"}),
        (["trip", "--trip", "match-day", "--date", "2024-10-30"], {"tripId": "match-day", "serviceDate": "2024-10-30"}),
        (["lines", "--stop", "mill"], {"stopId": "mill"}),
    ],
)
def test_json_is_the_servers_reply(server, command, request_):
    printed = run("ultractl", *command, "--server", server.address, "--json").stdout
    assert json.loads(printed) == Connection(server).call(f"/ultra.v1.StopService/{command[0].title()}", request_).json


@pytest.mark.parametrize(
    ("command", "code", "message"),
    [
        (["departures", "--stop", "bridge"], 1, "stop:old-bridge"),
        (["departures", "--stop", "zzz"], 1, '--stop: no stop has a name like "zzz"'),
        (["departures", "--stop", "mill", "--time", "2030-01-01 08:00"], 1, "2024-10-30 to 2024-10-31"),
        (["departures", "--stop", "mill", "--mode", "horse"], 2, '--mode: "horse"'),
        (["lines", "--stop", "stop:nowhere"], 1, "nowhere"),
        (["trip", "--trip", "nothing", "--date", "2024-10-30"], 1, "nothing"),
        (["trip", "--trip", "T1-out-0800", "--date", "30.10.2024"], 2, "--date"),
    ],
)
def test_says_what_is_wrong(store, command, code, message):
    done = run("ultractl", *command, "--store", store, code=code)
    assert message in done.stderr and done.stdout == ""
