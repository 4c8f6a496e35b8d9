"""Publishers that are killed, that race each other, or that meet gc."""

import fcntl
import itertools
import shutil
import signal
import subprocess
import threading
import time

import pytest
from programs import PATIENCE, command_line, environment, wait_until
from stores import add_extra_trips, contents, ctl, history, ids_in, report_of, town_feed
from town import FIRST_DATE, build, town_flags
from web import HANG_UP


def is_write(request):
    return request.method == "PUT" and "/locks/" not in request.path


def test_a_publisher_killed_at_each_step_in_a_folder_harms_no_server_and_is_resumed(town_store, tmp_path, serve):
    """strace kills it as it is about to rename its n-th file into place."""
    feed, store = town_feed(tmp_path / "feed", "--shift", 60), shutil.copytree(town_store, tmp_path / "store")
    add_extra_trips(feed, 20241031)
    flags = ["--gtfs", feed, "--from", FIRST_DATE, "--days", 2]
    old, server = history(store), serve(store, "--poll", 0.01)
    new = build(tmp_path / "undisturbed", *flags)
    resumed = []
    for step in itertools.count(1):
        for key in contents(store).keys() - contents(town_store).keys():
            (store / key).unlink()
        killer = ["strace", "-o/dev/null", "-etrace=/^rename", f"-einject=/^rename:signal=KILL:when={step}"]
        command = killer + command_line("ultra-preprocessor", ["build", "--store", store, *flags])
        env = environment({"ASAN_OPTIONS": "detect_leaks=0"})  # the leak checker cannot run under a tracer
        done = subprocess.run(command, env=env, capture_output=True, timeout=PATIENCE)
        if done.returncode == 0:
            break
        assert done.returncode == -signal.SIGKILL, done.stderr
        assert history(store) == old == [server.client.route().snapshot_id]
        ctl(store, "verify")
        ctl(store, "gc")
        report = report_of("--store", store, *flags, "--channel", "resumed")
        assert report["snapshot_id"] == new
        resumed.append((report["counts"]["streets_reused"], report["counts"]["slices_reused"]))
    # Object and recipe for the streets; the days and arrive-by timetables that are new, and the catalog; object and
    # recipe for each of four slices; the manifest, the channel.
    assert resumed == [(0, 0)] * 2 + [(1, 0)] * 7 + [(1, 1)] * 4 + [(1, 2)] * 4
    server.wait_for_snapshot(new)
    assert server.logs(level="warning") + server.logs(level="error") == []


def test_a_publisher_killed_after_each_write_to_s3_harms_no_server(bucket, serve, start, tmp_path):
    """Each run gets one write further than the last. The one killed at the channel leaves its lease behind."""
    old = build(bucket.url, *town_flags(), env=bucket.env)
    server = serve(bucket.url, "--poll", 0.2, "--cache", tmp_path / "server-cache", env=bucket.env)
    flags, done_before = town_flags("--shift", 60), set()

    def kill_at_a_new_write(request):
        if not is_write(request) or request.path in done_before:
            return None
        done_before.add(request.path)
        if "/channels/" not in request.path:
            bucket.forward(request)
        publishers[-1].popen.kill()
        return HANG_UP

    bucket.fault, publishers = kill_at_a_new_write, []
    while not any("/channels/" in path for path in done_before):
        lease = 4 if any("/snapshots/" in path for path in done_before) else 600
        env = bucket.env | {"ULTRA_S3_LEASE": lease}
        publishers.append(start("ultra-preprocessor", "build", "--store", bucket.url, *flags, env=env))
        if publishers[-1].wait(code=None) != -signal.SIGKILL:
            assert "ran out" in publishers[-1].output  # a busy machine can outlast so short a lease
        assert ids_in(bucket.read("default/channels/live")) == [old] == [server.client.route().snapshot_id]
    assert {path.split("/")[4] for path in done_before} == {"objects", "recipes", "snapshots", "channels"}
    assert len(bucket.list("default/locks/channels/")) == 1
    report = report_of("--store", bucket.url, *flags, env=bucket.env)
    assert report["counts"]["slices_built"] == 0 and bucket.list("default/locks/channels/") == []
    server.wait_for_snapshot(report["snapshot_id"])


@pytest.mark.parametrize("kind", ["folder", "s3"])
def test_publishers_at_once_lose_no_release_while_gc_runs(request, tmp_path, start, kind):
    bucket = request.getfixturevalue("bucket") if kind == "s3" else None
    store, env = (bucket.url, bucket.env) if bucket else (tmp_path, {})
    build(store, *town_flags(), env=env)
    variants = [town_flags("--shift", shift) for shift in (60, 120, 180)]
    publishers = [start("ultra-preprocessor", "build", "--store", store, *flags, env=env) for flags in variants]
    while any(publisher.popen.poll() is None for publisher in publishers):
        ctl(store, "gc", "--min-age", 0, env=env)
        time.sleep(0.2)
    for publisher in publishers:
        publisher.wait()
    releases = ids_in(bucket.read("default/channels/live")) if bucket else history(store)
    assert len(set(releases)) == 4
    assert sorted(ctl(store, "verify", env=env).stdout.splitlines()) == [f"{one}  ok" for one in sorted(releases)]


class Pause:
    """Holds the first request that matches, until `go` is set."""

    def __init__(self, matches):
        self.matches, self.reached, self.go = matches, threading.Event(), threading.Event()

    def __call__(self, request):
        if self.matches(request) and not self.reached.is_set():
            self.reached.set()
            self.go.wait(PATIENCE)


def test_a_second_publisher_waits_for_the_first_to_move_the_channel(bucket, start):
    def publisher(shift):
        flags = town_flags("--shift", shift)
        return start("ultra-preprocessor", "build", "--store", bucket.url, *flags, env=env)

    env = bucket.env | {"ULTRA_S3_TIMEOUT": PATIENCE}
    bucket.fault = pause = Pause(lambda request: is_write(request) and "/channels/" in request.path)
    first = publisher(0)
    assert pause.reached.wait(PATIENCE)
    second = publisher(60)
    wait_until(lambda: "waiting for another process" in second.output)
    pause.go.set()
    first.wait(), second.wait()
    newer, older = ids_in(bucket.read("default/channels/live"))
    assert older in first.output and newer in second.output


def test_gc_leaves_a_build_under_way_alone(bucket, start):
    env = bucket.env | {"ULTRA_S3_TIMEOUT": PATIENCE}
    bucket.fault = pause = Pause(lambda request: is_write(request) and "/snapshots/" in request.path)
    publisher = start("ultra-preprocessor", "build", "--store", bucket.url, *town_flags(), env=env)
    assert pause.reached.wait(PATIENCE)
    assert "under way" in ctl(bucket.url, "gc", "--min-age", 0, env=env).stdout
    pause.go.set()
    publisher.wait()
    ctl(bucket.url, "verify", env=env)


def test_a_promotion_that_gc_overtakes_moves_no_channel(town_store, tmp_path, start):
    store = shutil.copytree(town_store, tmp_path / "store")
    spare = build(store, *town_flags("--shift", 60), "--channel", "green")
    with (store / "default/locks/channels").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        promotion = start("ultractl", "promote", spare, "--store", store)
        wait_until(lambda: "waiting for another process" in promotion.output)
        for key in contents(store).keys() - contents(town_store).keys():
            if "/objects/" in key:
                (store / key).unlink()
    promotion.wait(code=1)
    assert "is incomplete" in promotion.output and history(store) == history(town_store)
