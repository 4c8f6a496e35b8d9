"""HTTP clients that are slow, many, malformed or gone, and what overload and a stop do to the others."""

import json
import re
import select
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from http_api import (
    ANY_PORT,
    DESCRIBE,
    MATRIX,
    ROUTE,
    TRIP,
    Connection,
    dial,
    head,
    matrix_request,
    read_reply,
    whole,
)
from programs import BIN, wait_until
from stuck_server import StuckServer

CHUNKED = head(ROUTE, "Transfer-Encoding: chunked")


def rest_of(line):
    with line.makefile("rb") as file:
        return file.read()


def held_up(cleanup, store, *flags):
    """A server, and the call that holds its worker."""
    server = cleanup.enter_context(StuckServer(store, *ANY_PORT, *flags))
    assert server.http_address  # to read the log later would let the worker go
    return server, server.hold_up()


def stall_matrix(server):
    """Asks for far more than the sockets hold, and reads only the start."""
    line = dial(server, whole(MATRIX, matrix_request(5000, 5000)))
    assert line.recv(12) == b"HTTP/1.1 200"
    return line


@pytest.mark.parametrize(
    ("sent", "status", "error"),
    [
        (head(ROUTE, "Content-Length: 65537"), 413, "more than 65536 bytes"),
        (head(ROUTE, "Content-Length: " + "9" * 30, "Expect: 100-continue"), 413, "more than 65536 bytes"),
        (head(MATRIX, "Content-Length: 5000000") + b" " * 5000000, 413, "more than 1048576 bytes"),
        (CHUNKED + b"8000\r\n" + b" " * 0x8000 + b"\r\n8001\r\n", 413, "more than 65536 bytes"),
        (CHUNKED + b"2\r\n{}x\r\n", 400, "chunks are malformed after 2 bytes"),
        (CHUNKED + b"-1\r\n", 400, "chunks are malformed"),
        (head(ROUTE, "Content-Length: -1"), 400, "not a number"),
        (head(ROUTE, "Content-Length: 2", "Transfer-Encoding: chunked"), 400, "one Content-Length or one"),
        (head(ROUTE, "Transfer-Encoding: gzip"), 501, "chunked"),
        (head(ROUTE, "Content-Length : 2"), 400, "header 3 is not NAME: VALUE"),
        (head(ROUTE, "Origin: a\rb"), 400, "control character"),
        (head(ROUTE, "X: " + "x" * 33000), 431, "more than 32768 bytes"),
        (head(ROUTE, *["X: x"] * 100), 431, "more than 100 headers"),
        (b"GET / HTTP/1.1\r\n\r\n", 400, "one Host header"),
        (b"hello\r\n\r\n", 400, "METHOD PATH HTTP/1.1"),
        (b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 505, "gRPC has a port of its own"),
        (b"\x16\x03\x01\x02\x00", 400, "does not speak TLS"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refuses_malformed_or_oversized_http_at_once(town_server, sent, status, error):
    with dial(town_server, sent) as line:
        found, _, message = read_reply(line).refusal()
        assert found == status and error in message
        assert line.recv(1) == b""


def test_a_body_of_exactly_the_limit_is_taken_after_the_go_ahead(town_server):
    with dial(town_server, head(DESCRIBE, "Content-Length: 65536", "Expect: 100-continue")) as line:
        assert line.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        line.sendall(b"{}".ljust(65536))
        assert read_reply(line).json["regions"]


def test_answers_pipelined_requests_in_order(town_server):
    requests = [whole(ROUTE, TRIP), b"HEAD /healthz HTTP/1.1\r\nHost: x\r\n\r\n\r\n", whole(ROUTE, {})] * 30
    with dial(town_server, b"".join(requests) + whole(DESCRIBE, {}, "Connection: close")) as line:
        replies = rest_of(line)
    assert re.findall(rb"^HTTP/1.1 (\d+)", replies, re.MULTILINE) == [b"200", b"200", b"400"] * 30 + [b"200"]
    assert b"SERVING" not in replies


def test_an_old_client_gets_a_stream_with_no_chunks(town_server):
    with dial(town_server, whole(MATRIX, matrix_request(3, 3)).replace(b"HTTP/1.1", b"HTTP/1.0")) as line:
        rows = rest_of(line).partition(b"\r\n\r\n")[2]
    assert [json.loads(row)["row"] for row in rows.splitlines()] == [0, 1, 2]


def test_a_request_that_is_cut_off_is_told_so(town_server):
    with dial(town_server, whole(ROUTE, TRIP)[:-1]) as line:
        line.shutdown(socket.SHUT_WR)
        assert read_reply(line).refusal() == (400, "invalid_argument", "the request ended before it was whole")


def test_a_client_that_stops_sending_after_its_request_gets_the_answer(town_server):
    for request, lines in (whole(ROUTE, TRIP), 1), (whole(MATRIX, matrix_request(40, 40)), 40):
        with dial(town_server, request) as line:
            line.shutdown(socket.SHUT_WR)
            reply = read_reply(line)
        assert (reply.status, len(reply.lines)) == (200, lines) and "code" not in reply.lines[-1]


def test_silent_clients_make_way_once_there_are_too_many(serve, town_store, tmp_path, cleanup):
    (limited := tmp_path / "ultra-query").write_text(f'#!/bin/sh\nulimit -n 128\nexec "{BIN}/ultra-query" "$@"\n')
    limited.chmod(0o755)
    server = serve(town_store, *ANY_PORT, "--http-timeout", 3600, program=str(limited))
    silent = [cleanup.enter_context(dial(server)) for _ in range(100)]
    assert Connection(server).call(ROUTE, TRIP).json["journeys"] and server.client.route().journeys
    assert silent[0].recv(1) == b"" and server.metric("ultra_http_connections") <= 64
    silent[-1].sendall(whole(DESCRIBE, {}))
    assert read_reply(silent[-1]).status == 200


def test_an_answer_that_is_ready_too_late_is_a_failure(cleanup, town_store):
    server = cleanup.enter_context(StuckServer(town_store, *ANY_PORT))
    http = Connection(server)
    server.fill_log()
    http.send(ROUTE, TRIP, {"Connect-Timeout-Ms": "300"})
    wait_until(lambda: server.metric("ultra_workers_busy") or server.metric("ultra_calls_total"))
    time.sleep(0.3)
    server.let_go()
    assert http.reply().refusal()[:2] == (504, "deadline_exceeded")


def test_slow_senders_and_readers_hold_no_worker(serve, town_store, cleanup):
    server = serve(town_store, *ANY_PORT, "--threads", 1, "--queue", 2, "--http-timeout", 3600, "--drain-timeout", 0)
    request = whole(ROUTE, TRIP)
    slow = {cut: cleanup.enter_context(dial(server, request[:cut])) for cut in range(len(request))}
    with stall_matrix(server):
        assert server.client.route().journeys and Connection(server).call(ROUTE, TRIP).status == 200
        wait_until(lambda: server.metric("ultra_workers_busy") == 0)
    wait_until(lambda: server.metric("ultra_calls_total", method=MATRIX[1:], code="CANCELLED"))
    for cut, line in slow.items():
        line.sendall(request[cut:])
        assert read_reply(line).json["journeys"]


def test_a_slow_client_is_told_so_however_it_drips_and_a_silent_one_is_dropped(serve, town_store):
    server = serve(town_store, *ANY_PORT, "--http-timeout", 0.2)
    late = (408, "deadline_exceeded", "the request did not arrive whole within 0.2 s")
    for start in b"POST /", head(ROUTE, "Content-Length: 60000"):
        with dial(server, start) as line:
            while not select.select([line], [], [], 0.01)[0]:
                line.sendall(b"x")
            assert read_reply(line).refusal() == late
    with dial(server) as silent, dial(server, whole(DESCRIBE, {})) as idle, stall_matrix(server):
        assert silent.recv(1) == b""
        assert read_reply(idle).status == 200 and idle.recv(1) == b""
        wait_until(lambda: server.metric("ultra_calls_total", method=MATRIX[1:], code="CANCELLED"))
        wait_until(lambda: server.metric("ultra_http_connections") == 0)


def test_shares_the_queue_with_grpc_and_drops_callers_who_left(cleanup, town_store):
    server, first = held_up(cleanup, town_store, "--queue", 3)
    over_grpc = [first, server.call()]
    waiting = Connection(server).send(ROUTE, TRIP)
    with dial(server, whole(ROUTE, TRIP | {"origin": {"stopId": "mill"}})):
        server.wait_for_queue(3)
    http = Connection(server)
    assert http.call(ROUTE, TRIP).refusal()[:2] == (429, "resource_exhausted")
    assert http.get("/healthz").json == http.call("/grpc.health.v1.Health/Check", {}).json == {"status": "SERVING"}
    server.let_go()
    assert waiting.reply().json["journeys"] and all(call.result().journeys for call in over_grpc)
    wait_until(lambda: server.metric("ultra_calls_total", method=ROUTE[1:], code="CANCELLED"))
    assert not server.logs("route", origin="mill")


def test_many_clients_each_get_their_own_answers(serve, town_store):
    server = serve(town_store, *ANY_PORT, "--threads", 3, "--max-connection-age", 0.02)
    slow = {"window": "86400s", "options": {"lessWalking": True}, "via": [{"place": {"stopId": "hospital"}}]}
    questions = [TRIP | {"departAt": f"2024-10-30T{hour:02}:00:00Z"} for hour in range(6, 18)]
    expected = [Connection(server).call(ROUTE, question).raw for question in questions]

    def ask(turn):
        http = Connection(server)
        assert http.call(ROUTE, TRIP | (slow if turn < 2 else {})).status == 200
        assert len(http.call(MATRIX, matrix_request(20 + turn, 5)).lines) == 20 + turn
        return {http.call(ROUTE, questions[turn]).raw for _ in range(60)}

    with ThreadPoolExecutor(len(questions)) as threads:
        assert list(threads.map(ask, range(len(questions)))) == [{each} for each in expected]


def test_is_unready_with_no_snapshot(serve, tmp_path):
    http = Connection(serve(tmp_path, *ANY_PORT, ready=False))
    assert http.get("/healthz").refusal()[:2] == http.call(ROUTE, TRIP).refusal()[:2] == (503, "unavailable")


def test_sends_clients_away_during_the_drain_delay(serve, town_store):
    server = serve(town_store, *ANY_PORT, "--drain-delay", 3600)
    http = Connection(server)
    assert "Connection" not in http.call(ROUTE, TRIP).headers
    server.popen.terminate()
    wait_until(lambda: Connection(server).get("/healthz").status == 503)
    reply = http.call(ROUTE, TRIP)
    assert (reply.status, reply.headers["Connection"]) == (200, "close")


def test_finishes_queued_calls_after_sigterm(cleanup, town_store):
    server, first = held_up(cleanup, town_store, "--drain-timeout", 3600)
    idle = cleanup.enter_context(dial(server))
    calls = [Connection(server).send(ROUTE, TRIP) for _ in range(5)]
    server.wait_for_queue(5)
    server.popen.terminate()
    assert idle.recv(1) == b""
    server.let_go()
    assert first.result().journeys and all(call.reply().json["journeys"] for call in calls)
    server.wait()


def test_cuts_off_what_outlasts_the_drain_timeout(serve, town_store):
    server = serve(town_store, *ANY_PORT, "--drain-timeout", 0.1, "--http-timeout", 3600)
    with dial(server, b"POST"), stall_matrix(server) as reader:
        server.stop()
        rest = b""
        with suppress(ConnectionResetError):
            rest = rest_of(reader)
        assert not rest.endswith(b"\r\n0\r\n\r\n")
