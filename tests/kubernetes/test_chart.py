"""What the chart renders, and what it refuses."""

import json
import re

import pytest
import yaml
from chart import EVERYTHING, FEED, LEAST, render, template
from programs import ROOT

FLEETS = ["ultra-75", "ultra-porto", "ultra-porto-green"]


@pytest.fixture(scope="module")
def objects():
    return render(EVERYTHING)


def region(**settings):
    return {"regions": {"porto": {"gtfs": [FEED], **settings}}}


def test_three_values_give_a_service_that_needs_no_custom_resources():
    kinds = "ConfigMap Deployment HorizontalPodAutoscaler NetworkPolicy Pod PodDisruptionBudget Service ServiceAccount"
    assert sorted({found["kind"] for found in render(LEAST)}) == kinds.split()


def test_each_selector_picks_its_own_pods_alone(objects):
    for found in objects.of("Service", "Deployment", "PodDisruptionBudget"):
        selector = found["spec"]["selector"]
        owner = found["metadata"]["name"].removesuffix("-headless")
        assert objects.pods_matching(selector.get("matchLabels", selector)) == [owner]


def test_live_fleets_are_scaled_by_their_autoscalers_and_green_is_one_pod(objects):
    assert objects.names("PodDisruptionBudget") == FLEETS[:2]
    scalers = [found["spec"] for found in objects.of("HorizontalPodAutoscaler")]
    bounds = {spec["scaleTargetRef"]["name"]: (spec["minReplicas"], spec["maxReplicas"]) for spec in scalers}
    assert bounds == {"ultra-75": (3, 40), "ultra-porto": (3, 6)}
    assert [objects.one("Deployment", name)["spec"].get("replicas") for name in FLEETS] == [None, None, 1]
    assert all(objects.one("Service", f"{name}-headless")["spec"]["clusterIP"] == "None" for name in FLEETS)


def test_a_region_overrides_common_values_even_with_zero_and_false(objects):
    paris, porto = objects.container("ultra-75"), objects.container("ultra-porto")
    assert paris["resources"] == {"requests": {"cpu": 1, "memory": "8Gi"}, "limits": {"cpu": 4}}
    assert "--drain-delay=0" in paris["args"] and not any("tls" in word for word in paris["args"])
    assert {"--drain-delay=30", "--max-connection-age=60"} < set(porto["args"])
    assert porto["resources"]["requests"]["memory"] == "1Gi"


def test_a_pod_may_live_until_it_has_drained(objects):
    for name in FLEETS:
        waits = [int(word.split("=")[1]) for word in objects.container(name)["args"] if word.startswith("--drain-")]
        assert len(waits) == 2 and objects.pods()[name]["spec"]["terminationGracePeriodSeconds"] > sum(waits)


def test_every_pod_is_locked_down(objects):
    for name, pod in objects.pods().items():
        assert pod["spec"]["securityContext"]["runAsNonRoot"]
        assert pod["spec"]["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert pod["spec"]["automountServiceAccountToken"] is pod["spec"]["enableServiceLinks"] is False
        assert objects.container(name)["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }


def test_only_builders_get_feed_keys_and_credentials_that_write(objects):
    for name, role in {
        "ultra-preprocessor": "writer",
        objects.name_of("Job", "ultra-75-shards-"): "writer",
        **dict.fromkeys(FLEETS, "reader"),
    }.items():
        secrets = [source["secretRef"]["name"] for source in objects.container(name)["envFrom"][1:]]
        assert secrets == [role, *(["feed-keys"] if role == "writer" else [])]
        account = objects.one("ServiceAccount", objects.pods()[name]["spec"]["serviceAccountName"])
        assert account["metadata"]["annotations"] == {"eks.amazonaws.com/role-arn": role}


def admitted(objects, policy):
    """For each port, the chart's own pods that may reach it, and the namespaces."""

    def peers(peer):
        if "podSelector" in peer:
            return objects.pods_matching(peer["podSelector"]["matchLabels"])
        return list(peer["namespaceSelector"]["matchLabels"].values())

    rules = objects.one("NetworkPolicy", policy)["spec"]["ingress"]
    return {port["port"]: sum(map(peers, rule["from"]), []) for rule in rules for port in rule["ports"]}


def test_network_policies_cover_every_server_and_admit_whom_they_must(objects):
    covered = [
        objects.pods_matching(found["spec"]["podSelector"]["matchLabels"]) for found in objects.of("NetworkPolicy")
    ]
    assert sorted(sum(covered, [])) == objects.names("Deployment")
    clients = [*objects.names("Pod"), "apps"]
    assert admitted(objects, "ultra-query") == {"grpc": clients, "http": clients, "metrics": ["monitoring"]}
    assert admitted(objects, "ultra-preprocessor") == {"announce": FLEETS, "metrics": ["monitoring"]}


def test_an_empty_list_of_peers_admits_nobody():
    objects = render(LEAST | {"networkPolicy": {"clients": [], "scrapers": []}})
    assert admitted(objects, "ultra-query") == dict.fromkeys(["grpc", "http"], objects.names("Pod"))


def test_each_server_is_scraped_once(objects):
    [monitor] = objects.of("ServiceMonitor")
    [endpoint] = monitor["spec"]["endpoints"]
    scraped = [
        pod
        for service in objects.of("Service")
        if monitor["spec"]["selector"]["matchLabels"].items() <= service["metadata"]["labels"].items()
        and any(port["name"] == endpoint["port"] for port in service["spec"]["ports"])
        for pod in objects.pods_matching(service["spec"]["selector"])
    ]
    assert sorted(scraped) == objects.names("Deployment")


@pytest.mark.parametrize(("kind", "port", "gateway"), [("GRPCRoute", "grpc", "public"), ("HTTPRoute", "http", "web")])
def test_a_route_leads_to_the_live_service(objects, kind, port, gateway):
    [route] = objects.of(kind)
    [backend] = route["spec"]["rules"][0]["backendRefs"]
    ports = {each["name"]: each["port"] for each in objects.one("Service", "ultra-porto")["spec"]["ports"]}
    assert (backend, route["spec"]["parentRefs"][0]["name"]) == ({"name": "ultra-porto", "port": ports[port]}, gateway)


def test_a_region_can_do_without_http(objects):
    assert [port["name"] for port in objects.one("Service", "ultra-75")["spec"]["ports"]] == ["grpc"]
    assert "--http" not in str(objects.container("ultra-75")["args"])
    assert {"--http=0.0.0.0:8080", "--cors-origin=*"} <= set(objects.container("ultra-porto")["args"])


def test_values_kept_from_a_chart_with_no_http_still_render():
    objects = render(LEAST | {"query": {"http": None}, "httpRoute": None})
    assert "--http" not in str(objects.container("ultra-porto")["args"])


def test_a_new_feed_restarts_the_preprocessor_and_a_new_store_restarts_all():
    before = render(LEAST).pods()

    def restarted(change):
        return sorted(name for name, pod in render(LEAST | change).pods().items() if pod != before[name])

    assert restarted(region(days=3)) == ["ultra-preprocessor"]
    assert restarted({"store": {"url": "s3://other"}}) == ["ultra-porto", "ultra-preprocessor"]


def test_shards_keep_to_a_zone_and_spend_no_retries_on_evictions():
    sharded = LEAST | region(shards=2)
    assert "timeZone" not in render(sharded).one("CronJob", "ultra-porto-shards")["spec"]
    spec = render(sharded, "--set=shards.timeZone=Europe/Lisbon").one("CronJob", "ultra-porto-shards")["spec"]
    assert spec["timeZone"] == "Europe/Lisbon"
    [rule] = spec["jobTemplate"]["spec"]["podFailurePolicy"]["rules"]
    assert (rule["action"], rule["onPodConditions"][0]["type"]) == ("Ignore", "DisruptionTarget")


def test_a_job_is_named_after_all_that_it_would_build_from():
    sharded = LEAST | region(shards=2)
    changes = ["image.tag=3", "regions.porto.shards=3", "regions.porto.days=5", "store.url=s3://c", "shards.env.A=b"]
    names = [render(sharded, f"--set={change}").name_of("Job", "ultra-porto-shards-") for change in changes]
    [same] = render(sharded).names("Job")
    assert len({same, *names}) == len(changes) + 1
    assert render(sharded, "--set=query.maxReplicas=3", f"--set=regions.other.gtfs={{{FEED}}}").names("Job") == [same]


@pytest.mark.parametrize("tag", [0, 3, 20241030, "1.10", "007", "12e34"])
def test_a_tag_may_look_like_a_number(tag):
    in_file = LEAST | {"image": {"repository": "ultra", "tag": tag}}
    for objects in (render(LEAST, f"--set=image.tag={tag}"), render(in_file)):
        assert {objects.container(name)["image"] for name in objects.pods()} == {f"ultra:{tag}"}


def test_numbers_and_truths_become_texts_where_kubernetes_wants_them():
    maps = ["query.podAnnotations", "query.nodeSelector", "query.serviceAccountAnnotations", "monitoring.labels"]
    flags = [f"--set={path}.port=9090000,{path}.on=true" for path in maps]
    flags.append("--set=query.tolerations[0].value=true,query.tolerations[0].tolerationSeconds=5")
    objects = render(LEAST, *flags, "--set=monitoring.enabled=true,store.secret=1")
    pod, account = objects.pods()["ultra-porto"], objects.one("ServiceAccount", "ultra-porto")["metadata"]
    labels = objects.of("ServiceMonitor")[0]["metadata"]["labels"]
    for texts in (pod["metadata"]["annotations"], pod["spec"]["nodeSelector"], account["annotations"], labels):
        assert (texts["port"], texts["on"]) == ("9090000", "true")
    assert pod["spec"]["tolerations"] == [{"value": "true", "tolerationSeconds": 5}]
    assert objects.container("ultra-porto")["envFrom"][1] == {"secretRef": {"name": "1"}}


def test_the_instance_role_is_off_unless_it_is_asked_for(objects):
    assert "ULTRA_S3_INSTANCE_ROLE" not in template(LEAST)
    assert objects.one("ConfigMap", "ultra-store")["data"]["ULTRA_S3_INSTANCE_ROLE"] == "true"


@pytest.mark.parametrize("key", ["gtfs", "osm", "live"])
def test_a_key_that_is_written_out_is_refused_and_not_shown(key):
    source = {"url": FEED, "headers": {"X-Key": "hidden"}}
    refusal = template(LEAST | region(**{key: source if key == "osm" else [source]}), succeeds=False)
    assert "X-Key would be kept in a ConfigMap" in refusal and "hidden" not in refusal


def test_a_region_may_publish_early():
    config = render(LEAST | region(publishEarly=True)).one("ConfigMap", "ultra-regions")["data"]["regions.json"]
    assert json.loads(config)["regions"]["porto"]["publish-early"] is True


def test_text_stays_text_and_numbers_stay_whole():
    url = "https://example.org/a.zip?key={{.Release.Name}}&b=\"'\\#<é>"
    env = {"A": 'x"\n- name: B $(HOME)', "ULTRA_CACHE_SIZE": 2000000, "ULTRA_THREADS": 3, "XDG_CACHE_HOME": "/x"}
    objects = render(LEAST | region(gtfs=[url], changeTime=0, maxLoss=0) | {"query": {"env": env}})
    config = json.loads(objects.one("ConfigMap", "ultra-regions")["data"]["regions.json"])
    assert config == {"regions": {"porto": {"gtfs": [url], "change-time": 0, "max-loss": 0, "channel": "live"}}}
    given = [(variable["name"], variable["value"]) for variable in objects.container("ultra-porto")["env"]]
    assert given == [(name, str(value).replace("$", "$$")) for name, value in env.items()]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"regions": {}}, "/regions"),
        ({"image": {}}, "/image/repository"),
        ({"store": {"url": "/a/folder"}}, "/store/url"),
        ({"qeury": {}}, "qeury"),
        ({"regions": {"Porto": {"gtfs": [FEED]}}}, "Porto"),
        (region(gtfs=["/data/gtfs.zip"]), "/regions/porto/gtfs/0"),
        (region(gtfs=[f"a={FEED}", FEED]), "/regions/porto/gtfs/1"),
        (region(gtfs=[f"a={FEED}", {"url": FEED}]), "/regions/porto/gtfs/1"),
        (region(gtfs=[{"uri": FEED}]), "uri"),
        ({"image": {"repository": "ultra", "tag": 1.1}}, "/image/tag"),
        (region(shards=0), "/regions/porto/shards"),
        ({"regions": {"x" * 40: {"gtfs": [FEED], "shards": 2}}}, "too long to name a Job"),
        (region(days=401), "/regions/porto/days"),
        (region(days=3) | {"monitoring": {"enabled": True}}, "days must be more than monitoring.minDaysLeft"),
        (region(query={"replicas": 3}), "replicas"),
        (region(query={"minReplicas": 11}), "regions.porto: query.minReplicas is more than"),
        (region(query={"tls": {"requireClientCertificate": True}}), "needs query.tls.secret"),
        (region(hostnames=["a.example.org"]), "needs grpcRoute.parentRefs"),
        (region(httpHostnames=["a.example.org"]), "needs httpRoute.parentRefs"),
        (region(query={"http": {"corsOrigins": ["https://example.org/app"]}}), "corsOrigins"),
        ({"regions": {"x" * 49: {"gtfs": [FEED]}}}, "at most 63 characters"),
        ({"regions": {"preprocessor": {"gtfs": [FEED]}}}, "two Services would be named ultra-preprocessor"),
        ({"regions": {"a": {"gtfs": [FEED], "green": True}, "a-green": {"gtfs": [FEED]}}}, "named ultra-a-green"),
        (
            {
                "regions": dict.fromkeys("ab", {"gtfs": [FEED], "hostnames": ["example.org"]}),
                "grpcRoute": {"parentRefs": [{"name": "public"}]},
            },
            "regions.b.hostnames: example.org already leads to a",
        ),
    ],
)
def test_wrong_values_are_refused_by_name(change, message):
    assert message in template(LEAST | change, succeeds=False)


def test_a_release_that_cannot_name_a_service_is_refused():
    assert "1.0-porto cannot name a Service" in template(LEAST, release="1.0", succeeds=False)


def test_the_values_in_the_manual_render():
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/kubernetes.md").read_text(), re.DOTALL)
    assert blocks
    for block in blocks:
        assert render(LEAST | yaml.safe_load(block)).of("Deployment")
