#!/usr/bin/env python3
"""Builds the libFuzzer targets in build-fuzz/, after an ordinary build in build/, and runs them from their seeds.

With no --seconds, each target makes a short run with a fixed seed. An input that fails is kept in
build-fuzz/findings/, and `build-fuzz/NAME_fuzz FILE` repeats the failure.
"""

import argparse
import gzip
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build-fuzz"
ORDINARY_BUILD = Path(os.environ.get("TEST_BUILD_DIR", HERE.parents[1] / "build")).resolve()
LIVE_STORE = BUILD / "live-store"
SHORT_RUNS = 3000
SCRATCH = "/dev/shm" if Path("/dev/shm").is_dir() else None  # every execution writes its input as files


def seed_tables(seed: str) -> dict[str, str]:
    files = re.split(r"^# (.*)\n", (HERE / "seeds" / seed).read_text(), flags=re.MULTILINE)
    return dict(zip(files[1::2], files[2::2], strict=True))


def write_saved_forms(tables: dict[str, str], corpus: Path) -> None:
    forms: dict[str, Callable[[str], bytes]] = {
        "clean": str.encode,
        "spreadsheet": lambda text: f"Title\n\n{text}".translate(str.maketrans(",.", ";,")).encode("cp1252"),
        "wide": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16-be"),
    }
    for form, save in forms.items():
        (corpus / form).write_bytes(b"".join(f"# {name}\n".encode() + save(text) for name, text in tables.items()))


def seed_gtfs(corpus: Path) -> None:
    tables = seed_tables("feed.txt")
    write_saved_forms(tables, corpus)
    with zipfile.ZipFile(corpus / "zip", "w") as archive:
        for name, text in tables.items():
            archive.writestr(zipfile.ZipInfo(f"feed/{name}"), text, zipfile.ZIP_DEFLATED)


def seed_plain(corpus: Path) -> None:
    write_saved_forms(seed_tables("network.txt"), corpus)


def seed_pbf(corpus: Path) -> None:
    """Most seeds are not compressed, so that a changed byte reaches the parser."""
    raw = "pbf,add_metadata=false,pbf_compression=none"
    forms = [("cat", "pbf"), ("cat", raw), ("cat", f"{raw},pbf_dense_nodes=false")]
    forms.append(("add-locations-to-ways --ignore-missing-nodes", raw))
    for number, (action, form) in enumerate(forms):
        files = [str(HERE / "seeds/streets.opl"), f"--output={corpus / str(number)}"]
        subprocess.run(["osmium", *action.split(), *files, f"--output-format={form}"], check=True)


def seed_snapshot(corpus: Path) -> None:
    scratch = corpus.parent
    for seed in ("feed.txt", "network.txt"):
        (scratch / seed).mkdir()
        for name, text in seed_tables(seed).items():
            (scratch / seed / name).write_text(text)
    subprocess.run(["osmium", "cat", HERE / "seeds/streets.opl", "-o", scratch / "streets.osm.pbf"], check=True)
    inputs = {
        "feed": ["--gtfs=feed.txt", "--osm=streets.osm.pbf", "--from=2021-03-27", "--days=1"],
        "network": ["--network=network.txt"],
    }
    for name, flags in inputs.items():
        command = [str(ORDINARY_BUILD / "bin/ultra-preprocessor"), "build", f"--store={name}", *flags]
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        region = scratch / name / "default"
        files = {path.name: path for path in sorted(region.glob("objects/*"))}
        files |= {"manifest": next(region.glob("snapshots/*")), "channel": region / "channels/live"}
        parts = (struct.pack("<64sI", key.encode(), f.stat().st_size) + f.read_bytes() for key, f in files.items())
        (corpus / name).write_bytes(b"".join(parts))


def seed_live(corpus: Path) -> None:
    """Also builds the snapshot that the messages are for."""
    sys.path.append(str(HERE.parent / "system"))
    import realtime as rt

    (feed := corpus.parent / "feed").mkdir()
    for name, text in seed_tables("feed.txt").items():
        (feed / name).write_text(text)
    shutil.rmtree(LIVE_STORE, ignore_errors=True)
    flags = [f"--store={LIVE_STORE}", f"--gtfs={feed}", "--from=2021-03-27", "--days=2", "--arrive-by=mr"]
    subprocess.run([ORDINARY_BUILD / "bin/ultra-preprocessor", "build", *flags], check=True, capture_output=True)
    eight, day = 1616828400, "20210327"
    own_calls = rt.call("B", both={"time": eight}), rt.call("E", arrival={"time": eight + 600, "scheduled_time": eight})
    moved = rt.call(1, rt.NO_DATA, stop_time_properties={"assigned_stop_id": "E", "pickup_type": 1})
    words = rt.text(("<p>Caf&eacute; &#38;</p><style>a</style>", "fr-BE"), ("https://example.org", None))
    selector = {"agency_id": "V", "route_id": "R", "route_type": 3, "direction_id": 0, "stop_id": "S"}
    entities = [
        rt.update("t", moved, rt.call("B", both={"delay": 700}), rt.call(10, rt.SKIPPED), start_date=day, delay=-60),
        rt.update("w", rt.call("C", arrival={"time": (eight - 3000) * 1000}), start_time="06:32:00", timestamp=eight),
        rt.update(None, kind=rt.CANCELED, route_id="R", direction_id=0, start_time="08:00:00"),
        rt.update("new", *own_calls, kind=rt.NEW, route_id="Z", trip_properties={"trip_headsign": "Dock"}),
        rt.update("u", *own_calls, kind=rt.REPLACEMENT),
        rt.update(
            "x", kind=rt.DUPLICATED, trip_properties={"trip_id": "y", "start_date": day, "start_time": "9:00:00"}
        ),
        rt.alert("a", selector, {"stop_id": "C"}, effect=1, active_period={"start": eight, "end": eight + 900}),
        rt.alert("b", {"trip": {"trip_id": "w", "start_time": "06:15:00"}}, effect=1, header_text=words, url=words),
    ]
    for number, entity in enumerate(entities):
        (corpus / str(number)).write_bytes(rt.message(entity, timestamp=eight))
    (corpus / "all").write_bytes(rt.message(*entities, timestamp=eight))
    (corpus / "gzip").write_bytes(gzip.compress(rt.message(entities[0], timestamp=eight), mtime=0))


def seed_json(corpus: Path) -> None:
    for name, text in seed_tables("messages.txt").items():
        (corpus / name).write_text(f"{name}\n{text}", encoding="utf-8")


def seed_http(corpus: Path) -> None:
    def post(method: str, body: bytes, *headers: str) -> bytes:
        length = [] if "Transfer-Encoding: chunked" in headers else [f"Content-Length: {len(body)}"]
        lines = [f"POST /ultra.v1.RouterService/{method} HTTP/1.1", "Host: a", *headers, *length, "", ""]
        return "\r\n".join(lines).encode() + body

    json = "Content-Type: application/json"
    seeds = [
        post("Route", b"{}", json, "Connect-Timeout-Ms: 5", "Accept-Encoding: gzip;q=1", "Expect: 100-continue"),
        post("RouteStream", b"3;a=b\r\n{}\n\r\n2\r\n{}\r\n0\r\nA: b\r\n\r\n", json, "Transfer-Encoding: chunked"),
        post("RouteStream", gzip.compress(b"{}\n{}", mtime=0), json, "Content-Encoding: gzip"),
        post("RouteStream", b"\0\0\0\0\2{}" * 2, "Content-Type: application/connect+json"),
        b"GET /ultra.v1.RouterService/Route?encoding=json&base64=1&message=e30%3D HTTP/1.0\r\n\r\n",
    ]
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)


TARGETS = {"gtfs": seed_gtfs, "pbf": seed_pbf, "plain": seed_plain, "snapshot": seed_snapshot}
TARGETS |= {"http": seed_http, "json": seed_json, "live": seed_live}


def execute(name: str, arguments: list[str], **env: str) -> subprocess.CompletedProcess[str]:
    limits = ["-timeout=60", "-rss_limit_mb=1024", f"-artifact_prefix={BUILD}/findings/{name}-"]
    env = os.environ | {"G_SLICE": "always-malloc", "G_DEBUG": "fatal-warnings", "FUZZ_STORE": str(LIVE_STORE)} | env
    command = [str(BUILD / f"{name}_fuzz"), *limits, *arguments]
    return subprocess.run(command, env=env, stderr=subprocess.PIPE, text=True, errors="replace")


def fuzz(name: str, seconds: int | None) -> bool:
    length = [f"-max_total_time={seconds}"] if seconds else [f"-runs={SHORT_RUNS}", "-seed=1"]
    with tempfile.TemporaryDirectory(prefix="ultra-fuzz-", dir=SCRATCH) as scratch:
        corpus = Path(scratch) / "corpus"
        corpus.mkdir()
        TARGETS[name](corpus)
        # A seed that the reader refuses would leave most of the reader unvisited.
        result = execute(name, [str(seed) for seed in corpus.iterdir()], TMPDIR=scratch, FUZZ_MUST_ACCEPT="1")
        if result.returncode == 0:
            result = execute(name, [*length, str(corpus)], TMPDIR=scratch)
    done = re.search(r"^#(\d+)\tDONE +cov: (\d+)", result.stderr, re.MULTILINE)
    if result.returncode != 0 or not done:
        print(*re.findall(r"^(?!#\d).+", result.stderr, re.MULTILINE), f"{name}: FAILED", sep="\n", flush=True)
        return False
    print(f"{name}: {int(done[1]):,} executions reached {int(done[2]):,} edges and found nothing", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--targets", nargs="+", choices=list(TARGETS), default=list(TARGETS), help="default: all")
    parser.add_argument("--seconds", type=int, help="run each target this long, with a random seed")
    options = parser.parse_args()
    if not (ORDINARY_BUILD / "bin/ultra-preprocessor").exists():
        sys.exit(f"run.py: build Ultra in {ORDINARY_BUILD} first")
    settings = ["-DCMAKE_C_COMPILER=clang", f"-DULTRA_BUILD={ORDINARY_BUILD}", "--log-level=WARNING"]
    subprocess.run(["cmake", "-S", HERE, "-B", BUILD, "-G", "Ninja", *settings], check=True)
    subprocess.run(["cmake", "--build", BUILD, "--target", *(f"{name}_fuzz" for name in options.targets)], check=True)
    (BUILD / "findings").mkdir(exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(lambda name: fuzz(name, options.seconds), options.targets))) else 1


if __name__ == "__main__":
    sys.exit(main())
