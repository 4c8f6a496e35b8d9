"""Overlays in a store: announced, kept across swaps, listed, verified and collected."""

import hashlib
import itertools
import json
import os
import threading

import pytest
import realtime as rt
from analysis import matrix
from api import generated
from live_region import ask, at, best, build_region
from programs import free_port, wait_until
from publisher import replace_file
from stores import contents, ctl, flipped
from town import build

NOW = at("11:00")
KEY = "default/overlays/live"
overlay_pb2 = generated("ultra.v1.overlay_pb2")


def delayed(minutes):
    """The same times for any timetable."""
    calls = (
        rt.call("A", both={"time": at("12:00") + 60 * minutes}),
        rt.call("C", both={"time": at("13:00") + 60 * minutes}),
    )
    return rt.message(rt.update("slow", *calls), rt.update("in", delay=-60), timestamp=NOW)


def late_by(minutes):
    return f"slow A 12:{minutes:02}* C 13:{minutes:02}*"


def publish(store, minutes, *flags):
    return rt.publish(store, delayed(minutes), flags=("--now", NOW, *flags))["overlay_id"]


def journey(server):
    return best(server, "A", "C", "11:30")


def forge(store, change):
    overlay = overlay_pb2.Overlay.FromString((store / KEY).read_bytes()[65:])
    change(overlay)
    packed = overlay.SerializeToString()
    replace_file(store / KEY, hashlib.sha256(packed).hexdigest().encode() + b"\n" + packed)


@pytest.fixture
def store(tmp_path):
    build_region(tmp_path)
    return tmp_path / "store"


def test_a_new_server_and_a_command_answer_from_the_overlay_at_once(store, serve):
    publish(store, 2)
    assert journey(serve(store, "--poll", 3600)) == late_by(2)
    asked = ctl(store, "route", "--from", "stop:A", "--to", "stop:C", "--depart", "2021-06-01 11:30", "--json")
    assert json.loads(asked.stdout)["journeys"][0]["arrival"] == "2021-06-01T11:02:00Z"


def test_an_announcement_brings_the_first_overlay_without_a_poll(store, serve):
    url = f"tcp://127.0.0.1:{free_port()}"
    server = serve(store, "--poll", 3600, "--subscribe", url)
    wait_until(lambda: publish(store, 3, "--announce", url) and journey(server) == late_by(3), "the overlay")
    assert server.metric("ultra_announcements_total", outcome="overlay") >= 1


def test_an_overlay_goes_through_s3(bucket, tmp_path, serve):
    build_region(tmp_path)
    flags = ["--gtfs", tmp_path / "feed0", "--from", "2021-06-01", "--days", 1]
    build(bucket.url, *flags, env=bucket.env)
    server = serve(bucket.url, "--poll", 0.05, env=bucket.env)
    for minutes in 1, 2:
        server.wait_for_overlay(
            rt.publish(bucket.url, delayed(minutes), flags=("--now", NOW), env=bucket.env)["overlay_id"]
        )
        assert journey(server) == late_by(minutes)


def test_a_swap_a_promote_and_a_rollback_leave_no_gap(store, tmp_path, serve, start):
    """No updater runs at first, so the server alone must match the messages to each timetable."""
    publish(store, 5)
    server, seen, done = serve(store, "--poll", 0.01), set(), threading.Event()
    first = server.client.describe().regions[0].snapshot_id

    def keep_asking():
        while not done.is_set():
            seen.add(journey(server))

    (asker := threading.Thread(target=keep_asking)).start()
    try:
        server.wait_for_snapshot(second := build_region(tmp_path, prefix="a-first", shift_minutes=1))
        assert ask(server, "A", "C", "11:30").engine == "mr"
        ctl(store, "rollback")
        server.wait_for_snapshot(first)
        assert ask(server, "A", "C", "11:30").engine == "tb"
        (source := tmp_path / "rt.pb").write_bytes(delayed(5))
        start("ultra-preprocessor", "live", "--store", store, "--feed", source, "--now", NOW, "--every", 3600)
        ctl(store, "promote", second)
        server.wait_for_snapshot(second)
        wait_until(lambda: ask(server, "A", "C", "11:30").engine == "tb", "the repair")
    finally:
        done.set()
        asker.join()
    assert seen == {late_by(5)}


def test_one_updater_serves_several_channels_each_on_its_own_snapshot(store, tmp_path, serve):
    channels = "--channel", "green", "--channel", "live"
    publish(store, 4, *channels)
    build_region(tmp_path, "--channel", "green", shift_minutes=1)
    publish(store, 5, *channels)
    for server in serve(store), serve(store, "--channel", "green"):
        assert (ask(server, "A", "C", "11:30").engine, journey(server)) == ("tb", late_by(5))


def test_repairs_outlast_a_roll_that_keeps_the_days_slice(store, tmp_path, serve):
    publish(store, 5)
    build_region(tmp_path, date="2021-05-31")
    reply = ask(serve(store), "A", "C", "11:30")
    assert (reply.engine, reply.journeys[0].arrival.seconds) == ("tb", at("13:05"))


def test_all_rows_of_a_matrix_see_one_overlay(store, serve):
    server = serve(store, "--poll", 0.01)
    server.wait_for_overlay(publish(store, 1))
    rows = matrix(server.client, ["A"] * 2000, ["C"] * 2000, depart_at={"seconds": at("11:30")})
    first = next(rows).seconds[0]
    server.wait_for_overlay(publish(store, 2))
    assert {first, *(row.seconds[0] for row in rows)} == {91 * 60}


def stray_shortcut(overlay):
    overlay.repairs[0].alighting_steps.append(0)
    overlay.repairs[0].boardings.append(2**31)


DAMAGE = {
    "checksum": lambda store: replace_file(store / KEY, b"0" + flipped((store / KEY).read_bytes())),
    "version 2": lambda store: forge(store, lambda overlay: setattr(overlay, "version", 2)),
    "do not fit": lambda store: forge(store, stray_shortcut),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_damaged_or_newer_overlay_is_reported_and_the_last_one_serves_on(store, tmp_path, serve, cause):
    publish(store, 2)
    other = (store / KEY).read_bytes()
    publish(store, 1)
    server = serve(store, "--poll", 0.01)
    assert "overlay of live  ok" in ctl(store, "verify").stdout
    (aside := tmp_path / "aside" / KEY).parent.mkdir(parents=True)
    aside.write_bytes(other)
    DAMAGE[cause](tmp_path / "aside")
    aside.replace(store / KEY)
    server.wait_for_log("cannot use the channel's overlay", error=cause)
    assert journey(server) == late_by(1)
    assert cause in ctl(store, "verify", code=1).stderr
    assert journey(serve(store)) == "slow A 12:00 C 13:00"
    server.wait_for_overlay(publish(store, 3))
    assert journey(server) == late_by(3)


def test_a_repair_for_another_timetable_is_not_used(store, serve):
    publish(store, 1)
    forge(store, lambda overlay: setattr(overlay.repairs[0], "fit", "0" * 64))
    server = serve(store)
    assert (ask(server, "A", "C", "11:30").engine, journey(server)) == ("mr", late_by(1))


def test_the_store_does_not_grow_and_a_killed_updater_leaves_it_whole(store, tmp_path, start):
    keys = {*contents(store), KEY}
    (source := tmp_path / "rt.pb").write_bytes(delayed(0))
    minutes = itertools.cycle(range(1, 50))
    for _ in range(5):
        process = start(
            "ultra-preprocessor", "live", "--store", store, "--feed", source, "--now", NOW, "--every", 0.001
        )
        seen = set()

        def has_published_thrice(seen=seen):
            replace_file(source, delayed(next(minutes)))
            seen.add((store / KEY).read_bytes() if (store / KEY).exists() else b"")
            return len(seen) > 3

        wait_until(has_published_thrice)
        process.kill()
        assert "overlay of live  ok" in ctl(store, "verify", "--samples", 5).stdout
    (store / "default/overlays/.draft-left").write_bytes(b"half")
    for draft in (store / "default/overlays").glob(".draft-*"):
        os.utime(draft, (0, 0))
    publish(store, 1)
    assert set(contents(store)) == keys


def test_snapshots_lists_an_overlay_and_gc_takes_it_only_once_it_is_stale(store, serve):
    overlay_id = publish(store, 1)
    assert f"Channel live has overlay {overlay_id}" in ctl(store, "snapshots").stdout
    listed = json.loads(ctl(store, "snapshots", "--json").stdout)["channels"][0]["overlay"]
    assert (listed["id"], listed["sourceCount"], listed["staleSourceCount"]) == (overlay_id, 1, 0)
    ctl(store, "gc", "--min-age", 0)
    assert (store / KEY).exists()
    forge(store, lambda overlay: setattr(overlay.sources[0], "expires_at", 1))
    server = serve(store, "--poll", 0.01)
    assert "overlays" not in ctl(store, "gc").stdout
    assert "Would delete 1 stale overlays" in ctl(store, "gc", "--min-age", 0, "--dry-run").stdout
    assert ask(server, "A", "C", "11:30").notices
    ctl(store, "gc", "--min-age", 0)
    server.wait_for_overlay("")
    assert not ask(server, "A", "C", "11:30").notices
