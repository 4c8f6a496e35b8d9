"""Renders the chart with helm. No command here uses a cluster, and none is told of one."""

import json
import os
import subprocess
from pathlib import Path

import yaml
from programs import PATIENCE, ROOT, SCRATCH

TOOLS = Path(os.environ["KUBERNETES_TOOLS"])
CHART = ROOT / "helm/ultra"
FEED = "https://example.org/gtfs.zip"

LEAST = {"image": {"repository": "ultra"}, "store": {"url": "s3://b/p"}, "regions": {"porto": {"gtfs": [FEED]}}}
EVERYTHING = yaml.safe_load(Path(__file__).with_name("everything.yaml").read_text())


def tool(name, *arguments, text="", succeeds=True):
    env = {"PATH": f"{TOOLS}/bin:{os.environ['PATH']}", "HOME": SCRATCH.name, "KUBECONFIG": os.devnull}
    done = subprocess.run([name, *arguments], input=text, env=env, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout if succeeds else done.stdout + done.stderr


class Objects(list):
    def __init__(self, text):
        super().__init__(filter(None, yaml.load_all(text, yaml.CSafeLoader)))

    def of(self, *kinds):
        return [found for found in self if found["kind"] in kinds]

    def names(self, kind):
        return sorted(found["metadata"]["name"] for found in self.of(kind))

    def name_of(self, kind, start):
        """For a Job or Pod, whose name ends in a digest."""
        [name] = [name for name in self.names(kind) if name.startswith(start)]
        return name

    def one(self, kind, name):
        [found] = [found for found in self.of(kind) if found["metadata"]["name"] == name]
        return found

    def pods(self):
        """The pods and pod templates, by their object's name."""
        workloads = self.of("Deployment", "Job", "Pod")
        return {found["metadata"]["name"]: found["spec"].get("template", found) for found in workloads}

    def pods_matching(self, labels):
        return sorted(name for name, pod in self.pods().items() if labels.items() <= pod["metadata"]["labels"].items())

    def container(self, name):
        [container] = self.pods()[name]["spec"]["containers"]
        return container


def template(values, *flags, release="ultra", succeeds=True):
    arguments = ["template", release, CHART, "--namespace=transit", "--values=-", *flags]
    return tool("helm", *arguments, text=json.dumps(values), succeeds=succeeds)


def render(values, *flags):
    return Objects(template(values, *flags))
