"""The clients in deploy/clients, grpcurl and a Connect client, against real servers."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest
from api import MORNING, route_request
from google.protobuf.json_format import MessageToDict
from programs import PATIENCE, ROOT, environment, wait_until
from query_server import QueryServer

QUESTION = json.dumps({"origin": {"stopId": "harbour"}, "destination": {"stopId": "observatory"}, "departAt": MORNING})
UNKNOWN_STOP = QUESTION.replace("harbour", "atlantis")


@pytest.fixture(scope="module", params=["python", "go"])
def client(request, tmp_path_factory):
    """The command of a client that was copied out of the checkout and built as docs/install.md says."""
    folder = tmp_path_factory.mktemp(request.param) / "clients"
    shutil.copytree(ROOT / "deploy/clients", folder, ignore=shutil.ignore_patterns("ultra", "route"))
    if request.param == "go" and (
        not shutil.which("go") or subprocess.run(["go", "mod", "download"], cwd=folder).returncode
    ):
        pytest.skip("there is no Go that can fetch the client's modules")
    subprocess.run([folder / "generate.sh", request.param, ROOT / "proto"], check=True)
    assert all(list(folder.glob(f"ultra/v1/{schema}*grpc*")) for schema in ("router", "stops", "analysis"))
    if request.param == "python":
        return [sys.executable, folder / "route.py"]
    subprocess.run(["go", "build"], cwd=folder, check=True)
    return [folder / "route"]


@pytest.fixture(scope="module")
def server(store):
    with QueryServer(store, "--http", "127.0.0.1:0") as started:
        started.wait_until_ready()
        yield started


def expected_line(server):
    journeys = server.client.route().journeys
    assert len(journeys) > 1
    return ", ".join(f"{journey.trips} trips: {journey.arrival.ToJsonString()}" for journey in journeys) + "\n"


def routes_answered(server):
    return server.metric("ultra_calls_total", method="ultra.v1.RouterService/Route", code="OK")


def call(command, text=""):
    return subprocess.run(command, input=text, env=environment(), capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("end", [QueryServer.stop, QueryServer.kill], ids=["stopped", "killed"])
def test_no_call_fails_while_one_of_two_replicas_restarts(client, store, server, end):
    expected = expected_line(server)
    with ExitStack() as stack:
        replica = stack.enter_context(QueryServer(store))
        replica.wait_until_ready()
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        caller = subprocess.Popen([*client, server.address, replica.address], env=environment(), **pipes)
        stack.enter_context(caller)
        stack.callback(caller.kill)

        def ask(times, meanwhile=lambda: None):
            print(*[QUESTION] * times, sep="\n", file=caller.stdin, flush=True)
            assert caller.stdout.readline() == expected
            meanwhile()
            assert [caller.stdout.readline() for _ in range(times - 1)] == [expected] * (times - 1)

        def wait_for_calls_on(*servers):
            for one in servers:
                one.wait_until_ready()
            before = [routes_answered(one) for one in servers]
            wait_until(lambda: ask(4) or all(routes_answered(s) > n for s, n in zip(servers, before, strict=True)))

        wait_for_calls_on(server, replica)
        ask(200, meanwhile=lambda: end(replica))
        ask(20)
        wait_for_calls_on(server, stack.enter_context(QueryServer(store, "--listen", replica.address)))
        caller.stdin.close()
        assert caller.wait(PATIENCE) == 0


def test_a_client_takes_one_address_and_names_a_refusal(client, server):
    done = call([*client, server.address], f"{QUESTION}\n{UNKNOWN_STOP}\n")
    assert (done.returncode, done.stdout) == (1, expected_line(server))
    assert "notfound" in done.stderr.lower().replace("_", "") and "atlantis" in done.stderr


def test_a_generated_connect_client_gets_the_answers_of_grpc_in_every_form(server, tmp_path):
    folder = shutil.copytree(ROOT / "tests/deploy/connect_client", tmp_path / "client")
    if not shutil.which("go") or subprocess.run(["go", "mod", "download"], cwd=folder).returncode:
        pytest.skip("there is no Go that can fetch the client's modules")
    schemas = [str(path.relative_to(ROOT / "proto")) for path in (ROOT / "proto").rglob("*.proto")]
    options = ",".join(["paths=source_relative", *(f"M{name}=check/ultra/v1;ultra" for name in schemas)])
    for name in ("go", "connect-go"):
        plugin = subprocess.check_output(["go", "tool", "-n", f"protoc-gen-{name}"], cwd=folder, text=True).strip()
        flags = [f"-I{ROOT}/proto", f"--plugin=protoc-gen-{name}={plugin}", f"--{name}_out={options}:."]
        subprocess.run(["protoc", *flags, *schemas], cwd=folder, check=True)
    subprocess.run(["go", "build"], cwd=folder, check=True)
    done = call([folder / "check", f"http://{server.http_address}", QUESTION])
    reply = server.client.route()
    seconds = min(journey.arrival.seconds for journey in reply.journeys) - route_request().depart_at.seconds
    expected = {
        "route": MessageToDict(reply),
        "matrix": [[seconds] * 300] * 2,
        "errors": ["not_found", "invalid_argument"],
    }
    assert [json.loads(line) for line in done.stdout.splitlines()] == [expected] * 8, done.stderr


def test_the_service_config_covers_every_service_of_a_query_server(server):
    (settings,) = json.loads((ROOT / "deploy/clients/service_config.json").read_text())["methodConfig"]
    served = set(re.findall(r'method="(ultra\.[\w.]+)/', server.metrics_page()))
    assert {name["service"] for name in settings["name"]} == served


@pytest.mark.skipif(not shutil.which("grpcurl"), reason="grpcurl is not on the PATH")
def test_grpcurl_needs_only_reflection(server):
    grpcurl = ["grpcurl", "-plaintext"]
    assert "ultra.v1.RouterService" in call([*grpcurl, server.address, "list"]).stdout.split()
    assert "depart_at = 3" in call([*grpcurl, server.address, "describe", "ultra.v1.RouteRequest"]).stdout
    assert json.loads(call([*grpcurl, server.address, "grpc.health.v1.Health/Check"]).stdout) == {"status": "SERVING"}
    answer = json.loads(call([*grpcurl, "-d", QUESTION, server.address, "ultra.v1.RouterService/Route"]).stdout)
    arrivals = [journey.arrival.ToJsonString() for journey in server.client.route().journeys]
    assert [journey["arrival"] for journey in answer["journeys"]] == arrivals != []
