#!/usr/bin/env python3
"""Measures a release build and prints the tables of docs/performance.md. Run it on a quiet machine.

Parts:
  builds         time per phase, memory and sizes, on one thread
  queries        query times; uses a store that --keep holds, and builds only where there is none
  kinds          arrive-by, windows, a matrix, all vertices and a filter against depart-at; --keep holds its store
  riders         the engine with no shortcuts, and less walking with a slack of 15 minutes, against ULTRA-TB
  threads        two threads against one
  cpus           AVX-512, AVX2 and plain code
  growth         a generated country against its tenth
  serving, live, rolling, import_growth    the scripts of these names, which also run alone and have options

--against takes another program's figures on one thread. Its columns are network and any of query_us, shortcuts_s,
event_shortcuts and ch_core_buckets_s.

A wrong answer, or a snapshot that depends on the threads or the CPU path, fails the run.
"""

import argparse
import csv
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import BIN, MB, ROOT, Table, print_table, run_measured

HERE = Path(__file__).resolve().parent
CITIES = ["porto", "rhein-neckar", "milan", "mexico-city", "guadalajara"]
COUNTRY_SCALES = {"country-tenth": 0.1, "country": 1}
RIDER_QUERIES = 500
CORES = len(os.sched_getaffinity(0))


class Network:
    """A plain network with its one store. No build is made twice in a run."""

    def __init__(self, name: str, data: Path, work: Path, reuses_builds: bool) -> None:
        self.name, self.work, self.reuses_builds = name, work / name, reuses_builds
        self.store = self.work / "store"
        self.reports: dict[tuple[int, str], Any] = {}
        self.work.mkdir(parents=True, exist_ok=True)
        self.folder = data / name if (data / name).is_dir() else self.work / name
        if not self.folder.is_dir():
            with tempfile.TemporaryDirectory(dir=self.work) as partial:
                if name in COUNTRY_SCALES:
                    scale = f"--scale={COUNTRY_SCALES[name]}"
                    run_measured([sys.executable, str(HERE / "country.py"), f"{partial}/{name}", scale])
                else:
                    with tarfile.open(data / f"{name}.tar.xz") as archive:
                        archive.extractall(partial)
                Path(partial, name).rename(self.folder)

    def build(self, threads: int, cpu: str = "auto") -> Any:
        """Returns the report of a build into an empty store."""
        kept = self.work / f"report-{threads}-{cpu}.json"
        if (threads, cpu) not in self.reports and not (self.reuses_builds and kept.exists()):
            with tempfile.TemporaryDirectory(dir=self.work) as fresh:
                flags = [f"--store={fresh}/store", f"--report={fresh}/report", f"--threads={threads}", f"--cpu={cpu}"]
                run_measured([str(BIN / "ultra-preprocessor"), "build", f"--network={self.folder}", *flags])
                shutil.rmtree(self.store, ignore_errors=True)
                Path(fresh, "store").rename(self.store)
                Path(fresh, "report").rename(kept)
        self.reports[threads, cpu] = json.loads(kept.read_text())
        if len({report["snapshot_id"] for report in self.reports.values()}) > 1:
            sys.exit(f"run.py: the builds of {self.name} on {list(self.reports)} gave different snapshots")
        return self.reports[threads, cpu]

    def build_figures(self, threads: int) -> dict[str, float]:
        report = self.build(threads)
        counts = ("stops", "vertices", "stop_events", "event_shortcuts")
        return {
            **{name.replace("_", " "): report["counts"][name] for name in counts},
            **{f"{phase}, s": float(seconds) for phase, seconds in report["seconds"].items()},
            "walks and index, s": report["seconds"]["walks"] + report["seconds"]["index"],
            "peak memory, MB": report["peak_memory_bytes"] / MB,
            **{f"{part}, MB": report["bytes"][part] / MB for part in ("streets", "slices")},
        }

    def query_figures(self, cpu: str = "auto") -> dict[str, float]:
        """Compares the answers with answers.csv, which may cover the first queries only, or be missing."""
        if not self.store.is_dir():
            self.build(CORES)
        found, expected = self.work / "found.csv", self.folder / "answers.csv"
        flags = [f"--store={self.store}", f"--queries={self.folder}/queries.csv", f"--cpu={cpu}", f"--answers={found}"]
        timings = json.loads(subprocess.check_output([BIN / "ultractl", "bench", *flags]))
        right = expected.read_text().splitlines()[1:] if expected.exists() else []
        if found.read_text().splitlines()[1 : len(right) + 1] != right:
            sys.exit(f"run.py: on the {cpu} path, answers differ from {expected}")
        return {
            **{f"query {name}, µs": float(timings[f"{name}_us"]) for name in ("mean", "p50", "p99")},
            "query scratch, MB": timings["scratch_bytes"] / MB,
            "answers checked": len(right),
        }

    def rider_figures(self) -> dict[str, float]:
        """On the first queries only, since the slowest search takes milliseconds."""
        if not self.store.is_dir():
            self.build(CORES)
        some = self.work / "some-queries.csv"
        some.write_text("\n".join((self.folder / "queries.csv").read_text().splitlines()[: 1 + RIDER_QUERIES]) + "\n")
        command = [str(BIN / "ultractl"), "bench", f"--store={self.store}", f"--queries={some}", "--passes=3"]
        flags = {"query": "--engine=tb", "MR": "--engine=mr", "less walking": "--slack=900"}
        means = {name: json.loads(subprocess.check_output([*command, flag]))["mean_us"] for name, flag in flags.items()}
        ratios = {f"{name}, times ULTRA-TB": means[name] / means["query"] for name in ("MR", "less walking")}
        return {f"{name} mean, µs": float(mean) for name, mean in means.items()} | ratios

    def kind_figures(self) -> dict[str, float]:
        """From a store of its own, since a plain network has no arrive-by shortcuts unless they are asked for."""
        store = self.work / "store-arrive-by"
        if not (store / "default/channels/live").exists():
            flags = [f"--network={self.folder}", f"--store={store}", "--arrive-by=tb"]
            run_measured([str(BIN / "ultra-preprocessor"), "build", *flags])
        flags = [f"--store={store}", f"--queries={self.folder}/queries.csv", "--kinds"]
        timings = json.loads(subprocess.check_output([BIN / "ultractl", "bench", *flags]))
        figures = {"depart-at, µs": timings["depart_at_us"]}
        titles = {"arrive_by": "arrive-by", "window": "one-hour window", "all_vertices": "all vertices"}
        for kind, title in (titles | {"filtered": "filtered on MR"}).items():
            figures |= {f"{title}, µs": timings[kind]["mean_us"], f"{title}, times depart-at": timings[kind]["ratio"]}
        matrix = timings["matrix"]
        return figures | {
            "matrix, origins and destinations": matrix["side"],
            "matrix, ms": matrix["total_us"] / 1000,
            "matrix, pairs sampled": matrix["sampled_pairs"],
            "matrix, one pair, µs": matrix["pair_us"],
            "matrix, times as fast as its pairs": matrix["times_as_fast"],
        }


def builds(networks: list[Network]) -> Table:
    return {network.name: network.build_figures(1) for network in networks}


def queries(networks: list[Network]) -> Table:
    return {network.name: network.query_figures() for network in networks}


def kinds(networks: list[Network]) -> Table:
    return {network.name: network.kind_figures() for network in networks}


def riders(networks: list[Network]) -> Table:
    return {network.name: network.rider_figures() for network in networks}


def threads(networks: list[Network]) -> Table:
    table: Table = {network.name: {} for network in networks}
    for network in networks:
        for phase in ("shortcuts", "total"):
            one, two = (network.build(count)["seconds"][phase] for count in (1, 2))
            table[network.name] |= {f"{phase} on two threads, s": two, f"{phase}, times as fast": one / two}
    return table


def cpus(networks: list[Network]) -> Table:
    table: Table = {network.name: {} for network in networks}
    paths = ["avx512", "avx2", "plain"]
    for network in networks:
        best = network.build(1)["cpu"]
        for path in paths[paths.index(best) :]:
            table[network.name] |= {
                f"shortcuts, {path}, s": network.build(1, "auto" if path == best else path)["seconds"]["shortcuts"],
                f"query mean, {path}, µs": network.query_figures(path)["query mean, µs"],
            }
    return table


def growth(networks: list[Network]) -> Table:
    """An exponent of 1 means that a figure grows as the stop events do, and 2 as their square."""
    table = {network.name: network.build_figures(2) | network.query_figures() for network in networks}
    small, large = table[networks[0].name], table[networks[-1].name]
    if large["stop events"] == small["stop events"]:
        return table
    ratios = {row: large[row] / small[row] for row in small if small[row] and large[row] and row != "answers checked"}
    exponents = {row: math.log(ratio, ratios["stop events"]) for row, ratio in ratios.items()}
    return table | {"ratio": ratios, "exponent": exponents}


def compare(table: Table, other: Path) -> Table:
    """Adds ratios to another program's figures, and their geometric means."""
    ratios = [
        ("shortcuts, times as fast", "shortcuts_s", "shortcuts, s", 1),
        ("shortcuts, times as many", "event_shortcuts", "event shortcuts", -1),
        ("walks and index, times as fast", "ch_core_buckets_s", "walks and index, s", 1),
        ("query, times as fast", "query_us", "query mean, µs", 1),
        ("MR, times as fast as its query", "query_us", "MR mean, µs", 1),
        ("less walking, times as long as its query", "query_us", "less walking mean, µs", -1),
    ]
    theirs = {line["network"]: line for line in csv.DictReader(other.read_text().splitlines())}
    means = {}
    for title, field, row, power in ratios:
        names = [name for name in table if row in table[name] and theirs.get(name, {}).get(field)]
        for name in names:
            table[name][title] = (float(theirs[name][field]) / table[name][row]) ** power
        if len(names) > 1:
            means[title] = statistics.geometric_mean(table[name][title] for name in names)
    return table | {"geometric mean": means} if means else table


TABLES: dict[str, tuple[Callable[[list[Network]], Table], str, list[str]]] = {
    "builds": (builds, "Builds, on one thread", CITIES),
    "queries": (queries, "Queries, on one thread", CITIES),
    "kinds": (kinds, "Kinds of query, on one thread", CITIES[:1]),
    "riders": (riders, "MR and less walking, on one thread", CITIES),
    "threads": (threads, "Two threads against one", CITIES),
    "cpus": (cpus, "CPU paths, on one thread", CITIES[:3]),
    "growth": (growth, "Growth, built on two threads", list(COUNTRY_SCALES)),
}
PARTS = [*TABLES, "serving", "live", "rolling", "import_growth"]


def run_script(name: str) -> object:
    """Returns what the script printed: its JSON, or else its lines."""
    debian_python = "/usr/bin/python3"  # another one would not see the gRPC module
    output = subprocess.check_output([debian_python, HERE / f"{name}.py"], text=True)
    print(output, end="", flush=True)
    try:
        return json.loads(output)
    except ValueError:
        return output.splitlines()


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, metavar="PART", help="default: all")
    parser.add_argument("--networks", nargs="+", metavar="NAME", help="in place of each table's own")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/networks", help="has NAME/ or NAME.tar.xz")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep networks, stores and reports here")
    parser.add_argument("--reuse", action="store_true", help="take build times from the reports that --keep holds")
    parser.add_argument("--against", type=Path, metavar="CSV", help="add ratios to builds, queries and riders")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the figures here, after each part")
    options = parser.parse_args()
    if options.reuse and not options.keep:
        parser.error("--reuse needs --keep")
    if options.against and not options.against.is_file():
        parser.error(f"--against: there is no file {options.against}")
    return options


def main() -> None:
    options = parse_options()
    cpuinfo = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.partition(": ")[2] for line in cpuinfo if line.startswith("model name")), os.uname().machine)
    print(f"{model}, {CORES} cores", flush=True)
    results: dict[str, object] = {"machine": {"cpu": model, "cores": CORES}}
    networks: dict[str, Network] = {}
    with tempfile.TemporaryDirectory(prefix="ultra-bench-") as scratch:
        for part in options.parts:
            if part in TABLES:
                measure, title, own_names = TABLES[part]
                names = options.networks or own_names
                for name in set(names) - set(networks):
                    networks[name] = Network(name, options.data, options.keep or Path(scratch), options.reuse)
                table = measure([networks[name] for name in names])
                if options.against and part in ("builds", "queries", "riders"):
                    table = compare(table, options.against)
                results[part] = table
                print_table(title, table)
            else:
                results[part] = run_script(part)
            if options.json:
                options.json.write_text(json.dumps(results, indent=2, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"run.py: {error}")
