"""ultractl's snapshots, promote, rollback, diff, verify and gc, and the gates before a channel moves."""

import json
import os
import shutil
import time
from datetime import date, timedelta

import pytest
from forgery import Forger
from programs import free_port, run, wait_until
from publisher import point_channel
from stores import contents, ctl, flipped, history, report_of
from town import build, town_files, town_flags

FEWER_TRAMS = ("--without", "T1")  # 236 of 748 trips


@pytest.fixture(scope="module")
def three_releases(tmp_path_factory):
    store = tmp_path_factory.mktemp("releases")
    for shift in (0, 60, 120):
        build(store, *town_flags("--shift", shift))
    return store


@pytest.fixture
def store(three_releases, tmp_path):
    return shutil.copytree(three_releases, tmp_path / "store")


def slice_of(store, snapshot):
    return store / "default/objects" / Forger(store, snapshot).manifest.days[0].slices[0].sha256


def test_green_goes_live_by_promotion_and_back_by_rollback(store):
    before = history(store)
    green = build(store, *town_flags("--shift", 180), "--channel", "green")
    assert history(store) == before
    listed = json.loads(ctl(store, "snapshots", "--json").stdout)
    assert {one["id"]: one["channels"] for one in listed["snapshots"]} == {
        green: ["green"],
        before[0]: ["live"],
        before[1]: [],
        before[2]: [],
    }
    assert listed["channels"] == [{"name": "green", "snapshotIds": [green]}, {"name": "live", "snapshotIds": before}]
    row = next(line for line in ctl(store, "snapshots").stdout.splitlines() if line.startswith(green))
    assert row.split()[3:7] == ["green", "2024-10-30", "to", "2024-10-31"]

    for name in ("green", green, green[:8]):
        assert ctl(store, "promote", name).stdout == f"default/live now serves {green}\n"
        assert history(store) == [green, *before]
    for steps in range(3):
        ctl(store, "rollback")
        assert history(store) == before[steps:]
    assert "no earlier snapshot" in ctl(store, "rollback", code=1).stderr


@pytest.mark.parametrize("command", ["promote", "rollback"])
def test_a_one_shot_command_reaches_a_server_that_was_dialling(store, serve, command):
    url, (live, earlier, _) = f"tcp://127.0.0.1:{free_port()}", history(store)
    server = serve(store, "--subscribe", url, "--poll", 3600)

    def is_heard():  # the command listens only briefly, which a starved server can miss
        point_channel(store, live, earlier)
        ctl(store, command, *([earlier] if command == "promote" else []), "--announce", url)
        return server.metric("ultra_swaps_total", cause="announcement")

    wait_until(is_heard)
    assert server.client.route().snapshot_id == earlier


def test_holds_back_a_large_loss_of_trips_unless_forced(store):
    before = history(store)
    report = report_of("--store", store, *town_flags(*FEWER_TRAMS), code=1)
    reason = "on 2024-10-30, the feed has 512 trips in place of 748, a loss of more than 30%"
    assert reason in report["error"] and not report["published"]
    assert reason in ctl(store, "promote", report["snapshot_id"], code=1).stderr
    assert history(store) == before
    for way in (["--force"], ["--max-loss", 32]):
        ctl(store, "promote", report["snapshot_id"], *way)
        assert history(store) == [report["snapshot_id"], *before]
        ctl(store, "rollback")
    assert build(store, *town_flags(*FEWER_TRAMS), "--force") == history(store)[0]


def test_weighs_the_loss_feed_by_feed_and_only_on_shared_dates(tmp_path):
    def feeds(**options):
        return [f"--gtfs={name}={town_files(*more) / 'gtfs.zip'}" for name, more in options.items()] + ["--days=1"]

    build(tmp_path, *feeds(a=(), b=()), "--from=2024-10-30")
    for less, hint in ((feeds(a=(), b=FEWER_TRAMS), "feed b has 512 trips"), (feeds(b=()), "feed a has 0 trips")):
        assert hint in report_of("--store", tmp_path, *less, "--from=2024-10-30", code=1)["error"]
    build(tmp_path, *feeds(b=()), "--from=2024-10-31")


def test_holds_back_a_snapshot_that_would_leave_today_without_a_timetable(tmp_path):
    def dates(first):
        return ["--gtfs", town_files() / "gtfs.zip", "--from", date.today() + timedelta(first), "--days=5"]

    live = build(tmp_path, *dates(-2))
    for first in (-10, 3):
        report = report_of("--store", tmp_path, *dates(first), code=1)
        assert "held back" in report["error"] and "leaves out today" in report["error"]
    assert history(tmp_path) == [live]
    ctl(tmp_path, "promote", report["snapshot_id"], "--force")
    build(tmp_path, *dates(4))


@pytest.mark.parametrize("time, speed", [("at", 4), ("at", 5), ("by", 3), ("by", 5)])
def test_refuses_a_snapshot_whose_answers_differ_from_a_search_without_shortcuts(tmp_path, time, speed):
    """The one profile gets the other's slices: sound to look at, but made for another speed."""
    forger = Forger(tmp_path, build(tmp_path, *town_flags(), "--profile=walk:4.5", f"--profile=walk:{speed}"))
    day = forger.manifest.days[0]
    slices = day.slices if time == "at" else day.arrive_by.slices
    slices[0].CopyFrom(slices[1])
    forged = forger.write(forger.manifest)
    refusal = ctl(tmp_path, "promote", forged, "--force", code=1).stderr
    assert f" {time} second " in refusal and "differs from a search without shortcuts" in refusal
    assert f"{forged}  FAILED" in ctl(tmp_path, "verify", code=1).stdout
    assert forged not in history(tmp_path)


@pytest.mark.parametrize("damage", [None, lambda value: value[:-64], flipped], ids=["missing", "cut", "flipped"])
def test_verify_names_a_damaged_snapshot_and_no_channel_moves_to_it(store, damage):
    before = live, earlier, first = history(store)
    path = slice_of(store, earlier)
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    done = ctl(store, "verify", code=1)
    assert sorted(done.stdout.splitlines()) == sorted([f"{live}  ok", f"{earlier}  FAILED", f"{first}  ok"])
    assert path.name in done.stderr
    assert ctl(store, "verify", "--snapshot", "live").stdout == f"{live}  ok\n"
    assert path.name in ctl(store, "promote", earlier, "--force", code=1).stderr
    if damage is not flipped:
        assert "is incomplete" in ctl(store, "rollback", code=1).stderr
    assert history(store) == before


@pytest.mark.parametrize(
    "words, hint",
    [
        (["promote", "0123456789abcdef"], "has no snapshot 0123456789abcdef"),
        (["promote", "blue"], "no snapshot on channel blue"),
        (["promote", "../live"], "is not a snapshot or channel name"),
        (["rollback", "--channel", "blue"], "no snapshot on channel blue"),
        (["diff", "live", "live", "--profile", "car"], 'there is no "car"'),
        *(([name, "--region", "x"], "has no region x; it holds default") for name in ("snapshots", "verify", "gc")),
    ],
)
def test_a_wrong_name_fails_and_changes_nothing(store, three_releases, words, hint):
    assert hint in ctl(store, *words, code=1).stderr
    assert contents(store) == contents(three_releases)


@pytest.mark.parametrize("url", ["s3:/bucket/ultra", "S3:bucket", "file:/srv/ultra", "gs://bucket"])
def test_a_mistyped_url_is_not_taken_for_a_folder(tmp_path, monkeypatch, url):
    monkeypatch.chdir(tmp_path)
    assert "is not a store" in run("ultra-preprocessor", "build", "--store", url, *town_flags(), code=1).stderr
    assert not list(tmp_path.iterdir())


def test_diff_compares_trips_and_answers(store):
    same = json.loads(ctl(store, "diff", "live", "live", "--json").stdout)
    assert (same["answers"]["same"], same["answers"]["queries"], same["examples"]) == (200, 200, [])
    build(store, *town_flags("--shift", 120, *FEWER_TRAMS), "--from", "2024-10-31", "--channel", "green")
    result = json.loads(ctl(store, "diff", "live", "green", "--json", "--queries", 100).stdout)
    assert [(row["date"], row["a"], row["b"]) for row in result["trips"]] == [
        ("2024-10-30", 748, None),
        ("2024-10-31", 748, 512),
        ("2024-11-01", None, 512),
    ]
    answers = result["answers"]
    assert answers["later"] > 0 == answers["earlier"]
    assert answers["same"] + answers["later"] + answers["other_options"] == 100
    example = result["examples"][0]
    trip = ["--from", f"stop:{example['from']}", "--to", f"stop:{example['to']}", "--depart", example["depart"]]
    for side, channel in (("a", "live"), ("b", "green")):
        journeys = json.loads(ctl(store, "route", *trip, "--channel", channel, "--json").stdout)["journeys"]
        assert [journey["trips"] for journey in journeys] == [outcome["trips"] for outcome in example[side]]
    text = ctl(store, "diff", "green", "live", "--queries", 100).stdout
    assert "2024-10-31        512      748     +236\n" in text and f"{answers['later']} earlier, 0 later" in text


def make_old(store):
    for path in store.rglob("*"):
        os.utime(path, (time.time() - 2 * 86400,) * 2)


def test_gc_keeps_channels_their_recent_history_and_what_is_young(store):
    live, earlier, first = history(store)
    assert "Deleted 0 snapshots and 0 objects" in ctl(store, "gc", "--keep", 0).stdout
    (store / "default/objects/.draft-left").write_text("by a killed build")
    (store / "default/objects/notes.txt").write_text("not ours")
    make_old(store)
    before, doomed = contents(store), slice_of(store, first)
    assert "Would delete 0 snapshots" in ctl(store, "gc", "--dry-run").stdout
    assert "Would delete 1 snapshots" in ctl(store, "gc", "--dry-run", "--keep", 1).stdout
    assert contents(store) == before

    ctl(store, "promote", earlier, "--channel", "green")
    assert "Deleted 1 snapshots" in ctl(store, "gc", "--keep", 0).stdout
    assert ctl(store, "verify").stdout == f"{earlier}  ok\n{live}  ok\n"
    assert not doomed.exists() and not (store / "default/objects/.draft-left").exists()
    assert (store / "default/objects/notes.txt").exists()
    assert len(list((store / "default/recipes").iterdir())) == 5  # the streets, and two slices for each snapshot
    assert report_of("--store", store, *town_flags("--shift", 120))["counts"]["slices_built"] == 0
    ctl(store, "rollback")
    assert f"{first}, is no longer in the store" in ctl(store, "rollback", code=1).stderr


@pytest.mark.parametrize("part", ["channel", "live manifest", "earlier manifest"])
def test_gc_deletes_nothing_if_it_cannot_tell_what_is_needed(store, part):
    key = "channels/live" if part == "channel" else f"snapshots/{history(store)[part.startswith('earlier')]}"
    (store / "default" / key).write_bytes(b"damaged")
    before = contents(store)
    assert "damaged" in run("ultractl", "gc", "--store", store, "--keep", 1, "--min-age", 0, code=1).stderr
    assert contents(store) == before
