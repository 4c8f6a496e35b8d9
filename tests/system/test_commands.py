"""The command line that all programs share, and ultractl's bench, export and load."""

import csv
import json
import re
import signal
import socket
import subprocess

import pytest
from programs import BIN, ROOT, environment, run, wait_until
from town import FIRST_DATE, build, town_flags

PROGRAMS = ("ultra-preprocessor", "ultra-query", "ultractl")
TRIP = ("--from", "stop:harbour", "--to", "stop:observatory")


def flags_in(text):
    return set(re.findall(r"--[a-z][a-z-]+", text))


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_program_and_command_has_help_and_refuses_an_unknown_flag(program):
    assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", run(program, "--version").stdout)
    assert run(program, code=2).stdout == ""
    commands = re.findall(r"^  ([a-z]+) ", run(program, "--help").stdout, re.MULTILINE)
    for command in [[name] for name in commands] or [[]]:
        assert run(program, *command, "--help").stdout.startswith(" ".join(["Usage:", program, *command]))
        wrong = run(program, *command, "--no-such-flag", code=2)
        assert ("--no-such-flag" in wrong.stderr, "--help" in wrong.stderr, wrong.stdout) == (True, True, "")


@pytest.mark.parametrize(
    "command, flags",
    [
        (
            "ultra-preprocessor build",
            "--store --gtfs --osm --from --days --change-time --profile --threads --report --announce --force "
            "--network --region --channel",
        ),
        ("ultra-preprocessor serve", "--store"),
        ("ultra-query", "--store --listen --subscribe --poll --metrics --region --channel"),
        ("ultractl route", "--server --store --from --to --depart --json --region --channel"),
        ("ultractl bench", "--store --queries --engine --answers --passes --region --channel"),
        ("ultractl bench", "--less-walking --slack --max-walking"),
        ("ultractl export", "--store --date --to --region --channel"),
        *((f"ultractl {name}", "--store --region") for name in ("snapshots", "promote", "rollback", "verify", "gc")),
    ],
)
def test_keeps_the_flags_that_scripts_rely_on(command, flags):
    assert flags_in(flags) <= flags_in(run(*command.split(), "--help").stdout)


def test_the_manual_lists_the_servers_flags():
    rows = re.findall(r"^\| `--.*?` \|", (ROOT / "docs/serving.md").read_text(), re.MULTILINE)
    listed = flags_in(run("ultra-query", "--help").stdout) - {"--help", "--version", "--some-flag"}
    assert flags_in("".join(rows)) == listed


@pytest.mark.parametrize(
    "words, hint",
    [
        ("ultra-query --store", "--store needs a value"),
        ("ultra-query --store s --listen 50051", "HOST:PORT"),
        ("ultra-query --store s --poll nan", "--poll"),
        ("ultra-query --store s --threads 0", "from 1 to"),
        ("ultra-query --store s --region ../up", "region name"),
        ("ultra-query --store s --region a --region a", "twice"),
        ("ultra-query --store s extra", "extra"),
        ("ultractl fly", "fly"),
        ("ultractl route --from stop:a --to stop:b", "--server or --store"),
        ("ultractl describe --store s --server 127.0.0.1:0", "not both"),
        ("ultractl describe --server nowhere", "HOST:PORT"),
        ("ultractl route --store s --from 41.1;8.6 --to stop:b", "LAT,LON"),
        ("ultractl route --store s --from nan,0 --to stop:b", "--from"),
        ("ultractl route --store s --from stop:a --to stop:b --depart 2024-02-30T08:00", "--depart"),
        ("ultractl bench --store s --queries q --engine warp", "warp"),
        ("ultractl bench --store s --queries q --kinds --less-walking", "--kinds"),
        ("ultractl export --store s --to t --date tomorrow", "YYYY-MM-DD"),
        ("ultractl load", "--server"),
    ],
)
def test_wrong_usage_exits_with_2_and_says_why(words, hint):
    assert hint in run(*words.split(), code=2).stderr


def test_variables_stand_in_for_flags_and_flags_win(serve, town_store, town_server, tmp_path):
    variables = {"ULTRA_STORE": town_store, "ULTRA_DEPART": f"{FIRST_DATE} 08:00", "ULTRA_JSON": "true"}
    expected = run("ultractl", "route", *TRIP, env=variables).stdout
    assert len(json.loads(expected)["journeys"]) == 3
    for flag, ignored in [
        (("--store", town_store), {"ULTRA_STORE": tmp_path, "ULTRA_SERVER": "not an address"}),
        (("--server", town_server.address), {"ULTRA_STORE": tmp_path}),
    ]:
        assert run("ultractl", "route", *TRIP, *flag, env=variables | ignored).stdout == expected
    server = serve(town_store, "--threads", 3, env={"ULTRA_THREADS": 5, "ULTRA_QUEUE": 7})
    assert (server.metric("ultra_workers"), server.metric("ultra_queue_limit")) == (3, 7)
    for command, variable in ("ultra-query", "ULTRA_DRAIN_DELAY"), ("ultra-preprocessor build", "ULTRA_CHANGE_TIME"):
        assert variable in run(*command.split(), env={"ULTRA_STORE": tmp_path, variable: "long"}, code=2).stderr


def test_a_failure_exits_with_1_and_names_its_place(town_store, tmp_path):
    assert str(tmp_path) in run("ultractl", "describe", "--store", tmp_path, code=1).stderr
    query = ("ultra-query", "--listen", "127.0.0.1:0", "--store")
    assert "not a folder" in run(*query, __file__, code=1).stderr
    assert "cannot subscribe" in run(*query, town_store, "--subscribe", "nonsense", code=1).stderr
    export = ("ultractl", "export", "--store", town_store, "--to")
    assert FIRST_DATE in run(*export, tmp_path, "--date", "2030-01-01", code=1).stderr
    assert __file__ in run(*export, __file__, code=1).stderr
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert f"{address}: UNAVAILABLE" in run("ultractl", "describe", "--server", address, code=1).stderr
        deaf.listen()
        late = run("ultractl", "describe", "--server", address, "--timeout", 0.05, code=1)
        assert f"{address}: DEADLINE_EXCEEDED" in late.stderr
    with open("/dev/full", "w") as full:
        describe = [BIN / "ultractl", "describe", "--store", town_store]
        done = subprocess.run(describe, stdout=full, stderr=subprocess.PIPE, text=True, env=environment())
    assert (done.returncode, done.stderr.count("\n"), "cannot write" in done.stderr) == (1, 1, True)


def test_bench_writes_pareto_sets_and_reports_its_best_pass(tmp_path):
    tables = {
        "vertices": "vertex,lat,lon,stop_id,buffer\n0,1,1,a,0\n1,1,1.1,b,10\n2,1,1.2,c,0\n3,1,1.3,,0\n",
        "edges": "from,to,seconds\n0,1,500\n1,2,500\n",
        "stop_events": "trip,vertex,arrival,departure\n0,0,100,100\n0,1,200,200\n1,1,210,210\n1,2,300,300\n",
        "queries": "source,target,departure\n0,2,100\n0,2,101\n0,3,0\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    build(tmp_path / "store", "--network", tmp_path)
    queries, answers = tmp_path / "queries.csv", tmp_path / "answers.csv"
    bench = ("ultractl", "bench", "--store", tmp_path / "store", "--queries", queries)
    report = json.loads(run(*bench, "--engine", "tb", "--answers", answers, "--passes", 2).stdout)
    assert answers.read_text() == "source,target,departure,pareto\n0,2,100,0:1100 1:700 2:300\n0,2,101,0:1101\n0,3,0,\n"
    assert (report["queries"], report["journeys"], report["passes"]) == (3, 4, 2)
    assert 0 < report["p50_us"] <= report["p99_us"] >= report["mean_us"] > 0
    assert 0 < report["scratch_bytes"] < 10 << 20
    for flags, first_two in [
        (["--less-walking"], ["2:300:0 1:700:500 0:1100:1000", "0:1101:1000"]),
        (["--less-walking", "--slack", 400], ["2:300:0 1:700:500", "0:1101:1000"]),
        (["--less-walking", "--max-walking", 499], ["2:300:0", ""]),
        (["--max-walking", 500], ["1:700 2:300", ""]),
    ]:
        run(*bench, *flags, "--answers", answers)
        assert [row.split(",")[3] for row in answers.read_text().splitlines()[1:]] == [*first_two, ""]
    queries.write_text("source,target,departure\n0,4,0\n")
    assert "line 2" in run(*bench, code=1).stderr


def test_an_exported_network_gives_the_same_answers(tmp_path):
    network = tmp_path / "network"
    build(tmp_path / "feed", *town_flags(), "--change-time", 0)
    run("ultractl", "export", "--store", tmp_path / "feed", "--date", FIRST_DATE, "--to", network)
    build(tmp_path / "plain", "--network", network)
    answers = []
    for store in "feed", "plain":
        flags = ("--queries", network / "queries.csv", "--answers", tmp_path / "answers.csv", "--passes", 1)
        run("ultractl", "bench", "--store", tmp_path / store, *flags)
        answers.append((tmp_path / "answers.csv").read_text())
    assert answers[0] == answers[1]
    assert answers[0].count(" 2:") > 10


def test_export_writes_the_change_time_as_each_stops_buffer(town_store, tmp_path):
    run("ultractl", "export", "--store", town_store, "--to", tmp_path)
    stops = [row for row in csv.DictReader((tmp_path / "vertices.csv").read_text().splitlines()) if row["stop_id"]]
    assert (len(stops), {row["buffer"] for row in stops}) == (14, {"60"})


def test_load_counts_what_the_server_counts(serve, town_store):
    server = serve(town_store)
    flags = ("--server", server.address, "--callers", 8, "--seconds", 3600, "--positions", 20)
    report = json.loads(run("ultractl", "load", *flags, "--calls", 300).stdout)
    assert (report["answers"], report["failures"], report["callers"]) == (300, 0, 8)
    assert report["answers_per_second"] == pytest.approx(300 / report["seconds"], rel=1e-3)
    assert report["mean_reply_bytes"] > 300
    assert server.metric("ultra_calls_total", method="ultra.v1.RouterService/Route", code="OK") == 20 + 300


def test_load_reports_when_interrupted_and_fails_if_a_call_did(serve, start, town_store):
    server = serve(town_store)
    load = start("ultractl", "load", "--server", server.address, "--callers", 1, "--seconds", 60, "--positions", 2)
    wait_until(lambda: server.metric("ultra_calls_total", code="OK") > 10)
    server.kill()
    wait_until(lambda: "a call failed" in load.output)
    load.popen.send_signal(signal.SIGINT)
    load.wait(code=1)
    report = json.loads(load.output.splitlines()[-1])
    assert report["answers"] > 0 and report["failures_by_status"]["UNAVAILABLE"] > 0
