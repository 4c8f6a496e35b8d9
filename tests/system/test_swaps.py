"""A server follows its channel under load, and outlives every fault of the store and of announcements."""

import hashlib
import re
import resource
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from api import Client, generated, router_pb2
from google.protobuf import json_format
from programs import PATIENCE, free_port, run, wait_until
from publisher import Announcer, point_channel, replace_file
from s3 import SLOW_DOWN
from town import FIRST_DATE, build, town_flags
from web import HANG_UP, Reply

Manifest = generated("ultra.v1.snapshot_pb2").Manifest
OFTEN, NEVER = ("--poll", 0.05), ("--poll", 86400)


@pytest.fixture(scope="module")
def releases(tmp_path_factory):
    """A store with two snapshots, and the answer that each gives to the default request."""
    store, answers = tmp_path_factory.mktemp("releases"), {}
    for shift in 0, 120:
        snapshot = build(store, *town_flags("--shift", shift))
        trip = ("--from", "stop:harbour", "--to", "stop:observatory", "--depart", f"{FIRST_DATE} 08:00")
        printed = run("ultractl", "route", "--store", store, *trip, "--json").stdout
        answers[snapshot] = json_format.Parse(printed, router_pb2.RouteResponse())
    old, new = answers.values()
    assert old.journeys != new.journeys
    return store, answers


@pytest.fixture
def town(releases, tmp_path):
    """A copy of that store, with the old snapshot live. `slice` is an object that only the new one has."""
    store, answers = shutil.copytree(releases[0], tmp_path / "store"), releases[1]
    old, new = answers
    point_channel(store, old)
    manifest = store / "default/snapshots" / new
    only_new = store / "default/objects" / Manifest.FromString(manifest.read_bytes()).days[0].slices[0].sha256
    return SimpleNamespace(store=store, answers=answers, old=old, new=new, manifest=manifest, slice=only_new)


@pytest.fixture
def announcer():
    with closing(Announcer()) as socket:
        yield socket


def expect_failure(server, town, reason):
    assert server.wait_for_log("cannot load", error=reason, serving=town.old)["level"] == "error"
    wait_until(lambda: server.metric("ultra_load_failing") == 1)
    assert server.metric("ultra_load_failures_total") > 0
    assert server.client.is_ready()
    assert server.client.route() == town.answers[town.old]


def expect_healing(server, town):
    server.wait_for_snapshot(town.new)
    server.wait_for_log("loading works again")
    wait_until(lambda: server.metric("ultra_load_failing") == 0)
    assert server.client.route() == town.answers[town.new]


def footprint(server):
    process = Path("/proc", str(server.popen.pid))
    kilobytes = int(re.search(r"RssAnon:\s*(\d+)", (process / "status").read_text())[1])
    return kilobytes, (process / "maps").read_text().count("/objects/"), len(list((process / "fd").iterdir()))


def test_100_swaps_under_load_fail_no_call_mix_no_answer_and_keep_no_memory(serve, town, announcer, tmp_path):
    flags = ("--subscribe", announcer.url, *NEVER, "--threads", 2)
    env = {"ASAN_OPTIONS": "quarantine_size_mb=1"}  # or freed memory would count
    replicas = [serve(town.store, *flags, *more, env=env) for more in ((), ("--cache", tmp_path / "cache"))]
    for replica in replicas:
        announcer.wait_for(replica)
    done, seen, mapped = threading.Event(), {}, footprint(replicas[0])[1]

    def keep_calling(client):
        while not done.is_set():
            reply = client.route()
            assert reply == town.answers[reply.snapshot_id]
            seen[client] = reply.snapshot_id

    def swap_to(snapshot):
        point_channel(town.store, snapshot)
        announcer.announce(snapshot)
        wait_until(lambda: [*seen.values()] == [snapshot] * 4 or any(c.done() and c.result() for c in callers))

    def swap_and_measure(swaps):
        for snapshot in [town.new, town.old] * (swaps // 2):
            swap_to(snapshot)
        return [footprint(replica) for replica in replicas]

    def wait_for_swaps(count):
        wait_until(lambda: all(r.metric("ultra_swaps_total", cause="announcement") == count for r in replicas))

    with ThreadPoolExecutor(4) as pool:
        callers = [pool.submit(keep_calling, Client(replica.address)) for replica in replicas * 2]
        try:
            early, late = swap_and_measure(30), swap_and_measure(70)
        finally:
            done.set()
    for caller in callers:
        caller.result()
    wait_for_swaps(100)
    for replica, before, after in zip(replicas, early, late, strict=True):
        assert after[0] < before[0] + 4096
        assert after[2] < before[2] + 10
        assert footprint(replica)[1] == mapped > 0
        assert replica.metric("ultra_load_failures_total") == 0


def test_a_real_publisher_reaches_a_server_that_was_dialling(serve, town):
    url = f"tcp://127.0.0.1:{free_port()}"
    server = serve(town.store, "--subscribe", url, *NEVER)

    def is_told():  # the publisher listens only briefly, which a starved server can miss
        assert build(town.store, *town_flags("--shift", 120), "--announce", url) == town.new
        return server.metric("ultra_swaps_total", cause="announcement")

    wait_until(is_told)
    assert server.client.route() == town.answers[town.new]


def flip_a_bit(content):
    return content[:100] + bytes([content[100] ^ 4]) + content[101:]


DAMAGE = {"flipped": flip_a_bit, "cut": lambda content: content[:-1], "missing": None}


@pytest.mark.parametrize(
    "part, damage, cached",
    [("slice", damage, cached) for damage in DAMAGE for cached in (False, True)]
    + [("manifest", "flipped", False), ("manifest", "missing", False)],
)
def test_outlives_a_damaged_snapshot(serve, town, tmp_path, part, damage, cached):
    server = serve(town.store, *OFTEN, *(("--cache", tmp_path / "cache") if cached else ()))
    path = getattr(town, part)
    sound = path.read_bytes()
    path.unlink()
    if DAMAGE[damage]:
        path.write_bytes(DAMAGE[damage](sound))
    point_channel(town.store, town.new, town.old)
    expect_failure(server, town, path.name)
    replace_file(path, sound)
    expect_healing(server, town)


def test_outlives_a_newer_format_and_a_damaged_channel(serve, town):
    server = serve(town.store, *OFTEN)
    manifest = Manifest.FromString(town.manifest.read_bytes())
    manifest.format_version += 1
    future = hashlib.sha256(manifest.SerializeToString()).hexdigest()[:16]
    town.manifest.with_name(future).write_bytes(manifest.SerializeToString())
    point_channel(town.store, future, town.old)
    expect_failure(server, town, "upgrade")
    expect_failure(serve(town.store), town, "upgrade")  # a replica that starts now takes the one before
    point_channel(town.store, "../../elsewhere")
    expect_failure(server, town, "channel is damaged")
    point_channel(town.store, town.new)
    expect_healing(server, town)


def test_outlives_a_cache_at_its_limit(serve, town, tmp_path):
    server = serve(town.store, *OFTEN, "--cache", tmp_path / "cache", "--cache-size", 2)
    ballast = tmp_path / "cache/objects/ballast"
    ballast.write_bytes(bytes(2 << 20))
    point_channel(town.store, town.new)
    expect_failure(server, town, "is full")
    ballast.unlink()
    expect_healing(server, town)


def test_outlives_a_cache_disk_that_fills_up_mid_write(serve, town, tmp_path):
    server = serve(town.store, "--poll", 0.2, "--cache", tmp_path / "cache")
    limits = resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, (town.slice.stat().st_size - 1, limits[1]))
    point_channel(town.store, town.new)
    expect_failure(server, town, "into the cache")
    resource.prlimit(server.popen.pid, resource.RLIMIT_FSIZE, limits)
    expect_healing(server, town)
    assert not list(tmp_path.glob("cache/objects/.*"))


def test_a_poll_makes_up_for_a_lost_announcement(serve, town, announcer):
    server = serve(town.store, "--subscribe", announcer.url, *OFTEN)
    point_channel(town.store, town.new, age=5000)
    assert server.wait_for_log("serving a snapshot", snapshot=town.new)["cause"] == "poll"
    assert server.metric("ultra_swaps_total", cause="poll") == 1
    assert server.client.route() == town.answers[town.new]
    wait_until(lambda: 5000 <= server.metric("ultra_snapshot_age_seconds") < 6000)


def test_a_subscriber_probes_its_silent_connection(serve, town, announcer):
    announcer.wait_for(serve(town.store, "--subscribe", announcer.url, *NEVER))
    port = int(announcer.url.rsplit(":", 1)[1])
    established_with_keepalive = rf"0100007F:{port:04X} 01 \S+ 02:"
    assert re.search(established_with_keepalive, Path("/proc/net/tcp").read_text())


def test_ignores_bad_announcements_and_still_hears_good_ones(serve, town, announcer):
    server = serve(town.store, "--subscribe", announcer.url, *NEVER)
    announcer.wait_for(server)

    def expect(outcome, count, message):
        wait_until(lambda: server.metric("ultra_announcements_total", outcome=outcome) == count, outcome)
        server.wait_for_log(message)
        assert server.client.route() == town.answers[town.old]

    announcer.announce(town.old)
    expect("repeated", 1, "ignored a repeated announcement")
    announcer.announce(town.new)
    expect("stale", 1, "ignored a stale announcement")
    announcer.send(b"")
    announcer.send(b"\xff" * 100)
    announcer.announce("../../elsewhere\n")
    expect("garbage", 3, "not an announcement")
    announcer.send(bytes(100000))  # over the limit, which costs the connection
    announcer.wait_for(server)
    announcer.close()
    announcer.open()
    announcer.wait_for(server)
    point_channel(town.store, town.new)
    announcer.announce(town.new)
    wait_until(lambda: server.metric("ultra_announcements_total", outcome="new") == 1)
    assert server.client.route() == town.answers[town.new]


def test_restarts_from_its_cache_while_a_mounted_store_is_gone(serve, town, tmp_path):
    flags = (town.store, *OFTEN, "--cache", tmp_path / "cache")
    serve(*flags).kill()
    away = town.store.rename(tmp_path / "away")
    server = serve(*flags)
    expect_failure(server, town, "live")
    point_channel(away, town.new)
    away.rename(town.store)
    expect_healing(server, town)


@pytest.fixture
def s3_town(town, bucket):
    """The same store in a bucket."""
    for path in town.store.glob("default/*/*"):
        if path.parent.name != "recipes":
            bucket.write(str(path.relative_to(town.store)), path.read_bytes())
    return town


def point_bucket(bucket, town, snapshot):
    point_channel(town.store, snapshot)
    bucket.write("default/channels/live", (town.store / "default/channels/live").read_bytes())


def stall(_):
    time.sleep(PATIENCE)
    return HANG_UP


S3_FAULTS = {
    "down": (lambda _: HANG_UP, "returned nothing"),
    "503": (lambda _: SLOW_DOWN, "HTTP 503 SlowDown"),
    "slow": (stall, "Timeout"),
    "cut": (lambda _: Reply(200, b"x", {"Content-Length": 2}), "partial file"),
}


@pytest.mark.parametrize("name", S3_FAULTS)
def test_outlives_a_fault_of_s3_and_fetches_only_what_it_lacks(serve, s3_town, bucket, name):
    town, (fault, reason) = s3_town, S3_FAULTS[name]
    server = serve(
        bucket.url, *OFTEN, env=bucket.env | {"AWS_MAX_ATTEMPTS": 2 - (name == "slow"), "ULTRA_S3_TIMEOUT": 1}
    )
    had = {request.path for request in bucket.requests if "/objects/" in request.path}
    bucket.requests.clear()
    bucket.fault = fault
    point_bucket(bucket, town, town.new)
    expect_failure(server, town, reason)
    bucket.fault = None
    expect_healing(server, town)
    fetched = {request.path for request in bucket.requests if "/objects/" in request.path}
    assert fetched and had and not fetched & had


def test_restarts_from_its_cache_while_s3_is_down(serve, s3_town, bucket):
    serve(bucket.url, env=bucket.env).kill()
    bucket.fault = lambda _: HANG_UP
    point_bucket(bucket, s3_town, s3_town.new)
    server = serve(bucket.url, *OFTEN, env=bucket.env | {"AWS_MAX_ATTEMPTS": 1})
    expect_failure(server, s3_town, "live")
    bucket.fault = None
    expect_healing(server, s3_town)


def test_starts_from_its_cache_and_stops_without_waiting_for_a_stalled_s3(serve, s3_town, bucket):
    serve(bucket.url, env=bucket.env).stop()
    bucket.fault = stall
    server = serve(bucket.url, env=bucket.env | {"ULTRA_S3_TIMEOUT": 3600})
    assert server.client.route() == s3_town.answers[s3_town.old]
    server.stop()
