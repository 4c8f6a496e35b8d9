"""Prometheus's own engine evaluates the alert rules."""

import json

import pytest
from chart import LEAST, render, tool

QUERY = 'namespace="transit", service="ultra-porto-headless", region="porto"'
BUILDS = 'namespace="transit", service="ultra-preprocessor", region="porto"'
DAYS_LEFT, FAILING = f"ultra_timetable_days_left{{{QUERY}}}", f"ultra_load_failing{{{QUERY}}}"
READY = f"ultra_ready{{{QUERY}}}"
STALE = f'ultra_live_stale{{{QUERY}, source="1"}}'
UNMATCHED = f'ultra_live_trips_unmatched{{{BUILDS}, source="1", reason="unknown_trip"}}'

# One sample a minute, for an hour.
HEALTHY = {
    READY: "1x60",
    DAYS_LEFT: "13x60",
    FAILING: "0x55 1x4",
    STALE: "0x57 1x2",
    UNMATCHED: "20x60",
    f'ultra_live_trips_matched{{{BUILDS}, source="1", kind="updated"}}': "80x60",
    f'ultra_calls_total{{{QUERY}, code="OK"}}': "0+100x60",
    f'ultra_builds_total{{{BUILDS}, outcome="published"}}': "0x30 1x30",
    FAILING.replace("porto-headless", "porto-green-headless"): "1x60",
    DAYS_LEFT.replace("transit", "staging"): "0x60",
}


@pytest.mark.parametrize(
    ("series", "alert"),
    [
        ({}, None),
        ({READY: "0x60"}, "UltraNotServing"),
        ({READY: "1x20"}, "UltraNotServing"),
        ({DAYS_LEFT: "2.5x60"}, "UltraTimetableRunningOut"),
        ({FAILING: "0x30 1x30"}, "UltraLoadsFailing"),
        ({STALE: "0x50 1x10"}, "UltraLiveDataStale"),
        ({UNMATCHED: "81x60"}, "UltraLiveDataUnmatched"),
        ({UNMATCHED.replace("unknown_trip", "superseded"): "81x60"}, None),
        ({f'ultra_calls_total{{{QUERY}, code="RESOURCE_EXHAUSTED"}}': "0+5x60"}, "UltraSheddingCalls"),
        ({f'ultra_builds_total{{{BUILDS}, outcome="held_back"}}': "0x30 1x30"}, "UltraBuildsFailing"),
    ],
)
def test_each_trouble_fires_its_alert_and_no_other(tmp_path, series, alert):
    [rules] = render(LEAST | {"monitoring": {"enabled": True}}).of("PrometheusRule")
    (tmp_path / "rules.json").write_text(json.dumps(rules["spec"]))
    firing = 'count by (alertname, namespace, region) (ALERTS{alertstate="firing"})'
    expected = [{"labels": f'{{alertname="{alert}", namespace="transit", region="porto"}}', "value": 1}]
    case = {
        "interval": "1m",
        "input_series": [{"series": name, "values": values} for name, values in (HEALTHY | series).items()],
        "promql_expr_test": [{"expr": firing, "eval_time": "60m", "exp_samples": expected if alert else []}],
    }
    (tmp_path / "test.json").write_text(json.dumps({"rule_files": ["rules.json"], "tests": [case]}))
    tool("promtool", "test", "rules", tmp_path / "test.json")
