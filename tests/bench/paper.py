#!/usr/bin/env python3
"""Makes the experiments of the ULTRA paper for one network, as Markdown tables and SVG plots."""

import argparse
import json
import os
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

from measure import BIN, Table, print_table
from plots import plot

EXPERIMENTS = ["preprocessing", "threads", "parameters", "speeds", "queries", "ranks", "caps"]
PASSED_ON = ["region", "date", "sample", "queries", "threads", "speeds", "speed"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder for the results")
    parser.add_argument("--network", help="a plain network")
    parser.add_argument("--gtfs", action="append", default=[], help="a GTFS feed; may be repeated")
    parser.add_argument("--osm", help="its streets")
    parser.add_argument("--date", help="YYYY-MM-DD (default: today, or the store's first)")
    parser.add_argument("--store", help="shortcuts are reused from here (default: OUT/store); it can be the only input")
    parser.add_argument("--region", help="the region in the store")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=EXPERIMENTS, help="the experiments to run")
    parser.add_argument("--sample", type=int, help="the published search takes every Nth source stop only")
    parser.add_argument("--queries", type=int, help="random queries for each figure (default: 1000)")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)), help="for preprocessing")
    parser.add_argument("--speeds", help="transfer speeds in km/h, with commas between (default: 1 to 140)")
    parser.add_argument("--speed", type=float, help="the speed of the network's own edges (default: 4.5)")
    arguments = parser.parse_args()
    if not (arguments.network or arguments.gtfs or arguments.store):
        parser.error("give --network, --gtfs or --store")
    arguments.store = arguments.store or arguments.out / "store"
    return arguments


def flags(**values: object) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value is not None]


def build(arguments: argparse.Namespace) -> None:
    given = flags(**{name: getattr(arguments, name) for name in ("store", "region", "network", "osm", "threads")})
    if arguments.gtfs:
        given += [*(f"--gtfs={feed}" for feed in arguments.gtfs), *flags(days=1, **{"from": arguments.date})]
        given.append("--arrive-by=mr")  # no experiment needs its shortcuts
    subprocess.run([BIN / "ultra-preprocessor", "build", *given], stdout=sys.stderr, check=True)


def run(experiment: str, arguments: argparse.Namespace) -> None:
    """Writes NAME.md, and a plot for each table whose rows are the steps of one quantity."""
    given = flags(**{name: getattr(arguments, name) for name in ["store", *PASSED_ON]})
    command = [str(BIN.parent / "tests/paper-experiment"), *given, experiment]
    tables = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    path = arguments.out / f"{experiment}.md"
    with path.open("w") as page, redirect_stdout(page):
        for number, table in enumerate(tables, 1):
            columns: Table = table["columns"]
            print_table(table["title"], columns)
            if "across" in table and columns:
                name = f"{experiment}-{number}.svg"
                (arguments.out / name).write_text(plot(table["title"], table["across"], columns))
                print(f"\nRows: {table['across']}.\n\n![{table['title']}]({name})")
            if "note" in table:
                print(f"\n{table['note']}")
    print(path.read_text(), end="", flush=True)


def main() -> None:
    arguments = parse_arguments()
    arguments.out.mkdir(parents=True, exist_ok=True)
    try:
        if arguments.network or arguments.gtfs:
            build(arguments)
        for experiment in arguments.only:
            run(experiment, arguments)
    except subprocess.CalledProcessError as failure:
        sys.exit(f"{Path(failure.cmd[0]).name} failed with status {failure.returncode}")
    finally:
        pages = [arguments.out / f"{experiment}.md" for experiment in EXPERIMENTS]
        report = "".join(page.read_text() for page in pages if page.exists())
        (arguments.out / "README.md").write_text("# The paper's experiments\n" + report)


if __name__ == "__main__":
    main()
