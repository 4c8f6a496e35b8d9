"""--publish-early: a snapshot without shortcuts first, and then one for each date that gets them."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta

import pytest
from forgery import Forger
from programs import wait_until
from stores import add_extra_trips, contents, ctl, history, report_of, town_feed
from town import FEW_LINES, FIRST_DATE, build, build_early, town_files, town_flags

DATES = [FIRST_DATE, "2024-10-31", "2024-11-01"]


def feed_with_own_slices(folder, dates):
    """With a horizon of 0, no date's slices hold another's extra trip."""
    add_extra_trips(town_feed(folder), *(day.replace("-", "") for day in dates))
    return ["--gtfs", folder, "--osm", town_files() / "streets.osm.pbf", "--horizon", 0]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    return feed_with_own_slices(tmp_path_factory.mktemp("feed"), DATES)


@pytest.fixture(scope="module")
def flags(sources):
    return [*sources, "--from", FIRST_DATE, "--days", len(DATES)]


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory, flags):
    """The id that a build without the flag gives."""
    return build(tmp_path_factory.mktemp("ordinary"), *flags)


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def old(town_store, store):
    """The snapshot of another timetable, which is live in the store."""
    return history(shutil.copytree(town_store, store))[0]


class SteppedBuild:
    """A merge, which gets each date's shortcuts only when the test computes them."""

    def __init__(self, start, folder, sources, flags):
        self.common = ["--store", folder, "--shards", 1]
        self.sources = sources
        self.process = start("ultra-preprocessor", "merge", *self.common, *flags, "--publish-early", "--wait", 100)
        wait_until(lambda: "waiting for shard" in self.process.output)

    def allow(self, day):
        report_of(*self.common, *self.sources, "--from", day, "--days", 1, "--shard", 0, command="shard")


def slow_dates(folder, snapshot):
    manifest = Forger(folder, snapshot).manifest
    first = date(1970, 1, 1) + timedelta(manifest.first_date)
    return [str(first + timedelta(d)) for d, day in enumerate(manifest.days) if day.awaits_shortcuts]


def test_it_ends_with_the_ordinary_snapshot_as_one_release(store, old, flags, ordinary):
    report = report_of("--store", store, *flags, "--publish-early")
    assert history(store) == [ordinary, old]
    assert (report["snapshot_id"], report["slow_dates"], report["counts"]["slices_built"]) == (ordinary, 0, 3)
    assert [early["slow_dates"] for early in report["early_snapshots"]] == [3, 2, 1]
    assert "FAILED" not in ctl(store, "verify").stdout
    assert "(slow dates: 2)" in ctl(store, "snapshots").stdout
    assert "Deleted 3 snapshots and 6 objects" in ctl(store, "gc", "--min-age", 0).stdout
    ctl(store, "rollback")
    assert history(store) == [old]


def test_today_comes_first_and_the_past_last(store, tmp_path):
    today = datetime.now(UTC).date()
    dates = [str(today + timedelta(days)) for days in range(-3, 3)]
    flags = [*feed_with_own_slices(tmp_path / "feed", dates), "--from", dates[0], "--days", len(dates)]
    report = report_of("--store", store, *flags, "--publish-early")
    slow = [set(slow_dates(store, early["snapshot_id"])) for early in report["early_snapshots"]]
    order = [min(one - other) for one, other in zip(slow, [*slow[1:], set()], strict=True)]
    first = dates.index(order[0])
    assert first in (2, 3, 4)  # the town's date may not be that of UTC
    assert order == dates[first:] + dates[:first][::-1]


def test_a_server_picks_up_each_date_under_load(store, old, start, serve, sources, flags, ordinary):
    server, done = serve(store, "--poll", 0.02), threading.Event()

    def keep_asking():
        replies = [server.client.route()]
        while not done.wait(0.002):
            replies.append(server.client.route())
        return replies

    with ThreadPoolExecutor(1) as pool:
        asking = pool.submit(keep_asking)
        try:
            stepped = SteppedBuild(start, store, sources, flags)
            for filled in range(len(DATES) + 1):
                wait_until(lambda: len(slow_dates(store, history(store)[0])) == len(DATES) - filled)  # noqa: B023
                server.wait_for_snapshot(history(store)[0])
                assert server.client.describe().regions[0].fast_dates == DATES[:filled]
                assert server.metric("ultra_slow_dates") == len(DATES) - filled
                engines = [server.client.route(depart=f"{day}T08:00Z").engine for day in DATES]
                assert engines == ["tb"] * filled + ["mr"] * (len(DATES) - filled)
                if filled < len(DATES):
                    stepped.allow(DATES[filled])
        finally:
            done.set()
    stepped.process.wait()
    assert history(store) == [ordinary, old]
    replies = asking.result()
    assert {reply.engine for reply in replies} == {"mr", "tb"}
    assert all(reply.journeys == replies[0].journeys for reply in replies)


def test_a_killed_build_leaves_a_sound_snapshot_and_the_next_goes_on(store, old, start, sources, flags, ordinary):
    stepped = SteppedBuild(start, store, sources, flags)
    assert "Deleted nothing" in ctl(store, "gc", "--min-age", 0).stdout
    stepped.allow(DATES[0])
    wait_until(lambda: slow_dates(store, history(store)[0]) == DATES[1:])
    stepped.process.kill()
    ctl(store, "gc", "--min-age", 0)
    assert "FAILED" not in ctl(store, "verify").stdout
    assert f"fast      {DATES[0]}\n" in ctl(store, "describe").stdout
    counts = report_of("--store", store, *flags)["counts"]
    assert (counts["slices_built"], counts["slices_reused"]) == (2, 1)
    assert history(store) == [ordinary, old]


def test_filling_in_does_not_undo_a_rollback(store, old, start, sources, flags):
    stepped = SteppedBuild(start, store, sources, flags)
    ctl(store, "rollback")
    stepped.allow(DATES[0])
    stepped.process.wait(code=1)
    assert "the channel has moved since this build first published" in stepped.process.output
    assert history(store) == [old]


def test_the_gates_hold_back_the_first_snapshot_and_force_lets_all_through(store, old):
    ruined = [*town_flags(*FEW_LINES), "--publish-early"]
    report = report_of("--store", store, *ruined, code=1)
    assert "trips_lost" in [gate["code"] for gate in report["failed_gates"]]
    assert (report["counts"]["slices_built"], report["early_snapshots"], history(store)) == (0, [], [old])
    forced = report_of("--store", store, *ruined, "--force")
    assert (forced["slow_dates"], history(store)) == (0, [forced["snapshot_id"], old])


def test_a_staging_channel_is_promoted_early_and_again(store, old, flags, ordinary):
    early = build_early(store, *flags, "--channel", "green")
    assert "3 of the snapshot's 3 dates are slow" in ctl(store, "promote", "green").stderr
    build(store, *flags, "--channel", "green", "--publish-early")
    assert (history(store, "green"), history(store)) == ([ordinary], [early, old])
    assert "slow" not in ctl(store, "promote", "green").stderr
    assert history(store) == [ordinary, old]


@pytest.mark.parametrize("change", ["--rebuild", "--engines=all"])
def test_a_timetable_that_is_served_fast_is_not_made_slow(store, old, change):
    report = report_of("--store", store, *town_flags(), change, "--publish-early")
    assert (report["counts"]["slices_built"], report["early_snapshots"]) == (1, [])
    assert history(store) == list(dict.fromkeys([report["snapshot_id"], old]))


def test_with_all_slices_in_the_store_nothing_is_early(store, old):
    before = contents(store)
    assert report_of("--store", store, *town_flags(), "--publish-early")["early_snapshots"] == []
    assert contents(store) == before


def test_the_merging_shard_publishes_before_it_computes(store, flags, ordinary):
    common = ["--store", store, *flags, "--publish-early", "--shards", 2, "--merge"]
    assert "snapshot_id" not in report_of(*common, "--shard", 0, command="shard")
    report = report_of(*common, "--shard", 1, command="shard")
    assert ([early["slow_dates"] for early in report["early_snapshots"]], history(store)) == ([3, 2, 1], [ordinary])


def test_a_missing_shortcut_must_be_declared(store, flags):
    forger = Forger(store, build_early(store, *flags))
    forger.manifest.days[1].awaits_shortcuts = False
    assert "lacks its shortcuts" in ctl(store, "promote", forger.write(forger.manifest), code=1).stderr


def test_bench_times_only_mr_on_a_slow_date(store, flags, tmp_path):
    build_early(store, *flags)
    (queries := tmp_path / "queries.csv").write_text("source,target,departure\n0,1,28800\n")
    assert "needs shortcuts" in ctl(store, "bench", "--queries", queries, code=1).stderr
    ctl(store, "bench", "--queries", queries, "--engine", "mr")
