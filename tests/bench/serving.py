#!/usr/bin/python3
"""Measures ultra-query through gRPC and HTTP on loopback, and prints one JSON object. Run it on a quiet machine.

It builds two snapshots that share nothing but their catalog and days, so that each swap loads new streets and
slices. Load comes from `ultractl load`. Times that end in an answer are taken by a Python client, and include it.

The server's CPU time per answer, in all its threads and the kernel, depends less on what else the machine does. It is
taken with --spin 0, from the same requests in every form and build, in rounds that take turns.
"""

import argparse
import json
import signal
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))

from programs import BIN, ROOT, Process, run, wait_until  # noqa: E402
from publisher import Announcer, point_channel  # noqa: E402
from query_server import QueryServer  # noqa: E402
from town import build  # noqa: E402


@dataclass
class Bench:
    options: argparse.Namespace
    store: Path
    snapshots: list[str]
    announcer: Announcer

    def __post_init__(self) -> None:
        self.turns = cycle(self.snapshots)

    def publish_next(self) -> str:
        snapshot = next(self.turns)
        point_channel(self.store, snapshot)
        self.announcer.announce(snapshot)
        return snapshot


def milliseconds(measure: Callable[[], float], times: int) -> dict[str, float]:
    taken = [1000 * measure() for _ in range(times)]
    return {"median": round(statistics.median(taken), 1), "max": round(max(taken), 1)}


def start_to_ready(store: Path) -> float:
    """From before the process exists to the first health check that says SERVING."""
    started = time.perf_counter()
    with QueryServer(store) as server:
        wait_until(server.client.is_ready)
        return time.perf_counter() - started


def announcement_to_answer(bench: Bench, server: QueryServer) -> float:
    region = server.client.describe().regions[0]
    box = region.bounds
    centre = (box.south_west.lat + box.north_east.lat) / 2, (box.south_west.lon + box.north_east.lon) / 2
    started = time.perf_counter()
    snapshot = bench.publish_next()
    noon = f"{region.first_date}T12:00Z"
    wait_until(lambda: bool(server.client.route(centre, centre, noon).snapshot_id == snapshot))
    return time.perf_counter() - started


def wait_for_swap(server: QueryServer, publish: Callable[[], str]) -> None:
    """Watches the log's size, which takes less from the two cores than asking the server would."""
    size = server.log_path.stat().st_size
    publish()
    wait_until(lambda: server.log_path.stat().st_size > size)


def load(server: QueryServer, callers: int, seconds: float) -> Any:
    return json.loads(
        run("ultractl", "load", "--server", server.address, "--callers", callers, "--seconds", seconds).stdout
    )


def load_during_swaps(bench: Bench, server: QueryServer, callers: int) -> Any:
    """Swaps follow each other with no pause, so that every call counted overlaps a load."""
    flags = ("--server", server.address, "--callers", callers, "--seconds", 3600, "--log-format", "json")
    with Process("ultractl", "load", *flags) as loader:
        loader.wait_for_log("loading region")
        swaps, until = 0, time.monotonic() + bench.options.seconds
        while time.monotonic() < until:
            wait_for_swap(server, bench.publish_next)
            swaps += 1
        loader.popen.send_signal(signal.SIGINT)
        loader.wait()
        return json.loads(loader.output.splitlines()[-1]) | {"swaps": swaps}


def measure(bench: Bench) -> dict[str, object]:
    options = bench.options
    report: dict[str, object] = {"start_to_ready_ms": milliseconds(lambda: start_to_ready(bench.store), options.times)}
    with QueryServer(bench.store, "--subscribe", bench.announcer.url, "--poll", 86400) as server:
        bench.announcer.wait_for(server)
        busy, calm = (load(server, callers, options.seconds) for callers in (options.callers, 1))
        swapping = load_during_swaps(bench, server, 1)
        assert server.metric("ultra_swaps_total", cause="announcement") == swapping["swaps"]
        return report | {
            "announcement_to_answer_ms": milliseconds(lambda: announcement_to_answer(bench, server), options.times),
            "answers_per_second": busy["answers_per_second"],
            "one_caller_p50_us": calm["p50_us"],
            "p99_during_swaps_over_calm": round(swapping["p99_us"] / calm["p99_us"], 2),
            "snapshot_bytes": int(server.metric("ultra_snapshot_bytes")),
            "loads": {"many_callers": busy, "one_caller": calm, "one_caller_during_swaps": swapping},
        }


def cpu_microseconds(server: QueryServer, calls: int, *flags: object) -> float:
    """Per answer. The calls that find the load's positions are timed alone, and taken off."""
    clock = (~server.popen.pid << 3) | 2  # what clock_getcpuclockid gives

    def seconds_for(count: int) -> float:
        before = time.clock_gettime(clock)
        run("ultractl", "load", "--server", server.address, "--calls", count, "--seconds", 3600, *flags)
        return time.clock_gettime(clock) - before

    return 1e6 * (seconds_for(calls + 1) - seconds_for(1)) / calls


def measure_cpu(options: argparse.Namespace, inputs: list[object]) -> dict[str, dict[str, float]]:
    with ExitStack() as stack:

        def start(programs: Path, *flags: object) -> QueryServer:
            store = stack.enter_context(tempfile.TemporaryDirectory(prefix="ultra-bench-"))
            run(str(programs / "ultra-preprocessor"), "build", "--store", store, *inputs)
            server = stack.enter_context(QueryServer(store, "--spin", 0, *flags, program=str(programs / "ultra-query")))
            server.wait_until_ready()
            return server

        ours = start(BIN, "--http", "127.0.0.1:0")
        http = ["--api", f"http://{ours.http_address}"]
        forms: dict[str, tuple[QueryServer, list[str]]]
        forms = {"grpc": (ours, []), "http": (ours, http), "http_gzip": (ours, [*http, "--gzip"])}
        if options.against:
            forms["other_builds_grpc"] = start(options.against.resolve() / "bin"), []
        report = {}
        for name, callers in ("many_callers", options.callers), ("one_caller", 1):
            taken: dict[str, list[float]] = {form: [] for form in forms}
            for _ in range(options.rounds):
                for form, (server, flags) in forms.items():
                    taken[form].append(cpu_microseconds(server, options.calls, "--callers", callers, *flags))
            report[name] = {form: round(statistics.median(times), 1) for form, times in taken.items()}
    return report


def main() -> None:
    porto = ROOT.parent / "shared/cities/porto"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", type=Path, default=porto, help="a folder with gtfs.zip and streets.osm.pbf")
    parser.add_argument("--date", default="2024-10-30", help="the first date of the snapshots")
    parser.add_argument("--days", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=10, help="of each load")
    parser.add_argument("--callers", type=int, default=32, help="of the load that measures throughput")
    parser.add_argument("--times", type=int, default=11, help="how many starts and announcements to time")
    parser.add_argument("--calls", type=int, default=5000, help="of each load that measures CPU time")
    parser.add_argument("--rounds", type=int, default=5, help="how many such loads to take the median of")
    parser.add_argument("--against", type=Path, metavar="BUILD", help="also take the CPU time of this build folder")
    parser.add_argument("--cpu-only", action="store_true", help="measure nothing but CPU time")
    options = parser.parse_args()
    inputs = ["--gtfs", options.city / "gtfs.zip", "--osm", options.city / "streets.osm.pbf"]
    inputs += ["--from", options.date, "--days", options.days]
    report: dict[str, object] = {"cpu_us_per_answer": measure_cpu(options, inputs)}
    if not options.cpu_only:
        with tempfile.TemporaryDirectory(prefix="ultra-bench-") as store, closing(Announcer()) as announcer:
            snapshots = [build(store, *inputs, "--profile", profile) for profile in ("walk:4.4", "walk")]
            report |= measure(Bench(options, Path(store), snapshots, announcer))
    print(json.dumps(report, indent=2))


if __name__ == "__main__":
    main()
