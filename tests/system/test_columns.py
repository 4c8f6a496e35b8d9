"""A heading that GTFS does not define is reported, and a misspelling that would change journeys stops the import."""

import pytest
from inline_feed import TUESDAY, write_feed
from stores import report_of, small_network

TABLES = {"frequencies": "t,8:00,9:00,600\n", "transfers": "B,b,2,60,t,t\n", "pathways": "B,b,1,30\n"}


@pytest.fixture
def feed(tmp_path):
    return write_feed(tmp_path / "feed", "t ALL k: A 8:00 0 1, B 8:10 1 0", **TABLES)


def rename(table, old, new):
    table.write_text(table.read_text().replace(old, new, 1))


def add_column(table, heading, value="1"):
    header, *rows = table.read_text().splitlines()
    padded = (row + "," * (header.count(",") - row.count(",")) for row in rows)
    table.write_text("".join([f"{header},{heading}\n", *(f"{row},{value}\n" for row in padded)]))


def check(feed, code=0):
    return report_of("--gtfs", feed, "--from", TUESDAY, "--days", 1, command="check", code=code)


def listed(report, code):
    examples = [one for warning in report["warnings"] if warning["code"] == code for one in warning["examples"]]
    return [f"{one['file']} line {one['line']}: {one['message']}" for one in examples]


@pytest.mark.parametrize(
    ("table", "column", "heading"),
    [
        ("stop_times", "arrival_time", "arival_time"),
        ("stop_times", "departure_time", "Depatrure Tme"),
        ("stop_times", "drop_off_type", "dropoff_type"),
        ("stop_times", "pickup_type", "pickup_typo"),
        ("stop_times", "stop_sequence", "stop_seq"),
        ("stops", "stop_lon", "stop_long"),
        ("trips", "block_id", "blockId"),
        ("routes", "route_type", "rout_type"),
        ("calendar", "wednesday", "wednsday"),
        ("frequencies", "headway_secs", "headway_sec"),
        ("transfers", "min_transfer_time", "min_tranfer_time"),
        ("transfers", "to_trip_id", "to_trip_ids"),
        ("pathways", "traversal_time", "travesal_time"),
    ],
)
def test_a_misspelling_that_would_change_journeys_stops_the_import(feed, table, column, heading):
    rename(feed / f"{table}.txt", column, heading)
    error = check(feed, code=1)["error"]
    assert f"{table}.txt line 1: " in error and column in error
    assert f'"{heading}"' in error


@pytest.mark.parametrize(
    ("table", "column", "heading", "value"),
    [
        ("trips", "trip_headsign", "trip_headsing", "Dock"),
        ("stop_times", "shape_dist_traveled", "shape_dist_travelled", "1"),
        ("trips", "bikes_allowed", "bike_allowed", ""),
        ("trips", "wheelchair_accessible", "wheelchair", "1"),
    ],
)
def test_one_that_changes_none_is_named_with_its_column(feed, table, column, heading, value):
    add_column(feed / f"{table}.txt", heading, value)
    assert listed(check(feed), "misspelt_column") == [
        f'{table}.txt line 1: the column "{heading}" is not known, and not read; it nearly matches {column}'
    ]


def test_a_column_of_the_feeds_own_does_not_stop_it_for_being_alike(feed):
    rename(feed / "stop_times.txt", "pickup_type", "pickup_time")
    add_column(feed / "stop_times.txt", "arrival_time2")
    report = check(feed)
    assert [len(listed(report, code)) for code in ("misspelt_column", "unknown_column")] == [1, 1]


def test_each_unknown_column_is_listed_and_no_known_one(feed):
    for table, heading in [
        ("stops", "tts_stop_name"),
        ("trips", "Cars Allowed"),
        ("stop_times", "timepoint"),
        ("agency", ""),
    ]:
        add_column(feed / f"{table}.txt", heading)
    assert not [warning for warning in check(feed)["warnings"] if "column" in warning["code"]]
    tables = sorted(path.name for path in feed.iterdir())
    for table in tables:
        add_column(feed / table, "depot\x1b[0m")
    assert sorted(listed(check(feed), "unknown_column")) == [
        f'{table} line 1: the column "depot?[0m" is not known, and not read' for table in tables
    ]


def test_a_plain_networks_bans_are_not_lost_to_a_misspelling(tmp_path):
    add_column(small_network(tmp_path) / "stop_events.csv", "alihgt", "0")
    assert '"alihgt" nearly matches alight' in report_of("--network", tmp_path, command="check", code=1)["error"]
