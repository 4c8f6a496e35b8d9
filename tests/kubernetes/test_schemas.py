"""The chart and k8s/ are valid, and say the same."""

import json
import re
import shutil
from pathlib import Path

import kubernetes_validate
import pytest
import yaml
from chart import CHART, EVERYTHING, LEAST, TOOLS, Objects, render, tool
from programs import ROOT

OLDEST, NEWEST = "1.27", "1.37"
CUSTOM = ("GRPCRoute", "HTTPRoute", "ServiceMonitor", "PrometheusRule")


def validate_custom(objects, succeeds=True):
    script = Path(__file__).with_name("validate_custom.mjs")
    return tool("node", script, TOOLS, text=json.dumps(objects), succeeds=succeeds)


def example():
    return Objects(tool("kubectl", "kustomize", ROOT / "k8s/example"))


@pytest.mark.parametrize("values", [LEAST, EVERYTHING])
def test_helm_lint_passes(values):
    tool("helm", "lint", "--strict", CHART, "--values=-", text=json.dumps(values))


@pytest.mark.parametrize("version", [OLDEST, NEWEST])
def test_manifests_fit_the_kubernetes_schemas(version):
    for found in render(EVERYTHING) + example():
        if found["kind"] not in CUSTOM:
            kubernetes_validate.validate(found, version, strict=True)


def test_custom_resources_fit_their_schemas():
    objects = render(EVERYTHING).of(*CUSTOM)
    assert {found["kind"] for found in objects} == set(CUSTOM)
    validate_custom(objects)


def test_both_validators_notice_a_misspelt_field():
    objects = render(EVERYTHING)
    objects.container("ultra-porto")["readynessProbe"] = {}
    with pytest.raises(kubernetes_validate.ValidationError, match="readynessProbe"):
        kubernetes_validate.validate(objects.one("Deployment", "ultra-porto"), NEWEST, strict=True)
    route = objects.one("GRPCRoute", "ultra-porto")
    route["spec"]["rules"][0]["backendRefs"][0]["wieght"] = 1
    assert "wieght" in validate_custom([route], succeeds=False)


def test_the_fullest_test_values_leave_none_out():
    defaults = yaml.safe_load((CHART / "values.yaml").read_text())
    for section in defaults.keys() - {"regions"}:
        assert EVERYTHING[section].keys() == defaults[section].keys()
    region = json.loads((CHART / "values.schema.json").read_text())["definitions"]["region"]
    assert set().union(*EVERYTHING["regions"].values()) == region["properties"].keys()


def test_the_base_is_what_the_chart_gives(tmp_path):
    for folder in ("helm", "k8s"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    tool(tmp_path / "k8s/update.sh")
    for fresh in (tmp_path / "k8s/base").iterdir():
        assert (ROOT / "k8s/base" / fresh.name).read_text() == fresh.read_text(), "run k8s/update.sh"


def comparable(objects):
    """Leaves out each tool's own labels, and its way to restart pods when a ConfigMap changes."""
    objects = json.loads(re.sub(r'"(ultra-store|ultra-regions)-\w{10}"', r'"\1"', json.dumps(objects)))
    for found in objects:
        for label in ("helm.sh/chart", "app.kubernetes.io/managed-by"):
            found["metadata"].get("labels", {}).pop(label, None)
        if found["kind"] == "Deployment":
            found["spec"]["template"]["metadata"].pop("annotations", None)
        if found["kind"] == "ConfigMap":
            found["metadata"].pop("labels", None)
            found["data"] = {name: yaml.safe_load(text) for name, text in found["data"].items()}
    return {(found["kind"], found["metadata"]["name"]): found for found in objects if found["kind"] != "Pod"}


def test_the_example_overlay_equals_the_chart():
    assert comparable(example()) == comparable(render(yaml.safe_load((ROOT / "k8s/values.yaml").read_text())))
