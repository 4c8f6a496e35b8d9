"""What a feed tells riders about its trips, calls and stops reaches them."""

import json

import pytest
from analysis import isochrone
from api import router_pb2
from forgery import Forger, sections_of
from inline_feed import TUESDAY, write_feed
from query_server import QueryServer
from stored_snapshot import stored_folder
from stores import ctl, report_of
from test_stops import ids, search
from town import FIRST_DATE, build

DATES = ("--from", TUESDAY, "--days", 1)
MORNING = f"{TUESDAY}T05:00:00Z"
TABLES = {
    "stops": """stop_id,stop_name,stop_lat,stop_lon,stop_code,location_type,parent_station
        A,Abbey,50,13,101
        a,Annex,50.001,13,102
        B,Bridge,51,13
        b,Bridge,51.5,13
        C,Castle,52,13,103,,S
        S,Castle Hill,52,13,CH,1
        D,Dock,53,13,104
        E,Elms,54,13""",
    "trips": """route_id,service_id,trip_id,trip_headsign,trip_short_name,direction_id,bikes_allowed,block_id
        R,ALL,t,Market,IC 5,0,1,k
        R,ALL,u,,,1,2,k
        R,ALL,v""",
    "stop_times": """trip_id,stop_sequence,stop_id,departure_time,stop_headsign,pickup_type,drop_off_type
        t,900,D,8:30,,,2
        t,0,A,8:00,,2,3
        t,7,B,8:10,Airfield,3,2
        t,20,C,8:20,,0,3
        u,1,D,8:30,Ring,3
        u,2,E,8:40,,,3
        v,4,b,,Nowhere
        v,5,E,9:00,Inland
        v,6,B,9:10
        v,7,A,9:20""",
    "translations": """table_name,field_name,language,translation,record_id,field_value
        stops,stop_name,nl,Brug,,Bridge
        stops,stop_name,fr,Pont,,Bridge
        stops,stop_name,fr,Petit Pont,b
        stops,stop_name,ja,城山,S
        stops,stop_name,de,Kein Treffer,,Brid
        stops,stop_desc,de,Beschreibung,B
        routes,route_long_name,de,Linie,,Bridge""",
}


def feed_with(folder, **tables):
    write_feed(folder)
    for name, text in (TABLES | tables).items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("details")
    build(folder / "store", "--gtfs", feed_with(folder / "feed"), *DATES)
    return folder / "store"


@pytest.fixture(scope="module")
def server(store):
    with QueryServer(store) as started:
        started.wait_until_ready()
        yield started


def legs(server, origin, destination):
    return server.client.route(origin, destination, MORNING).journeys[-1].legs


def ride(server, origin, destination):
    return legs(server, origin, destination)[-1].ride


def test_a_stop_headsign_holds_at_its_own_stop_only(server):
    assert [ride(server, stop, "D").headsign for stop in "ABC"] == ["Market", "Airfield", "Market"]
    assert [ride(server, stop, "A").headsign for stop in "EB"] == ["Inland", "Abbey"]


def test_a_ride_has_its_trips_name_direction_and_bikes(server):
    rides = [ride(server, *ends) for ends in ("AB", "DE", "EA")]
    assert [one.trip_short_name for one in rides] == ["IC 5", "", ""]
    assert [one.direction_id if one.HasField("direction_id") else None for one in rides] == [0, 1, None]
    assert [one.bikes_allowed for one in rides] == [router_pb2.BIKES_ALLOWED_YES, router_pb2.BIKES_ALLOWED_NO, 0]


@pytest.mark.parametrize(("ends", "numbers"), [("AD", [0, 7, 20, 900]), ("BC", [7, 20]), ("EA", [5, 6, 7])])
def test_a_ride_has_the_feeds_own_sequence_numbers(server, ends, numbers):
    found = ride(server, *ends)
    passed = [call.stop_sequence for call in found.stops_passed]
    assert [found.origin_stop_sequence, *passed, found.destination_stop_sequence] == numbers
    assert found.HasField("origin_stop_sequence")


def test_a_leg_says_what_must_be_arranged_where_the_rider_gets_on_and_off(server):
    def arranged(ends):
        return [(leg.ride.pickup, leg.ride.drop_off) for leg in legs(server, *ends)]

    assert [arranged(ends) for ends in ("AC", "BD", "CD", "EA")] == [[(2, 3)], [(3, 2)], [(0, 2)], [(0, 0)]]
    assert arranged("AE") == [(2, 0), (0, 3)]


def test_every_location_has_its_stop_code(server):
    walk, leg = legs(server, "a", "D")
    locations = [walk.origin, walk.destination, leg.origin, *(call.location for call in leg.ride.stops_passed)]
    assert [location.stop_code for location in [*locations, leg.destination]] == ["102", "101", "101", "", "103", "104"]
    assert [stop.location.stop_code for stop in search(server, name="castle")] == ["CH"]
    reached = isochrone(server.client, "a", [600], depart_at=walk.departure).stops
    assert [stop.location.stop_code for stop in reached] == ["102", "101"]


def test_the_command_line_shows_them(store):
    lines = ctl(store, "route", "--from", "stop:A", "--to", "stop:C", "--depart", MORNING).stdout.splitlines()
    assert [line[14:] for line in lines[-5:]] == [
        "Abbey [A], code 101",
        "| bus R, trip IC 5, to Market (Transit), 2 stops, 20 min, takes bikes",
        "| phone the agency to be picked up",
        "| tell the driver to be set down",
        "Castle [C], code 103",
    ]
    assert ctl(store, "stops", "--name", "dock").stdout.endswith("Dock, code 104\n")


def test_a_snapshot_of_format_1_invents_no_numbers():
    question = ("--from", "stop:harbour", "--to", "stop:stadium", "--depart", f"{FIRST_DATE} 07:55", "--json")
    found = json.loads(ctl(stored_folder(1), "route", *question).stdout)["journeys"][-1]["legs"][0]["ride"]
    assert found["headsign"] == "Stadium"
    assert not {"directionId", "originStopSequence", "stopSequence"} & {*found, *found["stopsPassed"][0]}


def names(stop):
    return [(translation.language, translation.name) for translation in stop.translations]


def test_a_translation_by_id_outranks_one_by_value_and_both_are_found(server):
    assert [names(stop) for stop in search(server, name="brug")] == [
        [("fr", "Pont"), ("nl", "Brug")],
        [("fr", "Petit Pont"), ("nl", "Brug")],
    ]
    assert [(stop.location.name, stop.is_exact) for stop in search(server, name="pont")] == [
        ("Bridge", True),
        ("Bridge", False),
    ]
    assert ids(search(server, name="城山")) == ["S"]
    assert [name for name in ("treffer", "beschreibung", "linie") if search(server, name=name)] == []


def test_each_feed_translates_its_own_stops_also_in_the_older_form(tmp_path, serve):
    older = feed_with(tmp_path / "old", translations="trans_id,lang,translation\nDock,fr,Quai\n")
    build(tmp_path / "store", "--gtfs", feed_with(tmp_path / "new"), "--gtfs", older, *DATES)
    server = serve(tmp_path / "store")
    assert [ids(search(server, name=name)) for name in ("quai", "brug")] == [["old:D"], ["new:B", "new:b"]]


def test_a_bad_translation_is_named_and_loses_nothing_else(tmp_path, serve):
    rows = ["nl,Dok,D", "nl,Haven,D", ",Dock,D", "fr,Quai, Nord,D,,extra", "fr,Lune,moon", "fr,Ormes,E", 'de,"Ulmen,E']
    header = "table_name,field_name,language,translation,record_id,field_value\n"
    feed = feed_with(tmp_path / "feed", translations=header + "".join(f"stops,stop_name,{row}\n" for row in rows))
    report = report_of("--store", tmp_path / "store", "--gtfs", feed, *DATES)
    examples = {warning["code"]: warning["examples"] for warning in report["warnings"]}
    assert {example.get("line", 0) for example in examples["translation_not_used"]} == {0, 3, 4, 5}
    assert any("line 8: a quote is not closed" in example["message"] for example in examples["translation_not_used"])
    assert [(example["file"], example["line"]) for example in examples["unknown_stop"]] == [("translations.txt", 6)]
    server = serve(tmp_path / "store")
    assert [names(search(server, name=name)[0]) for name in ("dock", "elms")] == [[("nl", "Dok")], [("fr", "Ormes")]]


def test_a_stops_name_in_a_misspelt_table_is_reported(tmp_path):
    rows = ("routes,route_long_name,fr,Ligne,R", "stops.txt,stop_name,fr,Quai,A", ",stop_name,fr,Pont,B")
    table = "\n".join(("table_name,field_name,language,translation,record_id", *rows))
    report = report_of(
        "--store", tmp_path / "store", "--gtfs", feed_with(tmp_path / "feed", translations=table), *DATES
    )
    examples = {warning["code"]: warning["examples"] for warning in report["warnings"]}
    assert [example["line"] for example in examples["translation_not_used"]] == [3, 4]


def test_trips_with_equal_calls_share_their_lists(tmp_path):
    trips = [f"t{minute}: A 8:{minute} 2 0, B 9:{minute}, C 10:{minute}" for minute in range(10, 60)]
    feed = write_feed(tmp_path / "feed", *trips, "plain: A 7:00, B 7:10, C 7:20")
    catalog = Forger(tmp_path / "store", build(tmp_path / "store", "--gtfs", feed, *DATES)).read("catalog")
    counts = {one.name.rstrip(b"\0"): one.count for one in sections_of(catalog) if one.name.startswith(b"details")}
    assert counts == {b"details.trips": 51, b"details.sequences": 3, b"details.notes": 3, b"details.feed_dates": 1}
