"""A row of transfers.txt governs its own change, staying seated is no change, and a bike needs a trip that takes it."""

import pytest
from inline_feed import STOPS, TUESDAY, Published, write_feed
from town import build

FEEDER = "in: A 8:00, B 8:30"
PLATFORMS = STOPS + "S,60,13,1\nP,60,13,0,S\nQ,60.00027,13,0,S\n"  # 30 m apart


def rides(server, origin="A", destination="C", **fields):
    """For each journey, the trips of its legs and its count of rides."""
    journeys = server.client.route(origin, destination, f"{TUESDAY}T07:00:00+02:00", **fields).journeys
    return [([leg.ride.trip_id for leg in journey.legs if leg.HasField("ride")], journey.trips) for journey in journeys]


@pytest.mark.parametrize(("least", "trip"), [(300, "soon"), (360, "soon"), (361, "late")])
def test_a_minimum_time_includes_the_walk_and_the_change_time(tmp_path, serve, least, trip):
    onward = ("soon: b 8:36, C 9:00", "late: b 9:36, C 10:00")
    feed = Published(tmp_path, FEEDER, *onward, transfers=f"B,b,2,{least}\n")
    assert rides(serve(feed.store)) == [(["in", trip], 2)]


def test_a_minimum_time_holds_where_it_is_shorter_than_the_walk(tmp_path):
    feed = Published(tmp_path, FEEDER, "soon: b 8:31, C 9:00", "late: b 9:31, C 10:00", transfers="B,b,2,60\n")
    assert feed.route("A", "C", "7:00") == ["in A 08:00 B 08:30, walk B b, soon b 08:31 C 09:00"]


def test_a_row_for_two_trips_outranks_the_stops_row_for_those_trips_only(tmp_path, serve):
    onward = ("soon: B 8:33, C 9:00", "late: B 9:33, C 10:00", "other: D 8:00, B 8:30")
    server = serve(Published(tmp_path, FEEDER, *onward, transfers="B,B,2,300\nB,B,2,120,in,soon\n").store)
    assert rides(server) == [(["in", "soon"], 2)]
    assert rides(server, "D") == [(["other", "late"], 2)]


def test_two_riders_whom_different_rows_hold_back_do_not_shut_each_other_out(tmp_path, serve):
    trips = ("twin: A 8:00, B 8:30", "soon: B 8:33, C 9:00", "late: B 9:33, C 10:00")
    rows = "B,B,2,60,in,soon\nB,B,3,,in,late\nB,B,3,,twin,soon\n"
    server = serve(Published(tmp_path, FEEDER, *trips, transfers=rows).store, "--engine", "mr")
    assert rides(server) == [(["in", "soon"], 2)]


def test_a_timed_transfer_holds_the_connection_in_its_own_direction(tmp_path, serve):
    onward = ("soon: Q 8:30:10, C 9:00", "late: Q 9:30, C 10:00")
    for name, row, trip in (("held", "P,Q,1\n", "soon"), ("reverse", "Q,P,1\n", "late")):
        (tmp_path / name).mkdir()
        feed = Published(tmp_path / name, "in: A 8:00, P 8:30", *onward, stops=PLATFORMS, transfers=row)
        assert rides(serve(feed.store)) == [(["in", trip], 2)]


def test_a_forbidden_change_is_not_made_by_way_of_a_stop_nearby(tmp_path, serve):
    trips = (FEEDER, "on: B 8:50, C 9:00", "direct: A 8:10, C 9:30")
    server = serve(Published(tmp_path, *trips, transfers="B,B,3\n").store)
    assert rides(server) == [(["direct"], 1)]
    assert rides(server, "B") == [(["on"], 1)]


def test_staying_seated_counts_as_one_ride_also_for_a_limit(tmp_path, serve):
    trips = (
        "in ALL k: A 8:00, B 8:30",
        "on TUE k: B 8:30, C 9:00",
        "last ALL k: C 9:05, D 9:30",
        "late: B 9:30, C 10:00",
    )
    server = serve(Published(tmp_path, *trips).store)
    assert rides(server, options={"max_trips": 1}) == [(["in", "on"], 1)]
    assert rides(server, "A", "D", options={"max_trips": 1}) == [(["in", "on", "last"], 1)]


def test_a_rider_stays_on_when_the_bus_pulls_forward_to_another_bay(tmp_path):
    trips = ("in ALL k: A 8:00, P 8:30", "on ALL k: Q 8:31, C 9:00", "late: Q 9:31, C 10:00")
    feed = Published(tmp_path, *trips, stops=PLATFORMS)
    assert feed.route("A", "C", "7:00") == ["in A 08:00 P 08:30, stay on on Q 08:31 C 09:00"]


def test_a_through_coach_that_leaves_its_train_midway_is_held_like_a_timed_transfer(tmp_path):
    trips = ("in: A 8:00, B 8:30, D 9:00", "coach: B 8:30, C 9:00")
    feed = Published(tmp_path, *trips, transfers="B,B,4,,in,coach\n")
    assert feed.route("A", "C", "7:00") == ["in A 08:00 B 08:30, coach B 08:30 C 09:00"]


def test_a_bike_is_not_taken_on_a_trip_that_bars_it(tmp_path, serve):
    feed = write_feed(tmp_path / "feed", "barred: A 8:00, C 9:00", "open: A 8:30, C 9:30")
    (feed / "trips.txt").write_text("route_id,service_id,trip_id,bikes_allowed\nR,ALL,barred,2\nR,ALL,open,1\n")
    build(tmp_path / "store", "--gtfs", feed, "--from", TUESDAY, "--days", 1, "--profile=walk", "--profile=bike")
    server = serve(tmp_path / "store")
    assert rides(server, profile="bike") == [(["open"], 1)]
    assert rides(server, profile="walk") == [(["barred"], 1)]
