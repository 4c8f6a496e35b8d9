#!/usr/bin/env python3
"""Measures `ultra-preprocessor check` on a feed and on several copies of it side by side, as one feed."""

import argparse
import csv
import io
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import BIN, MB, ROOT, print_table, run_measured

DEGREES_APART = 1


def copied_value(column: str, value: str, copy: int) -> str:
    if value and (column.endswith("_id") or column == "parent_station"):
        return f"{copy}-{value}"
    if value and column.endswith("_lon"):
        return f"{(float(value) + copy * DEGREES_APART + 180) % 360 - 180:.6f}"
    return value


def copied_rows(table: str, copies: int) -> Iterator[list[str]]:
    header, *rows = csv.reader(io.StringIO(table))
    yield header
    for copy in range(copies):
        for row in rows:
            yield [copied_value(column.strip(), value, copy) for column, value in zip(header, row, strict=False)]


def write_copies(feed: Path, copies: int, path: Path) -> None:
    with zipfile.ZipFile(feed) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            with io.TextIOWrapper(target.open(name, "w", force_zip64=True), "utf-8", newline="") as table:
                csv.writer(table).writerows(copied_rows(source.read(name).decode("utf-8-sig"), copies))


def measure(feed: Path, date: str) -> dict[str, float]:
    report = feed.with_suffix(".json")
    flags = [f"--gtfs={feed}", f"--from={date}", "--days=1", "--threads=1", f"--report={report}"]
    start = time.monotonic()
    peak_bytes = run_measured([str(BIN / "ultra-preprocessor"), "check", *flags])
    seconds = time.monotonic() - start
    counts = json.loads(report.read_text())["counts"]
    return {
        **{name.replace("_", " "): counts[name] for name in ("stops", "trips_read", "stop_events")},
        "time, s": seconds,
        "peak memory, MB": peak_bytes / MB,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    porto = ROOT.parent / "shared/cities/porto/gtfs.zip"
    parser.add_argument("feed", nargs="?", type=Path, default=porto, help="a zip file in UTF-8 (default: %(default)s)")
    parser.add_argument("--date", default="2024-10-30", help="default: %(default)s")
    parser.add_argument("--copies", type=int, default=10, help="default: %(default)s")
    options = parser.parse_args()
    if options.copies < 2:
        parser.error("--copies must be at least 2")
    columns = {}
    with tempfile.TemporaryDirectory(prefix="ultra-bench-") as scratch, ProcessPoolExecutor(1) as writer:
        for copies in (1, options.copies):
            path = Path(scratch) / f"{copies}.zip"
            # A program's peak includes the memory of the process that starts it, so this one stays small.
            writer.submit(write_copies, options.feed, copies, path).result()
            columns[f"{copies} times"] = measure(path, options.date)
    small, large = columns.values()
    print_table(
        "Import, on one thread", columns | {"ratio": {row: large[row] / small[row] for row in small if small[row]}}
    )


if __name__ == "__main__":
    try:
        main()
    except (OSError, zipfile.BadZipFile, subprocess.CalledProcessError) as error:
        sys.exit(f"import_growth.py: {error}")
