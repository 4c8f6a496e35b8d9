#!/usr/bin/env python3
"""Times rolling a city's window forward by a day against a full build, and prints JSON.

The date that is added must be like an earlier one, as it is in Porto with the defaults.
"""

import argparse
import json
import shutil
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from measure import BIN, ROOT, run_measured


def timed_build(store: Path, first: date, flags: list[str]) -> Any:
    """The build's report, with the process's whole time as `wall`."""
    report = store.with_suffix(".json")
    command = [str(BIN / "ultra-preprocessor"), "build", f"--store={store}", f"--from={first}", f"--report={report}"]
    start = time.perf_counter()
    run_measured(command + flags)
    return {"wall": time.perf_counter() - start, **json.loads(report.read_text())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    porto = ROOT.parent / "shared/cities/porto"
    parser.add_argument("--city", type=Path, default=porto, help="a folder with gtfs.zip and streets.osm.pbf")
    parser.add_argument("--from", dest="first", type=date.fromisoformat, default=date(2024, 11, 5))
    parser.add_argument("--days", type=int, default=14)
    parser.add_argument("--threads", type=int, help="default: all")
    options = parser.parse_args()
    flags = [f"--gtfs={options.city}/gtfs.zip", f"--osm={options.city}/streets.osm.pbf", f"--days={options.days}"]
    flags += [f"--threads={options.threads}"] if options.threads else []

    with tempfile.TemporaryDirectory() as work:
        full = timed_build(Path(work, "full"), options.first, flags)
        rolls = []
        for attempt in range(3):
            store = shutil.copytree(Path(work, "full"), Path(work, f"rolled-{attempt}"))
            rolls.append(timed_build(store, options.first + timedelta(days=1), flags))
    roll = sorted(rolls, key=lambda report: float(report["wall"]))[1]
    if roll["counts"]["slices_built"] or roll["counts"]["streets_built"]:
        raise SystemExit("The added date is like no earlier one: choose another --from, or more --days.")
    result = {
        "days": options.days,
        "slices": full["counts"]["slices_built"],
        "threads": full["threads"],
        "full_seconds": round(full["wall"], 3),
        "roll_seconds": round(roll["wall"], 3),
        "roll_share": round(roll["wall"] / full["wall"], 4),
        "full_phases": full["seconds"],
        "roll_phases": roll["seconds"],
    }
    print(json.dumps(result, indent=2))


if __name__ == "__main__":
    main()
