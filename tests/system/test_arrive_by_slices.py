"""The mirrored slices of a snapshot: when they get shortcuts, their reuse, and the checks on them."""

import json
import shutil

import pytest
from forgery import Forger
from inline_feed import TUESDAY, leg_text, write_feed
from stores import ctl, history, report_of
from town import build, town_flags


def work_of(report):
    names = ("slices_built", "arrive_by_slices_built", "arrive_by_slices_reused")
    return [report["counts"][name] for name in names]


def test_feeds_get_arrive_by_shortcuts_unless_they_are_turned_off(tmp_path):
    usual, without, again = (
        report_of("--store", tmp_path, *town_flags(), *flags) for flags in ([], ["--arrive-by=mr"], ["--arrive-by=tb"])
    )
    assert list(map(work_of, (usual, without, again))) == [[1, 1, 0], [0, 1, 0], [0, 0, 1]]
    assert usual["snapshot_id"] == again["snapshot_id"] != without["snapshot_id"]
    assert usual["counts"]["arrive_by_event_shortcuts"] == again["counts"]["arrive_by_event_shortcuts"] > 0
    assert without["counts"]["arrive_by_event_shortcuts"] == without["seconds"]["arrive_by_shortcuts"] == 0
    assert without["counts"]["event_shortcuts"] == usual["counts"]["event_shortcuts"]
    assert "FAILED" not in ctl(tmp_path, "verify").stdout


@pytest.mark.parametrize("engine", ["tb", "mr"])
def test_an_arrival_just_after_the_first_midnight_begins_the_evening_before(tmp_path, engine):
    feed = write_feed(tmp_path / "feed", "t MON: A 22:00:00, B 22:30:00", "u TUE: B 00:05:00, C 00:15:00")
    build(tmp_path / "store", "--gtfs", feed, "--from", TUESDAY, "--days", 1, "--arrive-by", engine)
    question = ["--from", "stop:A", "--to", "stop:C", "--arrive", f"{TUESDAY} 00:20", "--json"]
    [journey] = json.loads(ctl(tmp_path / "store", "route", *question).stdout)["journeys"]
    assert list(map(leg_text, journey["legs"])) == ["t A 22:00 B 22:30", "u B 00:05 C 00:15"]


def test_a_plain_network_gets_them_only_if_asked(town_store, tmp_path):
    ctl(town_store, "export", "--date", "2024-10-30", "--to", tmp_path / "network")
    flags = ["--store", tmp_path / "store", "--network", tmp_path / "network"]
    assert report_of(*flags)["counts"]["arrive_by_event_shortcuts"] == 0
    assert report_of(*flags, "--arrive-by=tb")["counts"]["arrive_by_event_shortcuts"] > 0


def test_a_slice_that_mirrors_another_timetable_is_refused(town_store, tmp_path):
    store = shutil.copytree(town_store, tmp_path / "store")
    forger = Forger(store, history(store)[0])
    shifted = Forger(store, build(store, *town_flags("--shift", 60)))
    forger.manifest.days[0].arrive_by.slices[0].CopyFrom(shifted.manifest.days[0].arrive_by.slices[0])
    assert "mirrors another timetable" in ctl(store, "promote", forger.write(forger.manifest), code=1).stderr


def test_gc_keeps_the_objects_for_arrive_by_and_verify_reads_them(town_store, tmp_path):
    store = shutil.copytree(town_store, tmp_path / "store")
    ctl(store, "gc", "--min-age", 0, "--keep", 0)
    ctl(store, "verify")
    stored = Forger(store, history(store)[0]).manifest.days[1].arrive_by
    for name in (stored.day.sha256, stored.timetable.sha256, stored.slices[0].sha256):
        aside = (store / "default/objects" / name).rename(tmp_path / name)
        assert name in ctl(store, "verify", code=1).stderr
        aside.rename(store / "default/objects" / name)
