"""Timetables that have tripped up other planners, from the feed to the journey."""

from datetime import datetime
from functools import partial

import pytest
from inline_feed import STOPS, Published


@pytest.fixture
def publish(tmp_path):
    return partial(Published, tmp_path)


def test_a_service_day_starts_at_noon_minus_twelve_hours(publish):
    feed = publish("t DAY: A 0:30:00, B 6:30:00", date="2021-03-27", calendar="", calendar_dates="DAY,20210328,1\n")
    (journey,) = feed.journeys("A", "B", "23:00")
    assert datetime.fromisoformat(journey["departure"]).timestamp() == 1616884200
    assert datetime.fromisoformat(journey["arrival"]).timestamp() == 1616905800


def test_boards_yesterdays_trip_after_midnight(publish):
    feed = publish("t MON: A 25:10:00, B 25:20:00", "u TUE: C 8:00, D 8:10")
    assert feed.route("A", "B", "01:00") == ["t A 01:10 B 01:20"]
    assert feed.journeys("A", "B", "01:00")[0]["legs"][0]["ride"]["serviceDate"] == "2021-05-31"


def test_tuesdays_early_trip_comes_before_mondays_late_one(publish):
    feed = publish("late MON: A 27:35:00, B 27:45:00", "early TUE: A 2:35:00, B 2:45:00")
    assert feed.route("A", "B", "02:00") == ["early A 02:35 B 02:45"]
    assert feed.route("A", "B", "03:00") == ["late A 03:35 B 03:45"]


def test_boards_a_ship_on_the_sixth_day_of_its_voyage(publish):
    feed = publish("ship SAIL: A 10:00, B 130:00, C 140:00", "u: D 8:00, E 8:10", calendar_dates="SAIL,20210527,1\n")
    assert feed.route("B", "C", "09:00") == ["ship B 10:00 C 20:00"]


def test_waits_hours_for_the_next_departure(publish):
    feed = publish("t: A 6:00, B 6:10", "u: B 21:00, C 21:30")
    assert feed.route("A", "C", "00:01") == ["t A 06:00 B 06:10, u B 21:00 C 21:30"]
    assert feed.journeys("A", "B", "06:01")[0]["departure"] == "2021-06-02T04:00:00Z"


def test_frequencies_run_before_their_end_and_the_template_does_not(publish):
    feed = publish("t TUE: A 8:00, B 8:07", frequencies="t,10:00,10:20,600\n")
    assert feed.route("A", "B", "07:00") == ["t A 10:00 B 10:07"]
    assert feed.route("A", "B", "10:01") == ["t A 10:10 B 10:17"]
    assert feed.route("A", "B", "10:11") == []


def test_only_type_one_bans_boarding_or_alighting(publish):
    feed = publish("t: A 8:00 2 0, C 8:10 1 3, D 8:20 3 1, E 8:30 0 2")
    assert feed.route("C", "E", "07:00") == feed.route("A", "D", "07:00") == []
    assert feed.route("A", "C", "07:00") == ["t A 08:00 C 08:10"]
    assert feed.route("D", "E", "07:00") == ["t D 08:20 E 08:30"]


def test_changes_to_the_next_trip_of_a_ring_line(publish):
    feed = publish("one: A 8:00, C 8:10, D 8:20, A 8:30", "two: A 8:35, C 8:45, D 8:55, A 9:05")
    assert feed.route("D", "C", "08:00") == ["one D 08:20 A 08:30, two A 08:35 C 08:45"]


def test_boards_at_a_trips_second_call_at_a_stop(publish):
    feed = publish("t: A 8:00, C 8:10, D 8:20, C 8:30, E 8:40")
    assert feed.route("C", "E", "08:15") == ["t C 08:30 E 08:40"]
    assert feed.route("D", "C", "08:00") == ["t D 08:20 C 08:30"]


def test_takes_a_trip_that_overtakes_only_mid_way(publish):
    feed = publish("first: A 8:00, C 8:30, D 8:40", "second: A 8:05, C 8:15, D 8:50")
    assert feed.route("A", "C", "07:00") == ["second A 08:05 C 08:15"]
    assert feed.route("A", "D", "07:00") == ["first A 08:00 D 08:40"]


def test_never_rides_backwards_through_stops_at_one_second(publish):
    feed = publish("t: " + ", ".join(f"{stop} 8:00" for stop in "ABCDEFG"))
    assert feed.route("A", "G", "08:00") == ["t A 08:00 G 08:00"]
    assert feed.route("F", "C", "07:00") == []


def test_stops_at_zero_keep_their_trips_and_are_not_neighbours(publish):
    feed = publish("t: A 8:00, X 8:10", "u: Y 8:30, C 8:40", stops=STOPS + "X,0,0\nY,0,0\n")
    assert feed.route("A", "X", "07:00") == ["t A 08:00 X 08:10"]
    assert feed.route("A", "C", "07:00") == []


def test_a_row_of_transfers_is_no_footpath(publish):
    stops = STOPS + "far,51.1,13\nother,50.9,13\n"
    feed = publish("t: A 8:00, B 8:10", stops=stops, transfers="B,far,3\nB,other,0\n")
    assert feed.route("A", "other", "07:00") == []
    assert feed.route("A", "far", "07:00") == []


CONNECTIONS = ("t: A 8:00, B 8:10", "tight: b 8:14:59, C 8:30", "safe: b 8:20, C 8:40")
IN_STATION = STOPS.replace("B,51,13", "B,51,13,0,S").replace("b,51.001415,13", "b,51.001415,13,0,S") + "S,51,13,1\n"


def test_with_no_rule_a_short_walk_makes_the_tight_connection(publish):
    assert publish(*CONNECTIONS).route("A", "C", "07:00") == ["t A 08:00 B 08:10, walk B b, tight b 08:14:59 C 08:30"]


@pytest.mark.parametrize(
    "tables",
    [
        {"transfers": "B,b,2,300\n"},
        {"transfers": "B,b,2,300,t,tight\n"},
        {"transfers": "S,S,2,300\n", "stops": IN_STATION},
        {"transfers": "B,b,2,300\n", "stops": IN_STATION, "pathways": "B,b,1,20\n"},
    ],
    ids=["stops", "trips", "station", "pathway"],
)
def test_a_quicker_walk_does_not_undercut_a_minimum_transfer_time(publish, tables):
    feed = publish(*CONNECTIONS, **tables)
    assert feed.route("A", "C", "07:00") == ["t A 08:00 B 08:10, walk B b, safe b 08:20 C 08:40"]
    assert feed.route("b", "C", "08:14:59") == ["tight b 08:14:59 C 08:30"]


def test_a_minimum_transfer_time_holds_from_a_stop_to_itself(publish):
    feed = publish("t: A 8:00, C 8:10", "tight: C 8:14:59, D 8:30", "exact: C 8:15, D 8:40", transfers="C,C,2,300\n")
    assert feed.route("A", "D", "07:00") == ["t A 08:00 C 08:10, exact C 08:15 D 08:40"]


def test_a_block_keeps_its_own_riders_seated_and_no_others(publish):
    trips = ["t TUE 1: A 8:00, C 8:10", "u TUE 1: C 8:10, D 8:20", "other TUE: E 8:00, C 8:09:30"]
    feed = publish(*trips, "later TUE: C 8:30, D 8:40", transfers="C,C,2,300\n")
    assert feed.route("A", "D", "07:00") == ["t A 08:00 C 08:10, stay on u C 08:10 D 08:20"]
    assert feed.route("E", "D", "07:00") == ["other E 08:00 C 08:09:30, later C 08:30 D 08:40"]
    assert feed.route("C", "D", "08:10") == ["u C 08:10 D 08:20"]


def test_says_that_a_rider_stays_seated_through_a_longer_layover(publish):
    feed = publish("t ALL 1: A 8:00, C 8:10", "u ALL 1: C 8:15, D 8:20")
    assert feed.route("A", "D", "07:00") == ["t A 08:00 C 08:10, stay on u C 08:15 D 08:20"]


def test_type_four_keeps_riders_seated_where_nobody_may_alight(publish):
    feed = publish("t: A 8:00, C 8:10 0 1", "u: C 8:10 1 0, D 8:20", transfers=",,4,,t,u\n")
    assert feed.route("A", "D", "07:00") == ["t A 08:00 C 08:10, stay on u C 08:10 D 08:20"]
    assert feed.route("A", "C", "07:00") == feed.route("C", "D", "07:00") == []


def test_type_five_puts_riders_off_whatever_the_block_says(publish):
    trips = ["t TUE 1: A 8:00, C 8:10", "u TUE 1: C 8:10, D 8:20", "later TUE: C 8:30, D 8:40"]
    assert publish(*trips, transfers=",,5,,t,u\n").route("A", "D", "07:00") == [
        "t A 08:00 C 08:10, later C 08:30 D 08:40"
    ]


def test_a_minimum_time_holds_on_a_row_that_forbids_staying_on_board(publish):
    trips = ["in: A 8:00, B 8:10", "soon: B 8:12, C 8:20", "later: B 8:15, C 8:30"]
    feed = publish(*trips, transfers=",,5,300,in,soon")
    assert feed.route("A", "C", "08:00") == ["in A 08:00 B 08:10, later B 08:15 C 08:30"]
