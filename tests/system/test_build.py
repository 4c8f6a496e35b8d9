"""ultra-preprocessor build and check: the report, equal bytes, reuse, and failures."""

import re
import shutil
from pathlib import Path

import pytest
from programs import run
from stores import add_extra_trips, append, contents, ctl, flipped, history, report_of, small_network, town_feed
from town import FIRST_DATE, build, town_files, town_flags

TOWN_TRIPS = 2 * (118 + 118 + 59 + 79)  # both ways, every 10, 10, 20 and 15 minutes from 05:00 to 00:30


def work_of(report):
    return [report["counts"][name] for name in ("streets_built", "streets_reused", "slices_built", "slices_reused")]


def test_the_report_tells_what_was_built_and_what_it_cost(tmp_path):
    report = report_of("--store", tmp_path, *town_flags(), "--threads", 2)
    assert (history(tmp_path), report["published"]) == ([report["snapshot_id"]], True)
    assert [(day["date"], day["trips"]) for day in report["days"]] == [
        ("2024-10-30", TOWN_TRIPS),
        ("2024-10-31", TOWN_TRIPS),
    ]
    counts, seconds = report["counts"], report["seconds"]
    assert (counts["stops"], counts["distinct_days"], counts["stop_events"]) == (
        14,
        1,
        report["days"][0]["stop_events"],
    )
    assert counts["event_shortcuts"] > 0
    assert report["bytes"]["total"] == sum(path.stat().st_size for path in (tmp_path / "default/objects").iterdir())
    phases = [
        seconds.pop(name)
        for name in ("import", "walks", "shortcuts", "arrive_by_shortcuts", "index", "samples", "publish")
    ]
    assert min(phases) > 0 and sum(phases) <= seconds["total"]
    assert report["peak_memory_bytes"] > report["bytes"]["total"] and report["threads"] == 2


def test_check_reports_what_build_does_and_touches_no_store(tmp_path):
    feed, store = town_feed(tmp_path / "feed"), tmp_path / "store"
    append(feed / "stops.txt", "island,Island,40.2,-8.2,0,,")
    append(feed / "trips.txt", "T1,daily,backward,,")
    append(feed / "stop_times.txt", "backward,09:00:00,09:00:00,harbour,1", "backward,08:00:00,08:00:00,stadium,2")
    flags = ["--store", store, "--gtfs", feed, *town_flags()[2:], "--channel", "green"]
    checked, summary = report_of(*flags, command="check"), run("ultra-preprocessor", "check", *flags).stdout
    assert not store.exists() and "snapshot_id" not in checked
    assert f"2024-10-30 to 2024-10-31 (Europe/Lisbon)\nTrips per day   10-30: {TOWN_TRIPS}, 10-31" in summary
    assert "15, of which 1 not linked to a street\nTrips dropped   1\n" in summary
    last_line = len((feed / "stop_times.txt").read_text().splitlines())
    assert re.search(rf"1 x \w+: stop_times.txt line {last_line}: .*backward", summary)

    done = run("ultra-preprocessor", "build", *flags)
    assert done.stdout.startswith(summary) and f"{history(store, 'green')[0]}, " in done.stdout
    assert re.findall(r"(\w+): started", done.stderr) == ["import", "walks", "shortcuts", "publish"]
    reused = report_of(*flags)
    assert work_of(reused) == [0, 1, 0, 1]
    assert (reused["warnings"], reused["days"]) == (checked["warnings"], checked["days"])
    assert checked["counts"].items() <= reused["counts"].items()


def cpu_paths():
    flags = Path("/proc/cpuinfo").read_text().split()
    return ["plain"] + [path for path, flag in (("avx2", "avx2"), ("avx512", "avx512bw")) if flag in flags]


@pytest.mark.parametrize("kind", ["town", "network"])
def test_equal_input_gives_equal_bytes_on_any_threads_and_cpu_path(tmp_path, kind):
    flags = [*town_flags(), "--profile", "walk", "--profile", "bike"]
    if kind == "network":
        flags = ["--network", small_network(tmp_path / "network")]
    stored = []
    for cpu, threads in [("auto", 1), *zip(cpu_paths(), (3, 2, 7), strict=False)]:
        report = report_of("--store", tmp_path / cpu, *flags, "--cpu", cpu, "--threads", threads)
        assert cpu in ("auto", report["cpu"])
        stored.append({key: value for key, value in contents(tmp_path / cpu).items() if "/channels/" not in key})
    assert all(other == stored[0] for other in stored[1:])


def test_computes_only_what_the_store_lacks_and_ends_up_with_the_same_snapshot(tmp_path):
    feed = town_feed(tmp_path / "feed")
    add_extra_trips(feed, 20241102)
    flags = ["--gtfs", feed, "--osm", town_files() / "streets.osm.pbf", "--days", 2]

    def work(*more):
        return work_of(report_of("--store", tmp_path / "store", *flags, *more))

    assert work("--from", "2024-10-30") == [1, 0, 1, 0]
    assert work("--from", "2024-10-31") == [0, 1, 0, 1]
    assert work("--from", "2024-11-01") == [0, 1, 1, 1]
    assert history(tmp_path / "store")[0] == build(tmp_path / "fresh", *flags, "--from", "2024-11-01")
    assert work("--from", "2024-10-30", "--profile", "walk", "--profile", "walk:6") == [1, 1, 1, 1]
    assert work("--from", "2024-10-30", "--change-time", 120)[2:] == [1, 0]
    stops = feed / "stops.txt"
    stops.write_text(stops.read_text().replace("Harbour", "Port"))
    assert work("--from", "2024-10-30") == [0, 1, 0, 1]
    stops.write_text(stops.read_text().replace("Port,40.00018", "Port,40.00090"))
    assert work("--from", "2024-10-30") == [1, 0, 1, 0]


@pytest.mark.parametrize("folder", ["objects", "recipes"])
def test_a_build_replaces_what_is_damaged_in_a_folder(town_store, tmp_path, folder):
    store = shutil.copytree(town_store, tmp_path / "store")
    for path in (store / "default" / folder).iterdir():
        path.write_bytes(flipped(path.read_bytes())[: -1 if folder == "recipes" else None])
    assert work_of(report_of("--store", store, *town_flags())) == [1, 0, 1, 0]
    assert contents(store) == contents(town_store)


BAD_BUILDS = {
    "missing feed": (lambda feed: ["--gtfs", feed / "none.zip"], "none.zip"),
    "not a zip": (lambda feed: ["--gtfs", feed / "stops.txt"], "stops.txt"),
    "missing streets": (lambda feed: ["--gtfs", feed, "--osm", feed / "none.pbf"], "none.pbf"),
    "not streets": (lambda feed: ["--gtfs", feed, "--osm", feed / "trips.txt"], "trips.txt"),
    "not a network": (lambda feed: ["--network", feed], "vertices.csv"),
    "outside the feed": (lambda feed: ["--gtfs", feed, "--from", "2050-01-01"], "2040-12-31"),
    "bad report path": (lambda feed: ["--gtfs", feed, "--report", feed / "none/report.json"], "report.json"),
    "bad announcement": (lambda feed: ["--gtfs", feed, "--announce", "nowhere"], "cannot announce on nowhere"),
}


@pytest.mark.parametrize("case", BAD_BUILDS)
def test_a_failed_build_says_why_and_leaves_the_store_as_it_was(town_store, tmp_path, case):
    flags, hint = BAD_BUILDS[case]
    feed, store = town_feed(tmp_path / "feed", "--shift", 60), shutil.copytree(town_store, tmp_path / "store")
    for target in (store, tmp_path / "new"):
        assert hint in run("ultra-preprocessor", "build", "--store", target, *flags(feed), code=1).stderr
    assert contents(store) == contents(town_store) and not (tmp_path / "new").exists()


def test_the_report_of_a_failed_build_holds_the_error(tmp_path):
    report = report_of("--store", tmp_path, "--gtfs", tmp_path / "none.zip", code=1)
    assert "none.zip" in report["error"] and "snapshot_id" not in report


@pytest.mark.parametrize(
    "flags, hint",
    [
        (["--region", "../up"], "is not a region name"),
        (["--channel", "a/b"], "is not a channel name"),
        (["--from", "30.10.2024"], "is not a date"),
        (["--profile", "walk", "--profile", "walk:4.5"], "given twice"),
        (["--cpu", "sse"], "is not a CPU path"),
        (["--arrive-by", "no"], "neither tb nor mr"),
        (["--days", 401], "from 1 to 400"),
        (["--network", "n"], "either --gtfs or --network"),
    ],
)
def test_refuses_wrong_flags_before_it_starts(tmp_path, flags, hint):
    assert hint in run("ultra-preprocessor", "build", "--store", tmp_path, "--gtfs", "g", *flags, code=2).stderr
    assert contents(tmp_path) == {}


def test_a_file_url_names_the_same_store_as_its_path(tmp_path):
    store = tmp_path / "a b%"
    snapshot = build(store.as_uri(), "--gtfs", town_files() / "gtfs.zip", "--from", FIRST_DATE, "--days", 1)
    assert ctl(store, "verify").stdout == f"{snapshot}  ok\n"
