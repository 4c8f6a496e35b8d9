"""The gates that compare a snapshot's stops, service, streets and journeys with those of the live one."""

import shutil
import sys
import threading

import pytest
import ruins
from programs import PATIENCE, ROOT
from stored_snapshot import build_tiny_town, stored_folder
from stores import append, ctl, history, ids_in, report_of, town_feed
from town import FIRST_DATE, build, town_files, town_flags

sys.path.append(str(ROOT / "deploy"))
import demo_town  # noqa: E402


@pytest.fixture
def store(town_store, tmp_path):
    return shutil.copytree(town_store, tmp_path / "store")


@pytest.fixture
def feed(tmp_path):
    return town_feed(tmp_path / "feed")


def failed_gates(store, *flags):
    """Builds, and checks that the channel has moved just if no gate failed."""
    before = history(store)
    report = report_of("--store", store, *flags, code=None)
    gates = {fault["code"]: fault["message"] for fault in report["failed_gates"]}
    assert history(store) == (before if gates else [report["snapshot_id"], *before])
    assert all(message in report["error"] for message in gates.values())
    return gates


def flags(feed, first=FIRST_DATE, days=2, streets=None):
    return ["--gtfs", feed, "--osm", streets or town_files() / "streets.osm.pbf", "--from", first, "--days", days]


@pytest.mark.parametrize("first", ["2024-10-31", "2025-07-06"])
@pytest.mark.parametrize(
    ("ruin", "gate", "figures"),
    [
        (ruins.move_north, "stops_moved", "14 of 14 stops of the feed have moved more than 500 m"),
        (ruins.shuffle_positions, "stops_moved", " of 14 stops of the feed have moved"),
        (ruins.keep_both_ends, "stop_events_lost", "the feed has 1496 stop events in place of 3622"),
        (ruins.keep_two_first_stops, "stop_events_lost", "the feed has 1496 stop events in place of 3622"),
        (ruins.keep_three_first_stops, "trips_cut_short", "the feed has 3.0 stops per trip in place of 4.8"),
        (ruins.change_zone, "zone_changed", "Madrid in place of Europe/Lisbon, which moves every trip by -60 minutes"),
        (ruins.forbid_boarding, "journeys_lost", "have vanished and 0 take over 50% longer"),
        (ruins.use_12_hour_clock, "hours_lost", "next to no service in 10 hours of the day"),
        (ruins.fill_times_down, "riding_time_lost", "the trips of the feed take 0 minutes in all"),
        (ruins.crawl, "journeys_lost", "sample journeys with the feed"),
    ],
)
def test_holds_back_a_ruined_feed_whether_or_not_it_shares_dates(store, feed, first, ruin, gate, figures):
    ruin(feed)
    assert figures in failed_gates(store, *flags(feed, first))[gate]


def test_swapped_coordinates_are_seen_even_if_all_names_and_ids_change_too(tmp_path, feed):
    store, dates = tmp_path / "store", ("--from", FIRST_DATE, "--days", 1)
    build(store, "--gtfs", feed, *dates)
    ruins.swap_coordinates(feed)
    assert failed_gates(store, "--gtfs", feed, *dates).keys() == {"stops_moved", "journeys_lost"}
    ruins.rename_stops(feed)
    ruins.renumber_stops(feed)
    assert failed_gates(store, "--gtfs", feed, *dates).keys() == {"journeys_lost"}


def test_holds_back_trips_that_keep_their_length_but_serve_few_stops(store, feed):
    few = ["harbour", "fish-market", "old-bridge", "central-1", "stadium", "library"]
    ruins.each_row(feed, "stop_times", lambda row: {"stop_id": few[int(row["stop_sequence"]) - 1]})
    gates = failed_gates(store, *flags(feed))
    assert "6 served stops in place of 14" in gates["served_stops_lost"] and "stop_events_lost" not in gates


@pytest.mark.parametrize("first", [FIRST_DATE, "2024-10-31", "2025-07-06"])
@pytest.mark.parametrize(
    "change",
    [ruins.change_season, ruins.split_trips, ruins.renumber_stops, ruins.rename_stops, ruins.run_an_hour_later],
)
def test_an_ordinary_change_passes(store, feed, first, change):
    change(feed)
    assert failed_gates(store, *flags(feed, first)) == {}


def test_two_corrected_stops_a_new_name_for_the_feed_and_another_profile_pass(store, feed):
    ruins.each_row(feed, "stops", lambda row: {"stop_lat": "40.018"} if row["stop_id"] in ("mill", "stadium") else {})
    assert failed_gates(store, *flags(f"town={feed}"), "--profile=bike", "--profile=walk", "--horizon=0") == {}


def test_stops_that_close_have_not_moved_to_their_namesakes(tmp_path, feed):
    closing = ("mill", "hospital", "town-hall")
    ruins.each_row(feed, "stops", lambda row: {"stop_name": "Harbour"} if row["stop_id"] in closing else {})
    build(tmp_path / "store", *flags(feed))
    ruins.rewrite(feed, "stop_times", lambda rows: [row for row in rows if row["stop_id"] not in closing])
    assert failed_gates(tmp_path / "store", *flags(feed)) == {}


def test_a_quiet_date_is_not_compared_with_a_busy_one(store, feed):
    append(feed / "calendar_dates.txt", "service_id,date,exception_type", "daily,20241225,2", "few,20241225,1")
    ruins.each_row(feed, "trips", lambda row: {"service_id": "few"} if row["trip_id"].startswith("T2-out-12") else {})
    assert failed_gates(store, *flags(feed, "2024-12-25", days=1)) == {}
    ctl(store, "rollback")
    ruins.keep_both_ends(feed)
    gates = failed_gates(store, *flags(feed, "2024-12-25", days=1))
    assert gates == {"trips_cut_short": "the feed has 2.0 stops per trip in place of 4.8"}


def test_a_week_with_few_trips_is_held_back_though_it_shares_no_date(store, feed):
    ruins.rewrite(feed, "stop_times", lambda rows: rows[: len(rows) // 4])
    gates = failed_gates(store, *flags(feed, "2025-07-06", days=7))
    assert "in place of 3622 on 2024-10-30" in gates["stop_events_lost"]


def test_one_ruined_feed_of_several_is_named(tmp_path, feed):
    store, others = tmp_path / "store", [f"--gtfs={name}={town_files() / 'gtfs.zip'}" for name in "ab"]
    build(store, *others, *flags(f"c={feed}", days=1))
    ruins.keep_both_ends(feed)
    assert (
        "feed c has 1496 stop events" in failed_gates(store, *others, *flags(f"c={feed}", days=1))["stop_events_lost"]
    )


def test_holds_back_streets_that_are_cut_or_of_another_place_but_not_a_few_fewer(store, feed, tmp_path):
    ways, streets = list(demo_town.town_ways()), tmp_path / "streets.osm.pbf"
    west = [([corner for corner in corners if corner[0] <= 5], tags) for corners, tags in ways]
    demo_town.write_streets(streets, [way for way in west if len(way[0]) > 1])
    assert "in place of 100% and 8" in failed_gates(store, *flags(feed, streets=streets))["streets_lost"]
    north = [([(column, row + 500) for column, row in corners], tags) for corners, tags in ways]
    demo_town.write_streets(streets, north)
    assert "0% of the stops are linked to 0.0 km" in failed_gates(store, *flags(feed, streets=streets))["streets_lost"]
    demo_town.write_streets(streets, ways[3:])
    assert failed_gates(store, *flags(feed, streets=streets)) == {}


def test_promote_applies_the_gates_and_force_lifts_them(store, feed):
    ruins.move_north(feed)
    green = build(store, *flags(feed), "--channel", "green")
    assert "stops of the feed have moved" in ctl(store, "promote", "green", "--max-loss", 100, code=1).stderr
    ctl(store, "promote", "green", "--force")
    assert history(store)[0] == green


def test_max_loss_excuses_what_follows_from_fewer_trips_and_nothing_else(store, feed):
    ruins.keep_both_ends(feed)
    assert failed_gates(store, *flags(feed), "--max-loss", 100).keys() == {"trips_cut_short"}
    assert failed_gates(store, *town_flags("--without", "T1", "--without", "T2"), "--max-loss", 90) == {}


def test_compares_with_a_live_snapshot_of_format_1(tmp_path, feed, monkeypatch):
    store = shutil.copytree(stored_folder(1), tmp_path / "store")
    ruins.move_north(feed)
    assert "14 of 14 stops" in failed_gates(store, *flags(feed))["stops_moved"]
    for name in ("FIRST_DEPARTURE", "LAST_DEPARTURE"):  # build_tiny_town changes them
        monkeypatch.setattr(demo_town, name, getattr(demo_town, name))
    assert build_tiny_town(store) == history(store)[0]
    assert failed_gates(store, *town_flags()) == {}


def test_a_damaged_live_snapshot_does_not_block_its_successor(store):
    for path in (store / "default/objects").iterdir():
        path.write_bytes(b"damaged")
    assert failed_gates(store, *town_flags("--shift", 60)) == {}


def test_judges_again_if_the_channel_moves_meanwhile(bucket, feed, start):
    ruins.keep_both_ends(feed)
    ruined = build(bucket.url, *flags(feed), env=bucket.env)
    sound = build(bucket.url, *town_flags(), "--channel", "green", env=bucket.env)
    judged, moved = threading.Event(), threading.Event()

    def hold_first_lock(request):
        if request.method == "PUT" and "locks/channels" in request.path and not judged.is_set():
            judged.set()
            moved.wait(PATIENCE)

    bucket.fault = hold_first_lock
    env = bucket.env | {"ULTRA_S3_TIMEOUT": PATIENCE}
    late = start("ultra-preprocessor", "build", "--store", bucket.url, *flags(feed, days=1), env=env)
    assert judged.wait(PATIENCE)
    ctl(bucket.url, "promote", "green", env=bucket.env)
    moved.set()
    late.wait(code=1)
    assert "stop events in place of" in late.output and ids_in(bucket.read("default/channels/live")) == [sound, ruined]
