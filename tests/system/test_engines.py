"""The paper's other engines through the programs, and the command that makes its experiments."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest
from api import refusal
from programs import ROOT, environment, run
from town import FIRST_DATE, build, town_flags


@pytest.fixture(scope="module")
def full_store(tmp_path_factory):
    store = tmp_path_factory.mktemp("all-engines")
    build(store, *town_flags(), "--engines", "all")
    return store


def test_bench_gives_the_same_answers_with_every_engine(full_store, tmp_path):
    run("ultractl", "export", "--store", full_store, "--to", tmp_path)

    def answers(engine):
        flags = ("--queries", tmp_path / "queries.csv", "--answers", tmp_path / "found.csv", "--passes", 1)
        run("ultractl", "bench", "--store", full_store, "--engine", engine, *flags)
        rows = (tmp_path / "found.csv").read_text().splitlines()[1:]
        return [[pair.split(":") for pair in row.split(",")[3].split()] for row in rows]

    right = answers("tb")
    assert any(int(trips) > 1 for pareto in right for trips, _ in pareto)
    assert answers("raptor") == answers("mr") == right
    earliest = [[arrival for _, arrival in pareto[-1:]] for pareto in right]
    for engine in ("csa", "mcsa"):
        assert [[arrival for _, arrival in pareto] for pareto in answers(engine)] == earliest


@pytest.mark.parametrize("engine", ["raptor", "mr", "csa", "mcsa"])
def test_a_server_answers_with_the_engine_that_it_is_given(engine, full_store, town_server, serve):
    right = [journey.arrival for journey in town_server.client.route().journeys]
    found = serve(full_store, "--engine", engine).client.route().journeys
    assert len(right) > 1
    assert [journey.arrival for journey in found] == (right[-1:] if engine.endswith("csa") else right)


def test_an_engine_says_what_its_snapshot_lacks(town_store, serve):
    assert "--engines all" in refusal(serve(town_store, "--engine", "csa").client.route)[1]
    bench = run("ultractl", "bench", "--store", town_store, "--queries", "unread.csv", "--engine", "raptor", code=1)
    assert "--engines all" in bench.stderr


def test_unknown_engines_are_refused(tmp_path):
    assert "mcsa" in run("ultra-query", "--store", tmp_path, "--engine", "warp", code=2).stderr
    assert "warp" in run("ultra-preprocessor", "check", *town_flags(), "--engines", "warp", code=2).stderr


def test_one_command_makes_all_experiments(tmp_path):
    inputs = [*town_flags()[:4], "--date", FIRST_DATE]
    options = ["--out", tmp_path, "--sample=3", "--queries=20", "--threads=2", "--speeds=1,20"]
    subprocess.run([sys.executable, ROOT / "tests/bench/paper.py", *inputs, *options], env=environment(), check=True)
    report = (tmp_path / "README.md").read_text()
    for words in ("one source stop in 3", "| HL-RAPTOR |", "| TB* |", "witness limit", "geo-rank", "get no journey"):
        assert words in report
    plots = list(tmp_path.glob("*.svg"))
    assert {plot.stem.split("-")[0] for plot in plots} == {"threads", "parameters", "speeds", "ranks", "caps"}
    for plot in plots:
        assert f"({plot.name})" in report
        assert ElementTree.parse(plot).findall("{*}circle")
