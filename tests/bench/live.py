#!/usr/bin/python3
"""Measures live updates on one thread, and prints one JSON object. Run it on a quiet machine.

Each update is a `live --once` that starts with no overlay, so nothing is reused. "All" changes every trip that is on
its way at 08:00: most run late by an amount that drifts, some early, and one in twenty is cancelled.
Queries are timed as the server's CPU time for batches of random stop pairs in the hour after that, with the overlay
and with scheduleOnly.
"""

import argparse
import csv
import io
import json
import random
import signal
import statistics
import sys
import tempfile
import time
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))

import realtime as rt  # noqa: E402
from api import place, router_pb2  # noqa: E402
from programs import PATIENCE, ROOT, Process, free_port, wait_until  # noqa: E402
from publisher import replace_file  # noqa: E402
from query_server import QueryServer  # noqa: E402

SHARED = ROOT.parent / "shared"
CITIES = {
    "caltrain": (SHARED / "live/caltrain/gtfs.zip", None, "2023-11-07"),
    "porto": (SHARED / "cities/porto/gtfs.zip", SHARED / "cities/porto/streets.osm.pbf", "2024-10-30"),
    "mexico-city": (SHARED / "feeds/mexico-city.zip", None, "2019-12-30"),
}
EIGHT, TEN_AT_NIGHT = 8 * 3600, 22 * 3600


@dataclass
class Run:
    trip: str
    start: int
    calls: list[tuple[int, int]]  # a sequence, and the seconds from the start


def seconds(text: str) -> int:
    hours, minutes, rest = map(int, text.split(":"))
    return hours * 3600 + minutes * 60 + rest


class City:
    def __init__(self, gtfs: Path, osm: Path | None, day: str, store: Path) -> None:
        self.gtfs, self.day, self.store = gtfs, date.fromisoformat(day), store
        zone = ZoneInfo(next(self.rows("agency"))["agency_timezone"])
        self.now = int(datetime.fromisoformat(f"{day} 08:00").replace(tzinfo=zone).timestamp())
        self.stops: set[str] = set()
        self.runs = list(self.read_runs())
        flags = ["--store", store, "--gtfs", gtfs, *(["--osm", osm] if osm else []), "--from", day, "--days", 1]
        flags += ["--arrive-by", "mr", "--threads", 1, "--report", report := store.with_name("report.json")]
        with Process("ultra-preprocessor", "build", *flags) as build:
            build.popen.wait()
        self.shortcut_seconds = float(json.loads(report.read_text())["seconds"]["shortcuts"])

    def rows(self, table: str) -> Iterator[dict[str, str]]:
        with zipfile.ZipFile(self.gtfs) as archive:
            if f"{table}.txt" in archive.namelist():
                yield from csv.DictReader(io.TextIOWrapper(archive.open(f"{table}.txt"), "utf-8-sig"))

    def services(self) -> set[str]:
        day, weekday = f"{self.day:%Y%m%d}", f"{self.day:%A}".lower()
        rows = (row for row in self.rows("calendar") if row["start_date"] <= day <= row["end_date"])
        found = {row["service_id"] for row in rows if row[weekday] == "1"}
        for row in self.rows("calendar_dates"):
            if row["date"] == day:
                (found.add if row["exception_type"] == "1" else found.discard)(row["service_id"])
        return found

    def read_runs(self) -> Iterator[Run]:
        services, calls = self.services(), defaultdict(list)
        starts: dict[str, list[int]] = defaultdict(list)
        trips = {row["trip_id"] for row in self.rows("trips") if row["service_id"] in services}
        for row in self.rows("stop_times"):
            if row["trip_id"] in trips and row["departure_time"].strip():
                calls[row["trip_id"]].append((int(row["stop_sequence"]), seconds(row["departure_time"])))
                self.stops.add(row["stop_id"])
        for row in self.rows("frequencies"):
            starts[row["trip_id"]] += range(
                seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
            )
        for trip, own in calls.items():
            first = min(own)[1]
            offsets = [(sequence, moment - first) for sequence, moment in sorted(own)]
            yield from (Run(trip, start, offsets) for start in starts.get(trip, [first]))

    def running(self, moment: int) -> list[Run]:
        return [run for run in self.runs if run.start <= moment < run.start + run.calls[-1][1]]

    def update(self, run: Run, *calls: dict[str, Any], kind: int | None = None) -> dict[str, Any]:
        start = f"{run.start // 3600:02}:{run.start // 60 % 60:02}:{run.start % 60:02}"
        return rt.update(run.trip, *calls, kind=kind, start_time=start, start_date=f"{self.day:%Y%m%d}")

    def changed(self, run: Run, chance: random.Random) -> dict[str, Any]:
        if chance.random() < 0.05:
            return self.update(run, kind=rt.CANCELED)
        delay, moment, calls = chance.randint(-120, 900), 0, []
        for sequence, offset in run.calls:
            if run.start + offset >= EIGHT:
                moment = max(moment, offset + (delay := delay + chance.randint(-10, 15)))
                calls.append(rt.call(sequence, both={"time": self.now - EIGHT + run.start + moment}))
        return self.update(run, *calls)

    def message(self, seed: int, count: int | None = None) -> bytes:
        chance, runs = random.Random(seed), self.running(EIGHT)
        return rt.message(*(self.changed(run, chance) for run in chance.sample(runs, count or len(runs))), timestamp=0)


def measure_update(city: City, message: bytes, times: int) -> dict[str, float]:
    reports = []
    for _ in range(times):
        (city.store / "default/overlays/live").unlink(missing_ok=True)
        reports.append(rt.publish(city.store, message, flags=("--now", city.now, "--threads", 1)))
    taken = statistics.median(report["seconds"]["total"] for report in reports)
    return {
        "trips": sum(reports[0]["sources"][0]["matched"].values()),
        "seconds": round(taken, 3),
        "of_the_days_shortcuts": round(taken / city.shortcut_seconds, 3),
        "overlay_bytes": reports[0]["counts"]["overlay_bytes"],
    }


def measure_queries(city: City, times: int) -> dict[str, float]:
    chance, stops = random.Random(1), sorted(city.stops)
    questions = [(chance.choice(stops), chance.choice(stops), city.now + chance.randrange(3600)) for _ in range(2000)]
    with QueryServer(city.store, "--spin", 0, "--threads", 1) as server:
        server.wait_until_ready()
        clock = (~server.popen.pid << 3) | 2  # what clock_getcpuclockid gives

        def ask(schedule_only: bool) -> tuple[float, list[Any]]:
            options, before, answers = {"schedule_only": schedule_only}, time.clock_gettime(clock), []
            for first in range(0, len(questions), 100):
                requests = [
                    {
                        "origin": place(origin),
                        "destination": place(end),
                        "depart_at": {"seconds": moment},
                        "options": options,
                    }
                    for origin, end, moment in questions[first : first + 100]
                ]
                batch = server.client.router.RouteBatch(
                    router_pb2.RouteBatchRequest(requests=requests), timeout=PATIENCE
                )
                assert all(result.response.engine == "tb" for result in batch.results)
                answers += [
                    [(j.trips, j.arrival.seconds) for j in result.response.journeys] for result in batch.results
                ]
            return 1e6 * (time.clock_gettime(clock) - before) / len(questions), answers

        rounds = [(ask(False), ask(True)) for _ in range(times)]
        live, scheduled = (statistics.median(pair[side][0] for pair in rounds) for side in (0, 1))
        return {
            "live_us": round(live, 1),
            "scheduled_us": round(scheduled, 1),
            "ratio": round(live / scheduled, 2),
            "share_of_answers_changed": statistics.mean(
                a != b for a, b in zip(*(one[1] for one in rounds[0]), strict=True)
            ),
            "server_seconds_per_overlay": float(server.wait_for_log("serving an overlay")["seconds"]),
        }


def footprint(process: Process, *folders: Path) -> dict[str, float]:
    own = Path(f"/proc/{process.popen.pid}")
    resident = next(line for line in (own / "status").read_text().splitlines() if line.startswith("VmRSS"))
    files = [
        path for folder in folders for path in folder.rglob("*") if path.is_file() and path.parent.name != "overlays"
    ]
    return {
        "resident_mb": round(int(resident.split()[1]) / 1000, 1),
        "open_files": len(list((own / "fd").iterdir())),
        "stored_bytes": sum(path.stat().st_size for path in files),
    }


def measure_soak(city: City, count: int, trips: int) -> dict[str, object]:
    """Every overlay is another, and the next comes when the server has swapped."""
    url, source, cache = f"tcp://127.0.0.1:{free_port()}", city.store.with_name("rt.pb"), city.store.with_name("cache")
    source.write_bytes(city.message(0, trips))
    flags = [
        "--store",
        city.store,
        "--feed",
        source,
        "--now",
        city.now,
        "--every",
        0.01,
        "--threads",
        1,
        "--announce",
        url,
    ]
    marks = {}
    with (
        QueryServer(city.store, "--subscribe", url, "--cache", cache) as server,
        Process("ultra-preprocessor", "live", *flags) as updater,
    ):
        server.wait_until_ready()
        with Process("ultractl", "load", "--server", server.address, "--callers", 2, "--seconds", 3600) as load:
            for number in range(1, count + 1):
                swaps = server.metric("ultra_overlay_swaps_total")
                replace_file(source, city.message(number, trips))
                wait_until(lambda swaps=swaps: server.metric("ultra_overlay_swaps_total") > swaps)  # type: ignore[misc]
                if number in (count // 10, count // 2, count):
                    marks[number] = {"server": footprint(server, cache), "updater": footprint(updater, city.store)}
            load.popen.send_signal(signal.SIGINT)
            load.wait()
        return {"load": json.loads(load.output.splitlines()[-1]), "after_overlays": marks}


def measure(city: City, options: argparse.Namespace) -> dict[str, object]:
    tonight = city.update(random.Random(1).choice(city.running(TEN_AT_NIGHT)), kind=rt.CANCELED)
    messages = {"one": city.message(1, 1), "tonight": rt.message(tonight, timestamp=0), "all": city.message(1)}
    report: dict[str, object] = {"the_days_shortcuts_seconds": round(city.shortcut_seconds, 2)}
    report |= {name: measure_update(city, message, options.times) for name, message in messages.items()}
    return report | {"queries": measure_queries(city, options.times)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cities", nargs="+", choices=list(CITIES), default=list(CITIES))
    parser.add_argument("--times", type=int, default=3, help="how many of each to take the median of")
    parser.add_argument("--overlays", type=int, default=1000, help="in a row under load, on the first city; 0 for none")
    parser.add_argument("--trips", type=int, default=5, help="how many each of those changes")
    options = parser.parse_args()
    report = {}
    for name in options.cities:
        with tempfile.TemporaryDirectory(prefix="ultra-bench-") as scratch:
            city = City(*CITIES[name], Path(scratch, "store"))
            report[name] = measure(city, options)
            if options.overlays and name == options.cities[0]:
                report[name]["in_a_row"] = measure_soak(city, options.overlays, options.trips)
    print(json.dumps(report, indent=2))


if __name__ == "__main__":
    main()
