"""ultra-preprocessor serve: its config file, what makes it build, and the admin service."""

import hashlib
import json
import shutil
import threading
from datetime import date, timedelta

import grpc
import pytest
from api import connect, generated, refusal
from programs import PATIENCE, Process, free_port, run, wait_until
from publisher import replace_file
from query_server import QueryServer
from s3 import SLOW_DOWN
from stores import history, town_feed
from test_tls import make_authority
from town import FEW_LINES, FIRST_DATE, build, town_files
from web import Reply, WebServer

admin_pb2 = generated("ultra.v1.admin_pb2")
AdminStub = generated("ultra.v1.admin_pb2_grpc").AdminServiceStub
DATES = {"from": FIRST_DATE, "days": 1}


def feed_bytes(*options):
    return (town_files(*options) / "gtfs.zip").read_bytes()


class Service(QueryServer):
    """It logs its addresses, and serves health and metrics, as a query server does."""

    def __init__(self, *flags, env):
        ports = ("--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0")
        Process.__init__(self, "ultra-preprocessor", "serve", *ports, *flags, env=env)

    def call(self, method, credentials=None, **fields):
        with connect(self.address, credentials) as channel:
            request = getattr(admin_pb2, f"{method}Request")(**fields)
            reply = getattr(AdminStub(channel), method)(request, timeout=PATIENCE)
            return [step.build for step in reply] if method == "WatchBuild" else reply

    def refusal(self, method, **fields):
        return ": ".join(refusal(self.call, method, **fields))

    def ended(self, number, cause, outcome="published"):
        """Waits for a build's last log line."""
        entry = self.wait_for_log(f"build {number} ended")
        assert (entry["cause"], entry["outcome"]) == (cause, outcome), entry
        return entry


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def service(cleanup, tmp_path, store):
    def start(regions, *flags, store=store, env=None):
        config = tmp_path / "regions.json"
        config.write_text(json.dumps({"regions": regions}, default=str))
        common = ["--config", config, "--store", store, "--watch", 0.05, "--cache", tmp_path / "cache"]
        return cleanup.enter_context(Service(*common, *flags, env=env))

    return start


class Agency(WebServer):
    """An agency's web server, with a redirect to its feed."""

    def __init__(self):
        self.feed, self.has_etags, self.is_down = feed_bytes(), True, False
        super().__init__(self.answer)
        self.feed_url = f"{self.url}/latest?key=secret"

    def answer(self, request):
        feed = self.feed
        etag = f'"{hashlib.sha256(feed).hexdigest()}"'
        if self.is_down:
            return Reply(404)
        if request.path != "/feed":
            return Reply(302, headers={"Location": "/feed"})
        if not self.has_etags:
            return Reply(200, feed)
        return Reply(304) if request.headers["If-None-Match"] == etag else Reply(200, feed, {"ETag": etag})

    def wait_for_looks(self):
        seen = len(self.requests)
        wait_until(lambda: len(self.requests) > seen + 6)


@pytest.fixture
def agency(cleanup):
    return cleanup.enter_context(Agency())


def test_builds_each_region_as_build_would_and_follows_its_files(service, serve, store, tmp_path):
    feed, streets = town_feed(tmp_path / "feed"), town_files() / "streets.osm.pbf"
    first = {"gtfs": "feed", "osm": streets, "profile": ["walk", "bike"], "change-time": 90, **DATES}
    second = {"gtfs": [f"{name}={town_files() / 'gtfs.zip'}" for name in "ab"], "channel": "green", **DATES}
    url = f"tcp://127.0.0.1:{free_port()}"
    running = service({"default": first, "other": second}, "--announce", url, "--gc", "--keep", 0, "--min-age", 0)
    flags = ["--osm", streets, "--profile=walk", "--profile=bike", "--change-time=90", "--from", FIRST_DATE, "--days=1"]
    assert running.ended(1, "start")["snapshot"] == build(tmp_path / "by-hand", "--gtfs", feed, *flags)
    assert [running.ended(2, "start")["snapshot"]] == history(store, "green", "other")
    assert running.refusal("StartBuild").startswith("INVALID_ARGUMENT: region")

    server = serve(store, "--subscribe", url, "--poll", 3600)
    wait_until(
        lambda: (
            running.call("Promote", region="default", snapshot="live") and server.metric("ultra_announcements_total")
        )
    )
    replace_file(
        feed / "stop_times.txt", (town_feed(tmp_path / "later", "--shift", 60) / "stop_times.txt").read_bytes()
    )
    newer = running.ended(3, "sources")["snapshot"]
    server.wait_for_snapshot(newer)
    assert [one.id for one in running.call("ListSnapshots", region="default").snapshots] == [newer]
    assert running.metric("ultra_builds_total", region="default", outcome="published") == 2


def test_downloads_a_url_only_when_it_has_changed_and_outlives_its_faults(service, agency, store):
    agency.is_down = True
    regions = {"default": {"gtfs": agency.feed_url, **DATES}}
    running = service(regions)
    assert "cannot download gtfs.zip: HTTP 404" in running.ended(1, "start", "failed")["message"]
    agency.is_down = False
    assert running.wait_for_log("ended", outcome="published")["cause"] == "retry"
    running.stop()
    assert "secret" not in running.output

    agency.requests.clear()
    running = service(regions)
    first = running.ended(1, "start")["snapshot"]
    agency.wait_for_looks()
    assert all(request.headers["If-None-Match"] for request in list(agency.requests))
    agency.has_etags = False
    agency.wait_for_looks()
    agency.is_down = True
    running.wait_for_log("using the last copy")
    assert running.metric("ultra_download_failures_total") > 0
    agency.feed, agency.is_down = b"<html>Under maintenance</html>", False
    running.wait_for_log("this is a web page or XML, not a zip file; using the last copy")
    agency.feed = feed_bytes("--shift", 60)
    assert [running.ended(2, "sources")["snapshot"], first] == history(store)


def test_rolls_the_window_when_the_regions_date_changes(service, tmp_path):
    """The town's zone is swapped for one that is 24 hours ahead."""
    zone = tmp_path / "zones/Europe/Lisbon"
    zone.parent.mkdir(parents=True)
    shutil.copy("/usr/share/zoneinfo/Etc/GMT+12", zone)
    running = service({"default": {"gtfs": town_files() / "gtfs.zip", "days": 3}}, env={"TZDIR": zone.parents[1]})
    before = json.loads(running.call("WatchBuild", build_id=1)[-1].report_json)
    shutil.copy("/usr/share/zoneinfo/Etc/GMT-12", tmp_path / "ahead")
    (tmp_path / "ahead").replace(zone)
    running.ended(2, "date")
    after = json.loads(running.call("WatchBuild", build_id=2)[-1].report_json)
    moved = date.fromisoformat(after["first_date"]) - date.fromisoformat(before["first_date"])
    assert moved in (timedelta(1), timedelta(2))  # two if it really is midnight
    assert (len(after["days"]), after["counts"]["slices_built"], after["counts"]["streets_built"]) == (3, 0, 0)


def test_the_admin_service_builds_promotes_and_rolls_back(service, agency, store):
    running = service({"default": {"gtfs": agency.feed_url, **DATES}}, "--watch", 3600)
    first = running.call("WatchBuild")[-1].snapshot_id
    assert running.refusal("Rollback").startswith("NOT_FOUND: channel live has no earlier")

    agency.feed = feed_bytes("--without", "T1")
    held = running.call("WatchBuild", build_id=running.call("StartBuild").build.id)[-1]
    assert (held.state, held.cause, history(store)) == (admin_pb2.BUILD_STATE_HELD_BACK, "request", [first])
    assert "512 trips in place of 748" in held.error
    assert running.refusal("Promote", snapshot=held.snapshot_id).startswith("FAILED_PRECONDITION")
    assert running.call("Promote", snapshot=held.snapshot_id, channel="green").snapshot_id == held.snapshot_id
    assert running.call("Promote", snapshot="green", force=True).snapshot_id == history(store)[0] == held.snapshot_id
    assert running.call("Rollback").snapshot_id == first
    listed = running.call("ListSnapshots").snapshots
    assert {one.id: one.channels for one in listed} == {first: ["live"], held.snapshot_id: ["green"]}
    forced = running.call("WatchBuild", build_id=running.call("StartBuild", force=True).build.id)[-1]
    assert (forced.state, history(store)[0]) == (admin_pb2.BUILD_STATE_PUBLISHED, held.snapshot_id)

    assert running.refusal("WatchBuild", build_id=99).startswith("NOT_FOUND: build_id")
    assert running.refusal("ListSnapshots", region="nowhere").startswith("NOT_FOUND: region")
    assert running.refusal("Promote").startswith("INVALID_ARGUMENT")
    assert running.refusal("Rollback", channel="../x").startswith("INVALID_ARGUMENT")
    assert running.client.is_ready("ultra.v1.AdminService")


def test_a_restart_does_not_undo_a_rollback(service, agency, store):
    regions = {"default": {"gtfs": agency.feed_url, **DATES}}
    running = service(regions)
    good = running.ended(1, "start")["snapshot"]
    agency.feed = feed_bytes("--shift", 60)
    bad = running.ended(2, "sources")["snapshot"]
    running.call("Rollback")
    running.stop()
    running = service({"default": regions["default"] | {"days": 2}})
    assert "was rolled back" in running.ended(1, "start", "held_back")["message"] and history(store) == [good]
    running.call("Promote", snapshot=bad)
    running.stop()
    service({"default": regions["default"] | {"days": 2}}).ended(1, "start")


def test_streams_progress_to_a_bounded_number_of_callers(service, bucket, cleanup):
    gates = {"/recipes/": threading.Event(), "/snapshots/": threading.Event()}
    bucket.fault = lambda request: all(go.wait(PATIENCE) for key, go in gates.items() if key in request.path) and None
    env = bucket.env | {"ULTRA_S3_TIMEOUT": PATIENCE}
    running = service({"default": {"gtfs": town_files() / "gtfs.zip", **DATES}}, store=bucket.url, env=env)
    stub = AdminStub(cleanup.enter_context(connect(running.address)))
    streams = [stub.WatchBuild(admin_pb2.WatchBuildRequest(), timeout=PATIENCE) for _ in range(8)]
    for stream in streams:
        assert (
            next(step.build for step in stream if step.build.phase == "import").state == admin_pb2.BUILD_STATE_RUNNING
        )
    assert running.refusal("WatchBuild").startswith("RESOURCE_EXHAUSTED")
    queued = [running.call("StartBuild").build for _ in range(2)]
    assert [(one.id, one.state) for one in queued] == [(2, admin_pb2.BUILD_STATE_QUEUED)] * 2
    streams.pop().cancel()
    gates["/recipes/"].set()
    assert any(step.build.phase == "publish" for step in streams[0])
    gates["/snapshots/"].set()
    assert {list(stream)[-1].build.state for stream in streams} == {admin_pb2.BUILD_STATE_PUBLISHED}


def test_tries_again_while_the_store_fails_and_stops_while_it_stalls(service, bucket):
    bucket.fault = lambda _: SLOW_DOWN
    env = bucket.env | {"AWS_MAX_ATTEMPTS": 1, "ULTRA_S3_TIMEOUT": 3600}
    running = service({"default": {"gtfs": town_files() / "gtfs.zip", **DATES}}, store=bucket.url, env=env)
    assert "503" in running.ended(2, "retry", "failed")["message"]
    assert running.refusal("ListSnapshots").startswith("UNAVAILABLE")
    bucket.fault = None
    running.wait_for_log("ended", outcome="published")
    stalled, released = threading.Event(), threading.Event()
    bucket.fault = lambda _: stalled.set() or released.wait() and None
    running.call("StartBuild")
    assert stalled.wait(PATIENCE)
    running.stop()
    released.set()
    assert running.logs("cancelled")


def test_with_mutual_tls_only_known_callers_get_in(service, tmp_path_factory):
    ours, theirs = (make_authority(tmp_path_factory.mktemp("authority")) for _ in range(2))
    regions = {"default": {"gtfs": town_files() / "gtfs.zip", **DATES}}
    running = service(regions, *ours.server_flags(), "--tls-client-ca", ours.ca)

    def showing(*files):
        return grpc.ssl_channel_credentials(ours.ca.read_bytes(), *(file.read_bytes() for file in files))

    for credentials in (None, showing(), showing(theirs.key, theirs.cert)):
        assert running.refusal("StartBuild", credentials=credentials).startswith("UNAVAILABLE")
    assert running.call("StartBuild", credentials=showing(ours.key, ours.cert)).build.id == 2


def test_listens_on_loopback_by_default():
    assert "listens (default: 127.0.0.1:" in run("ultra-preprocessor", "serve", "--help").stdout


@pytest.mark.parametrize(
    "regions, hint",
    [
        ('{"a":\n{"gtfs": "x",}}', "regions.json line 2"),
        ('{"a": {"gtfs": "x"}, "a": {"gtfs": "y"}}', "duplicate"),
        ("{}", "1 to 256 regions"),
        ('{"a": []}', "region a: expected an object"),
        ('{"../a": {"gtfs": "x"}}', "is not a region name"),
        ('{"a": {"gtfs": "x", "dayz": 3}}', "region a: dayz: there is no such key"),
        ('{"a": {"gtfs": "x", "days": "3"}}', "days: expected a whole number from 1 to 400"),
        ('{"a": {"gtfs": [1]}}', "gtfs: expected a text"),
        ('{"a": {"gtfs": ["x", "y"]}}', "NAME=SOURCE"),
        ('{"a": {"gtfs": "file:///x"}}', "https:// URL"),
        ('{"a": {"gtfs": {"uri": "http://127.0.0.1/"}}}', 'gtfs: expected {"name"'),
        ('{"a": {"gtfs": {"url": "feed.zip"}}}', "gtfs: url: expected an http"),
        ('{"a": {"gtfs": {"url": "http://127.0.0.1/", "headers": {"X": 1}}}}', "gtfs: headers: expected"),
        ('{"a": {"gtfs": {"url": "http://127.0.0.1/", "headers": {"X": "${NO_KEY}"}}}}', "X: the variable NO_KEY"),
        ('{"a": {"gtfs": "x", "publish-early": "yes"}}', "publish-early: expected true or false"),
        ('{"a": {"osm": "x"}}', "either --gtfs or --network"),
    ],
)
def test_refuses_a_wrong_config_and_names_the_place(tmp_path, store, regions, hint):
    config = tmp_path / "regions.json"
    config.write_text(f'{{"regions": {regions}}}')
    flags = ["--config", config, "--store", store, "--listen", "127.0.0.1:0"]
    assert hint in run("ultra-preprocessor", "serve", *flags, "--log-format=text", code=1).stderr


def test_reads_past_a_byte_order_mark(tmp_path, store):
    config = tmp_path / "regions.json"
    config.write_text('{"regions": {"a": []}}', encoding="utf-8-sig")
    flags = ["--config", config, "--store", store, "--listen", "127.0.0.1:0"]
    assert "region a: expected an object" in run("ultra-preprocessor", "serve", *flags, code=1).stderr


def test_logs_a_feed_that_ends_before_the_dates_do(service):
    feed = town_files() / "gtfs.zip"
    running = service({"ending": {"gtfs": feed, "from": "2040-12-31", "days": 2}, "lasting": {"gtfs": feed, **DATES}})
    running.ended(2, "start")
    [entry] = running.logs("to 2040-12-31")
    assert (entry["level"], entry["region"], entry["code"]) == ("warning", "ending", "feed_ends_sooner")


def early_region(feed):
    return {"gtfs": feed, "publish-early": True, **DATES}


def slow_date_counts(running):
    return {one.id: one.slow_date_count for one in running.call("ListSnapshots", region="default").snapshots}


def test_shortcuts_give_way_to_another_regions_timetable(service, store, tmp_path):
    feed = town_files() / "gtfs.zip"
    running = service({"default": early_region(feed), "other": early_region(feed)}, "--watch", 3600)
    early = running.ended(1, "start")["snapshot"]
    running.ended(2, "start")
    filled = running.ended(3, "fill")["snapshot"]
    assert slow_date_counts(running) == {early: 1, filled: 0}
    assert history(store) == [build(tmp_path / "by-hand", "--gtfs", feed, "--from", FIRST_DATE, "--days", 1)]


def test_fills_in_a_held_back_early_snapshot_once_it_is_promoted(service, store):
    old = build(store, "--gtfs", town_files() / "gtfs.zip", "--from", FIRST_DATE, "--days", 1)
    running = service({"default": early_region(town_files(*FEW_LINES) / "gtfs.zip")})
    running.call("Promote", snapshot=running.ended(1, "start", "held_back")["snapshot"], force=True)
    filled = running.ended(2, "fill")["snapshot"]
    assert (history(store), slow_date_counts(running)[filled]) == ([filled, old], 0)
