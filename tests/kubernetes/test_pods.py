"""The rendered containers' own commands, variables, config and probes, as local processes."""

import re
import subprocess
from datetime import date, timedelta

import grpc
import pytest
from chart import LEAST, render
from pods import Pod, Release
from programs import wait_until
from town import town_files
from web import Reply, WebServer

MORNING = f"{date.today() + timedelta(days=1)}T08:00:00Z"
FEED_KEY = "not-a-key"


class Feeds(WebServer):
    def __init__(self):
        self.folder = town_files()
        super().__init__(self.answer)

    def answer(self, request):
        if request.path != "/streets.osm.pbf" and request.headers["X-Key"] != FEED_KEY:
            return Reply(401)
        return Reply(200, (self.folder / request.path[1:]).read_bytes())


@pytest.fixture
def feeds():
    with Feeds() as server:
        yield server


@pytest.fixture
def install(bucket, feeds, tmp_path, running):
    def prepare(query=(), **settings):
        feed = {"url": f"{feeds.url}/gtfs.zip", "headers": {"X-Key": "${FEED_KEY}"}}
        town = {"gtfs": [feed], "osm": f"{feeds.url}/streets.osm.pbf", "days": 4, **settings}
        values = LEAST | {
            "store": {"url": bucket.url, "endpoint": bucket.env["AWS_ENDPOINT_URL"], "secret": "keys"},
            "feeds": {"secret": "feed-keys"},
            "regions": {"town": town},
            "preprocessor": {"watchSeconds": 1},
            "query": {"drainSeconds": 0, **dict(query)},
            "monitoring": {"enabled": True},
        }
        keys = {name: bucket.env[name] for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")}
        return Release(render(values), {"keys": keys, "feed-keys": {"FEED_KEY": FEED_KEY}}, tmp_path, running)

    return prepare


def answer(client):
    reply = client.route(depart=MORNING)
    return reply.snapshot_id, reply.journeys[-1].arrival.seconds


def test_replicas_wait_for_a_snapshot_serve_it_and_swap_when_the_feed_changes(install, feeds):
    live = [{"url": f"{feeds.url}/live.pb", "headers": {"X-Key": "${FEED_KEY}"}}]
    release = install(
        {"env": {"ULTRA_POLL": 86400}}, changeTime=30, horizon=6, maxLoss=50, profiles=["walk", "bike:15"], live=live
    )
    replicas = [release.first["ultra-town"].run(), Pod(release, "ultra-town").run()]
    for pod in replicas:
        pod.wait_for("livenessProbe")
        assert not pod.passes("readinessProbe")
    assert not release.passes_helm_test()

    preprocessor = release.first["ultra-preprocessor"].run()
    preprocessor.wait_for("livenessProbe")
    for pod in replicas:
        pod.wait_for("readinessProbe")
    assert release.passes_helm_test()
    clients = [pod.client() for pod in replicas]
    [(first_id, first_arrival)] = set(map(answer, clients))
    assert len(clients[0].describe().regions[0].profiles) == 2

    feeds.folder = town_files("--shift", 60)  # with no polls, only an announcement can bring it
    wait_until(lambda: all(answer(client)[1] == first_arrival + 60 for client in clients), "the swap")
    assert first_id not in {answer(client)[0] for client in clients}
    wait_until(lambda: re.search(r'cause="announcement"\} [1-9]', replicas[0].metrics()), "the swap to be counted")
    assert all(pod.wrote_only_to_volumes() for pod in (preprocessor, *replicas))

    wait_until(lambda: clients[0].describe().regions[0].live_sources, "the overlay")
    wait_until(lambda: "ultra_live_trips_unmatched{" in preprocessor.metrics(), "the updater's report")
    pages = preprocessor.metrics() + replicas[0].metrics()
    for group in release.objects.of("PrometheusRule")[0]["spec"]["groups"]:
        for rule in group["rules"]:
            name, selector = re.search(r"(ultra_\w+)\{(.*?)\}", rule["expr"]).groups()
            samples = "".join(re.findall(rf"^{name}[{{ ].*", pages, re.MULTILINE))
            assert samples and all(f'{label}="{value}"' in samples for label, value in own_labels(selector))


def test_an_indexed_job_builds_a_region_in_shards_and_the_service_leaves_it_alone(install):
    release = install(shards=3)
    name = release.objects.name_of("Job", "ultra-town-shards-")
    job = release.objects.one("Job", name)["spec"]
    assert release.objects.one("CronJob", "ultra-town-shards")["spec"]["jobTemplate"]["spec"] == job
    assert (job["completionMode"], job["completions"]) == ("Indexed", 3)
    preprocessor = release.first["ultra-preprocessor"].run()
    first, second, last = (Pod(release, name, index) for index in range(3))
    first.run().process.wait()
    last.run()
    wait_until(lambda: "waiting for shard 1 of 3" in last.process.output, "the merge")
    second.run().process.wait()
    last.process.wait()

    server = release.first["ultra-town"].run()
    server.wait_for("readinessProbe")
    assert re.search(rf"Snapshot +{answer(server.client())[0]}", last.process.output)
    assert all(pod.wrote_only_to_volumes() for pod in (first, second, last))
    preprocessor.wait_for("livenessProbe")
    assert not preprocessor.process.logs("build 1 started")


def own_labels(selector):
    """Prometheus adds the others."""
    return [pair for pair in re.findall(r'(\w+)!?="(.*?)"', selector) if pair[0] not in ("namespace", "service")]


def test_green_serves_first_and_live_after_promotion_and_drains_on_stop(install):
    release = install({"drainSeconds": 3600, "env": {"ULTRA_POLL": 0.1}}, green=True)
    live, green, preprocessor = (
        release.first[f"ultra-{name}"].run() for name in ("town", "town-green", "preprocessor")
    )
    green.wait_for("readinessProbe")
    assert not live.passes("readinessProbe")

    assert preprocessor.execute(["ultractl", "promote", "green", "--region", "town"])
    live.wait_for("readinessProbe")
    expected = answer(green.client())
    assert '"name":"town"' in live.get("http", "/ultra.v1.RouterService/Describe")
    for pod in (live, green):
        pod.process.popen.terminate()
        wait_until(lambda pod=pod: not pod.passes("readinessProbe"), "draining")
        assert answer(pod.client()) == expected  # the test's end sends the second signal, which ends the delay


def test_live_data_reaches_both_the_green_and_the_live_servers(install, feeds):
    source = {"url": f"{feeds.url}/live.pb", "headers": {"X-Key": "${FEED_KEY}"}}
    release = install({"env": {"ULTRA_POLL": 0.1}}, green=True, live=[source], liveEverySeconds=1)
    live, green, preprocessor = (
        release.first[f"ultra-{name}"].run() for name in ("town", "town-green", "preprocessor")
    )
    green.wait_for("readinessProbe")
    assert preprocessor.execute(["ultractl", "promote", "green", "--region", "town"])
    for pod in green, live:
        pod.wait_for("readinessProbe")
        (known,) = wait_until(lambda pod=pod: pod.client().describe().regions[0].live_sources, "the overlay")
        assert not known.is_stale


def test_mutual_tls_keeps_the_probes_and_the_helm_test_working(install, tmp_path):
    release = install({"tls": {"secret": "certificate", "requireClientCertificate": True}})
    pod = release.first["ultra-town"]
    request = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out crt -subj /CN=ultra"
    )
    subprocess.run([*request.split(), "-addext", f"subjectAltName=IP:{pod.address}"], cwd=tmp_path, check=True)
    key, certificate = (tmp_path / "key").read_text(), (tmp_path / "crt").read_text()
    release.secrets["certificate"] = {"tls.key": key, "tls.crt": certificate, "ca.crt": certificate}

    pod.run().wait_for("livenessProbe")
    assert not pod.passes("readinessProbe")
    release.first["ultra-preprocessor"].run()
    pod.wait_for("readinessProbe")
    assert release.passes_helm_test()
    for credentials in (None, grpc.ssl_channel_credentials(certificate.encode())):
        with pytest.raises(grpc.RpcError, match="UNAVAILABLE"):
            pod.client(credentials).describe()
