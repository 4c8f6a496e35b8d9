"""Requests whose searches are long get the same answers as any, and wait only for each other."""

from api import MORNING, place, refusal, route_request, router_pb2
from google.protobuf import json_format
from programs import PATIENCE, run, wait_until

DAY = {"seconds": 86400}
SLOW = route_request(window=DAY, options={"less_walking": True}, via=[{"place": place("hospital")}])
RUNAWAY = route_request(
    window=DAY,
    options={"less_walking": True, "slack": DAY},
    via=[{"place": place(stop)} for stop in ("hospital", "mill", "stadium", "gardens")],
)


def slow_queue(server):
    return server.metric("ultra_slow_queue_length")


def crowd(server, count):
    """Returns once all have left the ordinary workers."""
    calls = [server.client.router.Route.future(RUNAWAY, timeout=PATIENCE) for _ in range(count)]
    wait_until(lambda: server.metric("ultra_slow_calls_total") == count)
    return calls


def test_a_search_past_its_limit_is_refused_with_advice(town_server):
    code, message = refusal(town_server.client.router.Route, RUNAWAY, timeout=PATIENCE)
    assert code == "INVALID_ARGUMENT" and "20000000 labels" in message and "options.slack" in message


def test_a_slow_request_is_answered_whole_and_once_in_a_call_a_batch_and_a_stream(serve, town_store):
    flags = ("--from", "stop:harbour", "--to", "stop:observatory", "--depart", MORNING, "--window", 1440)
    flags += ("--via", "stop:hospital")
    printed = run("ultractl", "route", "--store", town_store, *flags, "--less-walking", "--json").stdout
    server = serve(town_store, "--threads", 1, "--log-requests")
    router = server.client.router
    slow, quick = json_format.Parse(printed, router_pb2.RouteResponse()), server.client.route()
    assert router.Route(SLOW, timeout=PATIENCE) == slow
    requests, expected = [route_request(), SLOW] * 2, [quick, slow] * 2
    results = router.RouteBatch(router_pb2.RouteBatchRequest(requests=requests), timeout=PATIENCE).results
    assert [result.response for result in results] == expected
    assert [result.response for result in router.RouteStream(iter(requests), timeout=PATIENCE)] == expected
    assert [entry["outcome"] for entry in server.logs("route")] == ["OK"] * 10
    assert server.metric("ultra_slow_calls_total") == 1 + 1 + 2


def test_slow_requests_hold_up_no_other_and_end_when_their_callers_leave(serve, town_store):
    server = serve(town_store, "--threads", 1, "--log-requests")
    router = server.client.router
    calls = crowd(server, 40)
    assert server.client.route(options={"less_walking": True}).journeys
    batch = router_pb2.RouteBatchRequest(requests=[SLOW] * 256)
    assert refusal(router.RouteBatch, batch, timeout=0.2)[0] == "DEADLINE_EXCEEDED"
    assert refusal(list, router.RouteStream(iter([SLOW] * 256), timeout=0.2))[0] == "DEADLINE_EXCEEDED"
    assert slow_queue(server) > 1
    for call in calls:
        call.cancel()
    wait_until(lambda: not slow_queue(server))
    assert len(server.logs("route")) < len(calls) / 2


def test_the_queue_of_slow_requests_is_bounded(serve, town_store):
    server = serve(town_store, "--threads", 1, "--queue", 3)
    calls = []

    def sheds():
        calls.append(server.client.router.Route.future(RUNAWAY, timeout=PATIENCE))
        assert slow_queue(server) <= 3
        return [call.code().name for call in calls if call.done() and "3 slow calls" in call.details()]

    assert wait_until(sheds)[0] == "RESOURCE_EXHAUSTED"
    for call in calls:
        call.cancel()
