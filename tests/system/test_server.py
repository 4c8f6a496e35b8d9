"""What ultra-query does around the answers: health, reflection, overload, stopping, metrics and logs."""

import queue
import re
import socket
import time
from datetime import UTC, datetime

import grpc
import pytest
from api import Client, generated, health_pb2, refusal
from google.protobuf import descriptor_pb2, descriptor_pool
from inline_feed import write_feed
from programs import PATIENCE, ROOT, run, wait_until
from stuck_server import StuckServer
from town import build, town_flags

reflection_pb2 = generated("reflection_pb2")
ROUTE = "ultra.v1.RouterService/Route"
SERVING, NOT_SERVING = health_pb2.HealthCheckResponse.SERVING, health_pb2.HealthCheckResponse.NOT_SERVING


def watch_health(client):
    return client.health.Watch(health_pb2.HealthCheckRequest(), timeout=PATIENCE)


def reflect(client, requests, version="v1"):
    return client.channel.stream_stream(
        f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
        reflection_pb2.ServerReflectionRequest.SerializeToString,
        reflection_pb2.ServerReflectionResponse.FromString,
    )((reflection_pb2.ServerReflectionRequest(**request) for request in requests), timeout=PATIENCE)


def test_is_ready_only_once_every_region_has_a_snapshot(serve, tmp_path):
    server = serve(tmp_path, "--region", "one", "--region", "two", "--poll", 0.05, ready=False)
    client = server.client
    watch = watch_health(client)
    assert next(watch).status == NOT_SERVING
    assert refusal(client.route)[0] == refusal(client.describe)[0] == "UNAVAILABLE"
    server.wait_for_snapshot(build(tmp_path, *town_flags(), "--region", "two"))
    assert client.route().region == "two"
    assert refusal(client.route, region="one") == ("UNAVAILABLE", "region one has no snapshot yet")
    assert not client.is_ready()
    build(tmp_path, *town_flags(), "--region", "one")
    assert next(watch).status == SERVING
    assert client.is_ready() and client.is_ready("ultra.v1.RouterService")
    assert refusal(client.is_ready, "no.Such")[0] == "NOT_FOUND"


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_gives_a_complete_schema(town_server, version):
    asked = [{"list_services": ""}, {"file_containing_symbol": "ultra.v1.RouterService"}, {"file_by_filename": "no"}]
    listed, found, missing = reflect(town_server.client, asked, version)
    services = {service.name for service in listed.list_services_response.service}
    assert {name for name in services if "reflection" not in name} == {
        "ultra.v1.AnalysisService",
        "ultra.v1.RouterService",
        "ultra.v1.StopService",
        "grpc.health.v1.Health",
    }
    pool = descriptor_pool.DescriptorPool()
    for packed in reversed(found.file_descriptor_response.file_descriptor_proto):
        pool.Add(descriptor_pb2.FileDescriptorProto.FromString(packed))
    request = pool.FindServiceByName("ultra.v1.RouterService").methods_by_name["Route"].input_type
    assert request.fields_by_name["depart_at"].message_type.full_name == "google.protobuf.Timestamp"
    assert missing.error_response.error_code == grpc.StatusCode.NOT_FOUND.value[0]


def test_sheds_what_the_queue_cannot_hold_while_health_still_answers(cleanup, town_store):
    server = cleanup.enter_context(StuckServer(town_store, "--queue", 3))
    taken = [server.hold_up(), server.call(), server.call(), server.call()]
    server.wait_for_queue(3)
    assert [refusal(server.client.route)[0] for _ in range(5)] == ["RESOURCE_EXHAUSTED"] * 5
    assert server.client.is_ready()
    assert server.metric("ultra_calls_total", method=ROUTE, code="RESOURCE_EXHAUSTED") == 5
    server.let_go()
    assert all(call.result().journeys for call in taken)
    assert server.client.route().journeys


def test_drops_a_call_unsearched_once_its_deadline_has_passed(cleanup, town_store):
    server = cleanup.enter_context(StuckServer(town_store))
    first, timeout = server.hold_up(), 0.1
    while not server.metric("ultra_queue_length"):  # on a busy machine, a call may expire before it is sent
        assert server.call("mill", timeout).code() == grpc.StatusCode.DEADLINE_EXCEEDED
        timeout *= 2
    time.sleep(timeout)  # the server's clock for the call started later than ours
    last = server.call("library")
    server.let_go()
    assert first.result().journeys and last.result().journeys
    wait_until(lambda: server.metric("ultra_calls_total", code="DEADLINE_EXCEEDED"))
    assert [entry["origin"] for entry in server.logs("route")] == ["stop:harbour", "stop:library"]


def test_finishes_queued_calls_after_sigterm(cleanup, town_store):
    server = cleanup.enter_context(StuckServer(town_store))
    calls = [server.hold_up(), *(server.call() for _ in range(20))]
    server.wait_for_queue(20)
    server.popen.terminate()
    wait_until(lambda: not server.client.is_ready())
    server.let_go()
    assert all(call.result().journeys for call in calls)
    server.wait()


def test_is_unready_but_answers_during_the_drain_delay(serve, town_store):
    server = serve(town_store, "--drain-delay", 3600, "--drain-timeout", 3600)
    watch = watch_health(server.client)
    assert next(watch).status == SERVING
    server.popen.terminate()
    assert next(watch).status == NOT_SERVING
    assert server.metric("ultra_ready") == 0
    assert Client(server.address).route().journeys
    host, port = server.address.split(":")
    with socket.create_connection((host, int(port))) as silent:  # a client that never answers the goodbye
        silent.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0")
        assert silent.recv(1)
        server.popen.terminate()
        server.wait()
    assert refusal(next, watch)[0] == "UNAVAILABLE"
    assert [entry["message"] for entry in server.logs()][-2:] == ["draining", "stopped"]


def test_cancels_a_stream_that_outlasts_the_drain_timeout(serve, town_store):
    server = serve(town_store, "--drain-timeout", 0.1)
    requests = queue.Queue()
    requests.put({"list_services": ""})
    stream = reflect(server.client, iter(requests.get, None))
    assert next(stream).list_services_response.service
    server.popen.terminate()
    server.wait()
    assert refusal(next, stream)[0] in ("UNAVAILABLE", "CANCELLED")
    requests.put(None)


def test_ageing_connections_are_replaced_with_no_failed_call(serve, town_store):
    client = serve(town_store, "--max-connection-age", 0.1).client
    assert client.route().journeys
    states = []
    client.channel.subscribe(states.append)
    wait_until(lambda: client.route().journeys and states.count(grpc.ChannelConnectivity.READY) > 3)
    client.channel.unsubscribe(states.append)


@pytest.mark.parametrize("flag", ["--listen", "--metrics", "--http"])
def test_fails_on_a_port_that_is_taken(town_server, town_store, flag):
    done = run("ultra-query", "--store", town_store, "--listen", "127.0.0.1:0", flag, town_server.address, code=1)
    assert f"cannot listen on {town_server.address}" in done.stderr


def test_metrics_count_calls_and_describe_the_snapshot(serve, town_store):
    server = serve(town_store, "--threads", 3, "--http", "127.0.0.1:0")
    snapshot = [server.client.route().snapshot_id for _ in range(4)][0]
    refusal(server.client.route, "nowhere")
    assert server.metric("ultra_calls_total", method=ROUTE, code="OK") == 4
    assert server.metric("ultra_calls_total", method=ROUTE, code="NOT_FOUND") == 1
    assert server.metric("ultra_call_seconds_bucket", method=ROUTE, le="+Inf") == 5
    assert server.metric("ultra_call_seconds_sum", method=ROUTE) > 0
    assert server.metric("ultra_workers") == 3
    assert server.metric("ultra_snapshot_info", region="default", channel="live", snapshot=snapshot) == 1
    objects = (town_store / "default/objects").iterdir()
    assert server.metric("ultra_snapshot_bytes") == sum(path.stat().st_size for path in objects)
    left = datetime(2024, 11, 1, tzinfo=UTC) - datetime.now(UTC)
    assert server.metric("ultra_timetable_days_left") == pytest.approx(left.total_seconds() / 86400, abs=0.01)
    documented = re.findall(r"`(ultra_\w+)`", (ROOT / "docs/serving.md").read_text())
    assert set(re.findall(r"^# TYPE (\w+)", server.metrics_page(), re.MULTILINE)) == set(documented)


@pytest.mark.parametrize("first, days", [("2021-12-30", 5), ("2021-12-28", 4)])
def test_days_left_end_with_the_last_date_that_has_trips_of_its_own(serve, tmp_path, first, days):
    """The feed ends with 2021, and its last trip runs into the new year."""
    feed = write_feed(tmp_path / "feed", "t: A 23:50:00, B 24:10:00, C 24:20:00")
    build(tmp_path / "store", "--gtfs", feed, "--from", first, "--days", days)
    left = datetime(2021, 12, 31, 23, tzinfo=UTC) - datetime.now(UTC)
    found = serve(tmp_path / "store").metric("ultra_timetable_days_left")
    assert found == pytest.approx(left.total_seconds() / 86400, abs=0.01)


def test_logs_are_json_and_hold_no_places_unless_asked(serve, town_store):
    quiet, telling = serve(town_store, "--log-level", "debug"), serve(town_store, "--log-requests")
    forged = 'x"}\n{"message":"forged"}'
    for server in quiet, telling:
        server.client.route((40.001234, -7.995678))
        refusal(server.client.route, (41.001234, -17.995678))
        refusal(server.client.route, forged)
        server.stop()
        assert len(server.logs()) == len(server.output.splitlines())
        assert all(datetime.fromisoformat(entry["time"]) and entry["level"] == "info" for entry in server.logs())
    assert not re.search(r"\b4[01]\.001\d*,|7\.995\d*\"|forged|observatory", quiet.output)
    origins = [entry["origin"] for entry in telling.logs("route")]
    assert origins == ["40.001234,-7.995678", "41.001234,-17.995678", f"stop:{forged}"]
