"""What each kind of trip update does to the answers. live_region.py has the timetable."""

import pytest
import realtime as rt
from live_region import DATE, LiveRegion, ask, at, build_region, clock
from realtime import call, update

TOMORROW = "2021-06-02"
AS_PLANNED = "10:00 10:10-10:12 10:20-10:22 10:30"


def late(seconds):
    return {"delay": seconds}


def timed(time, date=DATE):
    return {"time": at(time, date)}


@pytest.mark.parametrize("third", [late(300), timed("8:15")])
def test_a_delay_holds_until_the_next_and_the_stops_before_it_are_not_live(live, third):
    assert live.send(update("long", call(30, both=third), call(80, both=late(60)))) == {"updated": 1}
    assert live.course("A", "J", "7:30") == "8:00 8:05 8:15* 8:20* 8:25* 8:30* 8:35* 8:36* 8:41* 8:46*"
    leg = live.leg("C", "J", "7:30")
    assert [clock(time) for time in (leg.scheduled_departure, leg.scheduled_arrival)] == ["8:10", "8:45"]
    assert clock(leg.ride.stops_passed[0].scheduled_arrival) == "8:15"
    assert ask(live.server, "A", "J", "7:30").engine == "tb"


def test_stops_before_the_first_update_are_pulled_earlier_only_to_keep_order(live):
    live.send(update("long", call("D", both=late(-420))))
    assert live.course("A", "E", "7:30") == "8:00 8:05 8:08 8:08* 8:13*"


def test_a_time_outranks_a_delay_unless_it_is_zero(live):
    live.send(update("dwell", call("B", arrival=timed("10:11") | late(600)), call("C", both={"time": 0, "delay": 300})))
    assert live.course("A", "D", "9:00") == "10:00 10:11-10:13* 10:25-10:27* 10:35*"


def test_a_lone_arrival_or_departure_lends_its_delay_and_the_dwell_gives_way(live):
    live.send(update("dwell", call("B", departure=late(120))))
    assert live.course("A", "D", "9:00") == "10:00 10:12-10:14* 10:22-10:24* 10:32*"
    live.send(update("dwell", call("B", arrival=late(600)), call("C", arrival=timed("10:21"))))
    assert live.course("A", "D", "9:00") == "10:00 10:20-10:21* 10:21-10:23* 10:31*"


def test_a_whole_trips_delay_holds_until_a_stop_has_its_own(live):
    live.send(update("dwell", call("C", both=late(60)), delay=180))
    assert live.course("A", "D", "9:00") == "10:03* 10:13-10:15* 10:21-10:23* 10:31*"


def test_a_trip_that_left_early_cannot_be_boarded(live):
    live.send(update("slow", delay=-120), now="11:50")
    assert live.best("A", "C", "11:58") == "slow A 11:58* C 12:58*"
    assert live.best("A", "C", "11:59") == "next A 12:10 C 13:10"


@pytest.mark.parametrize(
    "backward",
    [
        (call("B", both=timed("10:25")), call("D", both=timed("10:24"))),
        (call("B", arrival=late(300), departure=late(0)),),
    ],
)
def test_given_times_that_run_backward_are_dropped_and_the_skips_stay(live, backward):
    assert live.send(update("dwell", *backward, call("C", rt.SKIPPED))) == {"updated": 1, "conflicting_times": 1}
    assert live.course("A", "D", "9:00") == "10:00 10:10-10:12 10:20-10:22x 10:30"


def test_both_are_found_when_one_trip_overtakes_another(live):
    live.send(update("slow", call("A", both=late(0)), call("C", both=late(1200))), now="11:00")
    assert live.best("A", "B", "11:30") == "slow A 12:00* B 12:30*"
    assert live.best("A", "C", "11:30") == "next A 12:10 C 13:10"


@pytest.mark.parametrize(
    "names",
    [
        {"stop_id": "C"},
        {"stop_sequence": 30},
        {"stop_id": "C", "stop_sequence": 20},
        {"stop_id": " C ", "stop_sequence": 2},
        {"stop_id": "renamed", "stop_sequence": 30},
    ],
)
def test_a_stop_or_a_sequence_names_a_call_and_the_stop_wins(live, names):
    assert live.send(update("dwell", names | {"arrival": late(60)})) == {"updated": 1}
    assert live.course("A", "D", "9:00") == "10:00 10:10-10:12 10:21-10:23* 10:31*"


def test_only_a_call_that_fits_nowhere_is_dropped_also_where_it_shifts_the_numbers(live):
    detour = call("J", stop_sequence=20, both=late(900))
    shifted = call("B", stop_sequence=30, both=late(60)), call("C", stop_sequence=40, both=late(120))
    assert live.send(update("dwell", call(2, both=late(900)), detour, *shifted)) == {
        "updated": 1,
        "stop_not_on_trip": 2,
    }
    assert live.course("A", "D", "9:00") == "10:00 10:11-10:13* 10:22-10:24* 10:32*"


@pytest.mark.parametrize(
    "calls",
    [
        [call("B", stop_sequence=40, both=late(120))],
        [call("B", both=timed("14:32"))],
        [call("C", rt.NO_DATA), call("B", both=late(120))],
    ],
)
def test_the_right_call_of_a_loop_is_found_by_sequence_time_or_order(live, calls):
    live.send(update("loop", *calls))
    assert live.course("A", "D", "13:30") == "14:00 14:10 14:20 14:32* 14:42*"


@pytest.mark.parametrize(
    "moved",
    [call(10, rt.NO_DATA, stop_time_properties={"assigned_stop_id": "Q"}), call("Q"), call("Q", stop_sequence=10)],
)
def test_a_changed_platform_moves_the_call_and_riders_walk_there(live, moved):
    assert live.send(update("soon", moved), update("late", moved)) == {"updated": 2}
    assert live.best("A", "D", "14:30") == "in A 15:00 P 15:30, walk P Q, late Q 16:31 D 17:00"
    leg = live.leg("S", "D", "15:00")
    assert (leg.origin.platform, leg.scheduled_origin.platform, leg.HasField("scheduled_destination")) == (
        "2",
        "1",
        False,
    )


def test_nobody_gets_on_or_off_at_a_skipped_stop_and_the_delay_passes_through(live):
    live.send(update("slow", call("A", both=late(60)), call("B", rt.SKIPPED, both=late(999))), now="11:00")
    assert live.course("A", "C", "11:30") == "12:01* 12:31*x 13:01*"
    assert live.best("A", "B", "11:30") == "next A 12:10 B 12:40"
    assert live.best("B", "C", "12:00") == "next B 12:40 C 13:10"


def test_a_trip_with_under_two_stops_left_is_cancelled(live):
    assert live.send(update("slow", call("A", rt.SKIPPED), call("B", rt.SKIPPED))) == {"cancelled": 1}


def test_no_data_ends_a_delay_and_the_scheduled_times_bend(live):
    live.send(update("long", call("B", both=late(420)), call("C", rt.NO_DATA), call("F", both=late(60))))
    assert live.course("A", "G", "7:30") == "8:00 8:12* 8:12 8:15 8:20 8:26* 8:31*"


@pytest.mark.parametrize("kind", [rt.CANCELED, rt.DELETED])
def test_a_cancellation_takes_one_days_run_whatever_its_stops_say(live, kind):
    cancelled = [update(trip, call("A", both=late(60)), kind=kind, start_date="20210601") for trip in ("slow", "night")]
    assert live.send(*cancelled) == {"cancelled": 2}
    assert live.best("A", "C", "11:30") == "next A 12:10 C 13:10"
    assert live.best("A", "C", "11:30", TOMORROW) == "slow A 12:00 C 13:00"
    for question in ("23:00", DATE), ("1:00", TOMORROW):
        assert live.best("A", "B", *question) == "long A 8:00 B 8:05"
        assert ask(live.server, "A", "B", *question).engine == "tb"


@pytest.mark.parametrize("kind", [rt.ADDED, rt.NEW])
def test_an_added_trip_is_built_from_its_known_stops(live, kind):
    calls = [
        call(stop, both=timed(time)) for stop, time in (("J", "7:10"), ("?", "7:15"), ("B", "7:20"), ("A", "7:30"))
    ]
    assert live.send(update("new", *calls, kind=kind, route_id="L2")) == {"added": 1, "unknown_stop": 1}
    assert live.best("J", "E", "7:00") == "new J 7:10* B 7:20*, long B 8:05 E 8:20"
    ride = live.leg("J", "A", "7:00").ride
    assert (ride.is_added, ride.line.id, ride.line.route_type, ride.service_date) == (True, "L2", 0, DATE)
    assert live.best("J", "A", "7:00", options={"avoid_lines": ["L2"]}) == ""


def test_an_added_trip_may_have_a_line_and_names_of_its_own(live):
    calls = call("J", departure=timed("7:10") | {"scheduled_time": at("7:08")}), call("A", arrival=timed("7:30"))
    names = {"trip_headsign": b"Caf\xe9", "trip_short_name": "99"}
    live.send(update("new", *calls, kind=rt.NEW, route_id="X", trip_properties=names))
    leg = live.leg("J", "A", "7:00")
    assert (leg.ride.line.id, leg.ride.headsign, leg.ride.trip_short_name) == ("X", "Café", "99")
    assert (clock(leg.scheduled_departure), leg.ride.agency_id) == ("7:08", "own")


def test_a_duplicate_counts_its_delays_from_its_own_start_and_the_original_stays(live):
    copy = {"trip_id": "copy", "start_date": "20210601", "start_time": "11:00:00"}
    assert live.send(update("slow", call("B", both=late(60)), kind=rt.DUPLICATED, trip_properties=copy)) == {
        "duplicated": 1
    }
    assert live.best("A", "C", "10:30") == "copy A 11:00 C 12:01*"
    assert live.best("A", "C", "11:30") == "slow A 12:00 C 13:00"


def test_a_replacement_takes_the_runs_place_and_an_unusable_one_leaves_neither(live):
    calls = call("A", both=timed("12:05")), call("J", both=timed("12:15"))
    assert live.send(update("slow", *calls, kind=rt.REPLACEMENT)) == {"replaced": 1}
    assert live.best("A", "J", "11:30") == "slow A 12:05* J 12:15*"
    leg = live.leg("A", "J", "11:30")
    assert (leg.scheduled_departure.seconds, leg.scheduled_arrival.seconds) == (at("12:00"), at("12:15"))
    assert live.best("A", "C", "11:30") == "next A 12:10 C 13:10"
    assert live.send(update("slow", calls[0], kind=rt.REPLACEMENT)) == {"unusable": 1}
    assert live.best("A", "C", "11:30") == "next A 12:10 C 13:10"


@pytest.mark.parametrize(
    ("entity", "now"),
    [
        (update("night", delay=300, start_date="20210601"), ("7:00", DATE)),
        (update("night", delay=300), ("0:50", TOMORROW)),
        (update("night", call("A", both=timed("1:15", TOMORROW))), ("7:00", DATE)),
    ],
)
def test_a_run_after_midnight_is_found_by_its_service_day_its_times_or_the_header(live, entity, now):
    live.send(entity, now=now[0], date=now[1])
    assert live.best("A", "B", "1:00", TOMORROW) == "night A 1:15* B 1:45*"
    assert live.best("A", "B", "1:00", "2021-06-03") == "night A 1:10 B 1:40"


def test_a_run_that_is_late_into_the_next_date_can_be_boarded_there(live):
    live.send(update("again", delay=5 * 3600), now="19:00")
    assert live.best("C", "D", "0:10", TOMORROW) == "again C 0:20* D 0:50*"


def test_times_count_from_noon_less_twelve_hours_when_the_clocks_change(tmp_path, serve):
    build_region(tmp_path, date=(date := "2021-03-28"))
    live = LiveRegion(tmp_path / "store", serve(tmp_path / "store", "--poll", 0.01))
    by_start = update("exact", delay=60, start_time="09:10:00", start_date="20210328")
    assert live.send(update("dwell", call("B", arrival=timed("10:11", date))), by_start, date=date) == {"updated": 2}
    assert live.course("A", "D", "9:00", date) == "10:00 10:11-10:13* 10:21-10:23* 10:31*"
    assert live.best("E", "F", "9:05", date) == "exact E 9:11* F 9:21*"


def test_a_start_time_names_one_run_of_a_frequency(live):
    named = [update("exact", delay=600, start_time=start) for start in ("09:10:00", "09:33:00", None)]
    assert live.send(*named) == {"updated": 1, "not_running": 1, "ambiguous": 1}
    window = ask(live.server, "E", "F", "8:55", window={"seconds": 2100}).journeys
    assert [clock(journey.departure) for journey in window] == ["9:00", "9:20", "9:30"]
    assert live.best("E", "F", "9:25") == "exact E 9:30 F 9:40"


def test_a_run_with_inexact_times_replaces_the_nearest_and_a_second_one_is_added(live):
    starts = [update("loose", delay=0, start_time=start, kind=rt.UNSCHEDULED) for start in ("09:12:00", "09:07:00")]
    assert live.send(*starts) == {"updated": 2}
    window = ask(live.server, "I", "H", "8:55", window={"seconds": 1500}).journeys
    assert [clock(journey.departure) for journey in window] == ["9:00", "9:07", "9:12", "9:20"]


@pytest.mark.parametrize("trip_id", [None, "of-another-timetable"])
def test_a_line_direction_and_start_name_a_trip_only_if_one_fits(live, trip_id):
    starts = ("12:10:00", 0), ("12:10:00", None), ("12:20:00", 0), ("12:11:00", 0)
    named = [update(trip_id, delay=60, route_id="L2", start_time=start, direction_id=way) for start, way in starts]
    assert live.send(*named) == {"updated": 1, "ambiguous": 2, "unknown_trip": 1}
    assert live.best("A", "C", "12:05") == "next A 12:11* C 13:11*"
    assert live.best("C", "A", "12:05") == "back C 12:10 A 12:40"


def test_a_message_that_matches_nothing_warns_and_cancels_nothing(live):
    strangers = update("other\n", kind=rt.CANCELED), update("dwell", kind=rt.CANCELED, start_date="20220101")
    assert live.send(*strangers) == {"unknown_trip": 1, "not_running": 1}
    assert "another timetable" in live.report["log"]
    assert live.report["sources"][0]["examples"] == {"unknown_trip": "other?", "not_running": "dwell"}
    assert live.course("A", "D", "9:00") == AS_PLANNED


@pytest.mark.parametrize(("stamps", "arrival"), [((2, 1), "13:01*"), ((1, 2), "13:02*"), ((1, 1), "13:02*")])
def test_of_two_updates_for_a_run_the_newer_or_else_the_later_holds(live, stamps, arrival):
    both = [update("slow", delay=60 * i, timestamp=at("6:59") + stamp) for i, stamp in enumerate(stamps, 1)]
    assert live.send(*both) == {"updated": 1, "superseded": 1}
    assert live.best("A", "C", "11:30").endswith(arrival)


def test_a_late_vehicle_carries_on_what_its_layovers_cannot_absorb(live):
    live.send(update("out", delay=1500), now="18:00")
    assert live.best("A", "D", "18:00") == "out A 18:25* B 18:55*, home B 18:55* C 19:25*, again C 19:25* D 19:55*"
    assert ask(live.server, "A", "D", "18:00").journeys[-1].trips == 1
    live.send(update("out", delay=-300), now="18:00")
    assert live.best("B", "C", "18:00") == "home B 18:40 C 19:10"
    live.send(update("out", delay=1500), update("home", delay=0), now="18:00")
    assert live.best("B", "D", "18:00") == "home B 18:40* C 19:10*, again C 19:20 D 19:50"


def test_a_timed_transfer_waits_only_if_its_own_update_says_so(live):
    live.send(update("in", delay=300), now="14:50")
    assert live.best("A", "C", "14:55") == "in A 15:05* P 15:35*, late P 16:31 C 17:30"
    live.send(update("in", delay=300), update("held", delay=300), now="14:50")
    assert live.best("A", "C", "14:55") == "in A 15:05* P 15:35*, held P 15:35* C 16:05*"


@pytest.mark.parametrize("rest", [[update("slow", delay=60)], []])
def test_what_vanishes_from_a_message_goes_back_to_the_timetable(live, rest):
    added = update("new", call("J", both=timed("7:10")), call("A", both=timed("7:30")), kind=rt.ADDED)
    live.send(update("dwell", delay=60), added)
    live.send(*rest, now="7:01")
    assert (live.course("A", "D", "9:00"), live.best("J", "A", "7:00")) == (AS_PLANNED, "")


def test_milliseconds_are_divided_only_where_that_lands_near_now(live):
    near, far = {"time": at("10:11") * 1000}, {"time": at("10:25", "2021-06-09") * 1000}
    now = at("7:00")
    report = live.send_bytes(
        rt.message(update("dwell", call("B", arrival=near), call("C", arrival=far)), timestamp=now * 1000), now=now
    )
    assert rt.counts(report) == {"updated": 1, "milliseconds": 1, "time_out_of_range": 1}
    assert report["sources"][0]["made_at"] == now
    assert live.course("A", "D", "9:00") == "10:00 10:11-10:13* 10:21-10:23* 10:31*"


def test_a_broken_entity_costs_no_other_and_unknown_fields_are_skipped(live):
    extended = update("dwell", call("B", 9, both=late(600)) | {77: "x"}, call("C", both=late(60) | {1000: 5}))
    broken = b"\x1a\x7f", {"trip_update": {"delay": 60}}, update("slow", delay=60, kind=44)
    deleted = update("next", delay=60) | {"is_deleted": 1}
    found = live.send(*broken, deleted, extended | {"id": None, 4: b"\x08\x01"})
    assert found == {"updated": 1, "malformed": 2, "unknown_relationship": 1, "unknown_stop_relationship": 1}
    assert live.course("A", "D", "9:00") == "10:00 10:10-10:12 10:21-10:23* 10:31*"
    assert (live.best("A", "C", "11:30"), live.best("A", "C", "12:05")) == (
        "slow A 12:00 C 13:00",
        "next A 12:10 C 13:10",
    )


def test_schedule_only_gives_the_answer_of_a_server_without_live_data(live):
    live.server.wait_for_overlay("")
    before = ask(live.server, "A", "C", "11:30")
    live.send(update("slow", kind=rt.CANCELED), rt.alert("works", {"route_id": "L2"}))
    assert ask(live.server, "A", "C", "11:30") != before
    assert ask(live.server, "A", "C", "11:30", options={"schedule_only": True}) == before


def test_a_time_before_the_repaired_span_is_answered_without_shortcuts(live):
    live.send(update("slow", delay=60), update("long", delay=60), now="11:00")
    assert [ask(live.server, "A", "J", time).engine for time in ("7:30", "11:00")] == ["mr", "tb"]
    assert live.best("A", "J", "7:30") == "long A 8:01* J 8:46*"
