"""Looking into stores, and small feeds to fill them with."""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from programs import ROOT, SCRATCH, run
from town import town_files


def report_of(*arguments, command="build", code=0, env=None):
    with tempfile.NamedTemporaryFile(dir=SCRATCH.name) as report:
        run("ultra-preprocessor", command, "--report", report.name, *arguments, code=code, env=env)
        return json.loads(Path(report.name).read_text())


def ctl(store, *arguments, **options):
    return run("ultractl", *arguments, "--store", store, **options)


def contents(store):
    """Every file of a folder store, by its key."""
    return {str(path.relative_to(store)): path.read_bytes() for path in store.rglob("*") if path.is_file()}


def ids_in(channel_text):
    return [line.split()[0] for line in channel_text.decode().splitlines()]


def history(store, channel="live", region="default"):
    return ids_in((store / region / "channels" / channel).read_bytes())


def flipped(value):
    middle = len(value) // 2
    return value[:middle] + bytes([value[middle] ^ 4]) + value[middle + 1 :]


def town_feed(folder, *options):
    """Unpacks the town's feed, so that a test can change it."""
    with zipfile.ZipFile(town_files(*options) / "gtfs.zip") as archive:
        archive.extractall(folder)
    return folder


def small_network(folder):
    """A made-up plain network, with an eighth of its trips."""
    subprocess.run([sys.executable, ROOT / "tests/bench/country.py", folder, "--scale=0.01"], check=True)
    events = folder / "stop_events.csv"
    header, *rows = events.read_text().splitlines(keepends=True)
    events.write_text("".join([header, *(row for row in rows if int(row.split(",")[0]) % 8 == 0)]))
    return folder


def append(path, *rows):
    with path.open("a", newline="") as file:
        file.writelines(f"{row}\r\n" for row in rows)


def add_extra_trips(feed, *dates):
    """Gives each date (YYYYMMDD) one more trip, in the afternoon, so that it gets a slice of its own."""
    append(feed / "calendar_dates.txt", "service_id,date,exception_type", *(f"{date},{date},1" for date in dates))
    for minute, date in enumerate(dates, 11):
        append(feed / "trips.txt", f"T1,{date},x{date},Extra,")
        append(feed / "stop_times.txt", f"x{date},15:{minute}:00,15:{minute}:00,harbour,1")
        append(feed / "stop_times.txt", f"x{date},16:00:00,16:00:00,stadium,2")
