"""gRPC's compression, as a relay between a real client and the server counts its bytes."""

import select
import socket
import threading

import grpc
import pytest
from api import Client, health_pb2, refusal, route_request, router_pb2
from programs import PATIENCE

GZIP, DEFLATE = grpc.Compression.Gzip, grpc.Compression.Deflate
PADDING = {"avoid_modes": ["MODE_AIR"] * 2000}  # clients compress only what shrinks
WHOLE_DAY = route_request(window={"seconds": 86400})


class Relay:
    """Passes one connection on."""

    def __init__(self, server):
        self.received = 0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        host, port = server.address.split(":")
        threading.Thread(target=self.pass_on, args=((host, int(port)),), daemon=True).start()

    def pass_on(self, upstream):
        with self.listener, self.listener.accept()[0] as client, socket.create_connection(upstream) as server:
            while data := (source := select.select([client, server], [], [])[0][0]).recv(1 << 16):
                self.received += len(data) * (source is server)
                (client if source is server else server).sendall(data)

    def share_sent(self, call):
        """Of the reply's bytes."""
        before = self.received
        size = call().ByteSize()
        return (self.received - before) / size


@pytest.mark.parametrize("compression", [GZIP, DEFLATE])
def test_takes_compressed_requests_in_every_kind_of_call(town_server, compression):
    client, options = town_server.client, {"compression": compression, "timeout": PATIENCE}
    request = route_request(options=PADDING)
    expected = client.router.Route(request, timeout=PATIENCE)
    assert client.router.Route(request, **options) == expected
    batch = client.router.RouteBatch(router_pb2.RouteBatchRequest(requests=[request] * 100), **options)
    stream = client.router.RouteStream(iter([request] * 3), **options)
    assert [result.response for result in [*batch.results, *stream]] == [expected] * 103
    assert refusal(client.health.Check, health_pb2.HealthCheckRequest(service="x" * 999), **options)[0] == "NOT_FOUND"


def test_inflates_no_more_than_a_plain_request_may_have(town_server):
    router, options = town_server.client.router, {"compression": GZIP, "timeout": PATIENCE}
    swollen = route_request("x" * 20_000_000)
    batch = router_pb2.RouteBatchRequest(requests=[swollen])
    assert refusal(router.Route, swollen, **options) == (
        "INVALID_ARGUMENT",
        "the request inflates to more than 65536 bytes",
    )
    assert "more than 1048576 bytes" in refusal(router.RouteBatch, batch, **options)[1]
    bad, good = router.RouteStream(iter([swollen, route_request()]), **options)
    assert "inflates to more" in bad.failure.message and good.response.journeys


def test_compresses_large_replies_and_smaller_ones_for_a_client_that_compresses(town_server, cleanup):
    relay = Relay(town_server)
    client = Client(relay.address)
    cleanup.enter_context(client.channel)
    router, hour = client.router, route_request(window={"seconds": 3600})
    assert relay.share_sent(lambda: router.Route(hour, timeout=PATIENCE)) > 1
    assert relay.share_sent(lambda: router.Route(hour, timeout=PATIENCE, compression=GZIP)) < 0.5
    assert relay.share_sent(lambda: router.Route(WHOLE_DAY, timeout=PATIENCE)) < 0.5
    assert relay.share_sent(lambda: next(router.RouteStream(iter([WHOLE_DAY]), timeout=PATIENCE))) < 0.5


def test_compresses_nothing_for_a_client_that_does_not_accept_it(town_server):
    relay = Relay(town_server)
    options = [("grpc.enable_http_proxy", 0), ("grpc.compression_enabled_algorithms_bitset", 1)]
    with grpc.insecure_channel(relay.address, options) as channel:
        route = channel.unary_unary("/ultra.v1.RouterService/Route", None, router_pb2.RouteResponse.FromString)
        assert relay.share_sent(lambda: route(WHOLE_DAY.SerializeToString(), timeout=PATIENCE)) > 1
