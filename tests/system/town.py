"""The made-up town of deploy/demo_town.py, as input files and as snapshots."""

import json
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from programs import ROOT, SCRATCH, Variables, run

FIRST_DATE, LAST_DATE = "2024-10-30", "2024-10-31"
FEW_LINES = ("--without=T1", "--without=10")  # so few that the gates hold the feed back


@cache
def town_files(*options: object) -> Path:
    """A folder with gtfs.zip and streets.osm.pbf, which tests share and must not change."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    subprocess.run([sys.executable, ROOT / "deploy/demo_town.py", folder, *map(str, options)], check=True)
    return folder


def town_flags(*options: object) -> list[object]:
    """What ultra-preprocessor needs to read the town. The options are demo_town.py's."""
    folder = town_files(*options)
    return ["--gtfs", folder / "gtfs.zip", "--osm", folder / "streets.osm.pbf", "--from", FIRST_DATE, "--days", 2]


def build(store: object, *arguments: object, env: Variables | None = None) -> str:
    """Publishes a snapshot, and returns its id."""
    with tempfile.NamedTemporaryFile(dir=SCRATCH.name) as report:
        run("ultra-preprocessor", "build", "--store", store, "--report", report.name, *arguments, env=env)
        return str(json.loads(Path(report.name).read_text())["snapshot_id"])


def build_early(store: object, *arguments: object) -> str:
    """Publishes a snapshot that has no shortcuts yet, and returns its id. It is a merge whose shard never comes."""
    with tempfile.NamedTemporaryFile(dir=SCRATCH.name) as report:
        flags = ["--store", store, "--report", report.name, "--shards", 1, "--publish-early"]
        assert "lacks shard 0" in run("ultra-preprocessor", "merge", *flags, *arguments, code=1).stderr
        return str(json.loads(Path(report.name).read_text())["snapshot_id"])
