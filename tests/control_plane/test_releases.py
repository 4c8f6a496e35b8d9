"""The chart and k8s/example against real admission, validation and controllers."""

import itertools
import json

import pytest
from programs import ROOT, wait_until

CHART, FIRST_CHART = ROOT / "helm/ultra", ROOT / "tests/data/ultra-0.1.0.tgz"
FEED = "https://feeds.invalid/gtfs.zip"
VALUES = {
    "image": {"repository": "ultra", "tag": "1"},
    "store": {"url": "s3://timetables/ultra", "secret": "keys"},
    "regions": {
        "city": {"gtfs": [FEED], "green": True, "query": {"tls": {"secret": "certificate"}}},
        "land": {"gtfs": [FEED], "shards": 2},
    },
}
DEPLOYMENTS = ["ultra-city", "ultra-city-green", "ultra-land", "ultra-preprocessor"]
NUMBERS = itertools.count()


def image_of(pod):
    return pod["spec"]["containers"][0]["image"]


class Namespace:
    """It enforces `restricted`. Admission only warns of a template that would fail that, so a warning fails too."""

    def __init__(self, cluster):
        self.cluster, self.name = cluster, f"test-{next(NUMBERS)}"
        labels = {f"pod-security.kubernetes.io/{mode}": "restricted" for mode in ("enforce", "warn")}
        self.apply({"apiVersion": "v1", "kind": "Namespace", "metadata": {"name": self.name, "labels": labels}})
        wait_until(lambda: self.get("serviceaccounts"), "the default account")

    def run(self, *command, text="", succeeds=True):
        done = self.cluster.attempt(*command, f"--namespace={self.name}", text=text)
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        assert not succeeds or "warning" not in done.stderr.lower(), done.stderr
        return done.stdout if succeeds else done.stderr

    def helm(self, verb, chart, *flags, values=VALUES):
        return self.run("helm", verb, "ultra", chart, "--values=-", *flags, text=json.dumps(values))

    def apply(self, manifests, *flags, **options):
        text = manifests if isinstance(manifests, str) else json.dumps(manifests)
        return self.run("kubectl", "apply", "--filename=-", *flags, text=text, **options)

    def get(self, kind):
        group = {"deployments": "apis/apps", "jobs": "apis/batch"}.get(kind, "api")
        return json.loads(self.cluster.read(f"/{group}/v1/namespaces/{self.name}/{kind}"))["items"]

    def names(self, kind):
        return sorted(found["metadata"]["name"] for found in self.get(kind))

    def wait_for_pods(self, image, workloads=DEPLOYMENTS, shards=2):
        """Until each Deployment wants that image and has a pod of it, and a Job has all of its own."""

        def are_there():
            pods = [pod["metadata"] for pod in self.get("pods") if image_of(pod) == image]
            owners = [owner for pod in pods for owner in pod.get("ownerReferences", [])]
            deployments = {owner["name"].rsplit("-", 1)[0] for owner in owners if owner["kind"] == "ReplicaSet"}
            return deployments == set(workloads) and sum(owner["kind"] == "Job" for owner in owners) == shards

        assert {image_of(found["spec"]["template"]) for found in self.get("deployments")} == {image}
        wait_until(are_there, f"the pods of {image}")


@pytest.fixture
def namespace(cluster):
    return Namespace(cluster)


def test_the_namespace_refuses_a_pod_that_is_not_restricted(namespace):
    assert "violates PodSecurity" in namespace.run("kubectl", "run", "plain", "--image=ultra", succeeds=False)


def test_installs_with_feed_keys_from_a_secret_and_uninstalls(namespace):
    namespace.run("kubectl", "create", "secret", "generic", "feed-keys", "--from-literal=KEY=hidden")
    land = {"gtfs": [{"url": FEED, "headers": {"X-Key": "${KEY}"}}], "shards": 2}
    values = VALUES | {"feeds": {"secret": "feed-keys"}, "regions": VALUES["regions"] | {"land": land}}
    numbers = "image.tag=3,query.podAnnotations.port=9090,shards.nodeSelector.spot=true,query.tolerations[0].value=1"
    notes = namespace.helm("install", CHART, f"--set={numbers},query.tolerations[0].key=a", values=values)
    namespace.wait_for_pods("ultra:3")
    [job] = namespace.names("jobs")
    assert f"job/{job}\n" in notes

    def live_replicas():
        return [found["spec"]["replicas"] for found in namespace.get("deployments")] == [2, 1, 2, 1]

    wait_until(live_replicas, "the autoscalers")
    with_keys = [pod["metadata"]["labels"] for pod in namespace.get("pods") if "feed-keys" in json.dumps(pod)]
    assert sorted(labels["app.kubernetes.io/component"] for labels in with_keys) == ["preprocessor", "shard", "shard"]
    everything = namespace.run("kubectl", "get", "all,configmaps", "-ojson")
    everything += namespace.run("helm", "get", "all", "ultra")
    assert "${KEY}" in everything and "hidden" not in everything

    namespace.run("kubectl", "create", "job", "--from=cronjob/ultra-land-shards", "now")
    namespace.wait_for_pods("ultra:3", shards=4)
    namespace.run("helm", "uninstall", "ultra")
    kinds = "all,configmaps,networkpolicies,poddisruptionbudgets"
    wait_until(lambda: not namespace.get("pods"), "the pods to go")
    wait_until(lambda: not namespace.run("kubectl", "get", kinds, "--output=name"), "the other objects to go")


@pytest.mark.parametrize("flags", [[], ["--server-side=false"]], ids=["as helm 4 applies", "as helm 3 does"])
def test_upgrades_from_the_first_chart_and_rolls_back(namespace, flags):
    namespace.helm("install", FIRST_CHART, *flags)
    namespace.wait_for_pods("ultra:1")
    jobs = [namespace.names("jobs")]
    for change in (["--set=image.tag=2"], []):  # --reuse-values leaves out the values that the chart has gained
        namespace.run("helm", "upgrade", "ultra", CHART, "--reuse-values", *change, *flags)
        namespace.wait_for_pods("ultra:2")
        jobs.append(namespace.names("jobs"))
    assert len({name for [name] in jobs}) == 3
    namespace.run("helm", "rollback", "ultra", 1, *flags)
    namespace.wait_for_pods("ultra:1")
    assert namespace.names("jobs") == jobs[0]


def test_templates_can_be_applied_again_with_another_image_or_any_other_change(namespace):
    first = namespace.helm("template", FIRST_CHART)
    namespace.apply(first)
    for tag in (2, 3):
        namespace.apply(namespace.helm("template", CHART, f"--set=image.tag={tag}"))
        namespace.wait_for_pods(f"ultra:{tag}")
    namespace.apply(namespace.helm("template", CHART, "--set=image.tag=3"))
    assert len(namespace.names("jobs")) == 3
    others = "regions.land.shards=3,query.nodeSelector.pool=web,query.tls.secret=other,image.pullSecrets={pull}"
    namespace.apply(namespace.helm("template", CHART, f"--set=image.tag=4,{others}"))
    namespace.wait_for_pods("ultra:4", shards=3)
    assert "field is immutable" in namespace.apply(first.replace("ultra:1", "ultra:5"), succeeds=False)


def test_the_longest_names_still_give_pods(namespace):
    region = "x" * (48 - len("ultra--shards"))
    namespace.helm("install", CHART, values=VALUES | {"regions": {region: {"gtfs": [FEED], "shards": 11}}})
    namespace.wait_for_pods("ultra:1", [f"ultra-{region}", "ultra-preprocessor"], shards=11)


def test_the_plain_manifests_are_admitted(namespace):
    namespace.run("kubectl", "apply", "--kustomize", ROOT / "k8s/example")
    image = image_of(namespace.get("deployments")[0]["spec"]["template"])
    namespace.wait_for_pods(image, ["ultra-default", "ultra-preprocessor"], shards=0)
