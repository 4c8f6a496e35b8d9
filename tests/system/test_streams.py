"""Batches and streams of Route requests."""

import itertools
import queue
import shutil
import time

import grpc
import pytest
from api import refusal, route_request, router_pb2
from programs import PATIENCE, wait_until
from town import build, town_flags

BATCH, STREAM = "/ultra.v1.RouterService/RouteBatch", "/ultra.v1.RouterService/RouteStream"
WHOLE_DAY = {"seconds": 86400}
MIXED = [
    route_request(),
    route_request("nowhere"),
    route_request("mill", window={"seconds": 900}),
    router_pb2.RouteRequest(),
    route_request("har\0bour"),
    route_request(depart="2030-01-01T00:00:00Z"),
    route_request("stadium", options={"avoid_lines": ["T2"]}),
]


def result_alone(client, request):
    try:
        return router_pb2.RouteResult(response=client.router.Route(request, timeout=PATIENCE))
    except grpc.RpcError as error:
        return router_pb2.RouteResult(failure={"code": error.code().value[0], "message": error.details()})


def batch(client, requests):
    return list(client.router.RouteBatch(router_pb2.RouteBatchRequest(requests=requests), timeout=PATIENCE).results)


class Stream:
    def __init__(self, client):
        self.requests = queue.SimpleQueue()
        self.results = client.router.RouteStream(iter(self.requests.get, None), timeout=PATIENCE)

    def ask(self):
        self.requests.put(route_request())
        return next(self.results).response

    def close(self):
        self.requests.put(None)


@pytest.fixture
def open_stream(cleanup):
    def opened(server):
        stream = Stream(server.client)
        cleanup.callback(stream.close)
        return stream

    return opened


def test_each_item_fares_as_it_would_alone(town_server):
    client = town_server.client
    expected = [result_alone(client, request) for request in MIXED]
    assert [result.failure.code for result in expected] == [0, 5, 0, 3, 3, 11, 0]
    assert batch(client, MIXED * 30) == expected * 30
    assert list(client.router.RouteStream(iter(MIXED * 30), timeout=PATIENCE)) == expected * 30
    assert batch(client, []) == list(client.router.RouteStream(iter([]), timeout=PATIENCE)) == []


def test_bytes_that_are_no_request_fail_alone(town_server):
    channel, good = town_server.client.channel, route_request().SerializeToString()
    too_long = route_request("x" * 2_000_000).SerializeToString()
    stream = channel.stream_stream(STREAM, response_deserializer=router_pb2.RouteResult.FromString)
    assert [result.failure.code for result in stream(iter([b"\xff", too_long, good]), timeout=PATIENCE)] == [3, 3, 0]
    unary = channel.unary_unary(BATCH, response_deserializer=router_pb2.RouteBatchResponse.FromString)
    reply = unary(b"\x0a\x01\xff" + b"\x10\x07" + bytes([0x0A, len(good)]) + good, timeout=PATIENCE)
    assert [result.failure.code for result in reply.results] == [3, 0]


def test_a_batch_is_limited_in_requests_and_in_its_reply(town_server):
    client = town_server.client
    longer_than_64_kib = [route_request(options={"avoid_lines": ["T1"] * 80})] * 256
    assert [result.response.engine for result in batch(client, longer_than_64_kib)] == ["mr"] * 256
    assert refusal(batch, client, [route_request()] * 257) == ("INVALID_ARGUMENT", "requests: 257 are more than 256")
    code, message = refusal(batch, client, [route_request("x" * 5000)] * 256)
    assert code == "INVALID_ARGUMENT" and "bytes are more than 1048576" in message
    codes = [result.failure.code for result in batch(client, [route_request(window=WHOLE_DAY)] * 40)]
    assert [code for code, _ in itertools.groupby(codes)] == [0, grpc.StatusCode.RESOURCE_EXHAUSTED.value[0]]


def test_an_open_stream_follows_a_swap_and_holds_up_no_other(serve, town_store, tmp_path, open_stream):
    store = shutil.copytree(town_store, tmp_path / "store")
    server = serve(store, "--poll", 0.05, "--threads", 1)
    stream = open_stream(server)
    seen = [stream.ask().snapshot_id]
    # A server does not look for the second snapshot until it has closed the one before the first.
    for shift in 60, 120:
        seen.append(build(store, *town_flags("--shift", shift)))
        server.wait_for_snapshot(seen[-1])
    assert len(set(seen)) == 3
    assert stream.ask() == server.client.route() and stream.ask().snapshot_id == seen[-1]


def test_a_caller_who_does_not_read_is_not_served_further_and_takes_no_worker(serve, town_store):
    server = serve(town_store, "--threads", 1, "--log-requests")
    count = 1000
    results = server.client.router.RouteStream(iter([route_request(window=WHOLE_DAY)] * count), timeout=PATIENCE)
    assert next(results).response.journeys

    def has_stalled():
        before = len(server.logs("route"))
        time.sleep(0.2)
        return len(server.logs("route")) == before

    wait_until(has_stalled)
    assert server.client.route().journeys
    assert len(server.logs("route")) < count / 2
    results.cancel()
    wait_until(lambda: server.metric("ultra_calls_total", method=STREAM[1:], code="CANCELLED"))


def test_a_long_batch_lets_other_calls_in_and_stops_when_cancelled(serve, town_store):
    server = serve(town_store, "--threads", 1, "--log-requests")
    slow = route_request("mill", window=WHOLE_DAY, options={"avoid_lines": ["20"]})
    request = router_pb2.RouteBatchRequest(requests=[slow] * 256)
    calls = [server.client.router.RouteBatch.future(request, timeout=PATIENCE) for _ in range(64)]
    server.wait_for_log("route")
    assert server.client.route().journeys
    for call in calls:
        call.cancel()
    wait_until(lambda: server.metric("ultra_calls_total", method=BATCH[1:], code="CANCELLED"))
    wait_until(lambda: not server.metric("ultra_workers_busy") and not server.metric("ultra_queue_length"))
    assert len(server.logs("route")) < 256 * len(calls) / 2


def test_open_streams_are_limited_and_end_as_unavailable_at_a_stop(serve, town_store, open_stream):
    server = serve(town_store, "--threads", 1, "--queue", 1, "--drain-timeout", 0)
    first, second = open_stream(server), open_stream(server)
    assert first.ask() == second.ask()
    assert refusal(open_stream(server).ask)[0] == "RESOURCE_EXHAUSTED"
    server.popen.terminate()
    server.wait()
    assert refusal(next, first.results)[0] == "UNAVAILABLE"
