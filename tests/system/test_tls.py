"""TLS and mutual TLS, with certificates that change while the server runs."""

import shutil
import ssl
import subprocess
from typing import NamedTuple

import grpc
import pytest
from api import Client, refusal
from http_api import ANY_PORT, ROUTE, TRIP, Connection
from programs import run, wait_until


class Authority(NamedTuple):
    """Paths of an authority's certificate, and of one that it signed for loopback, with its key."""

    ca: object
    cert: object
    key: object

    def server_flags(self):
        return "--tls-cert", self.cert, "--tls-key", self.key


def make_authority(folder):
    def request(name, *options):
        subprocess.run(
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc"]
            + ["-subj", f"/CN={folder.name} {name}", "-out", f"{name}.pem", "-keyout", f"{name}.key", *options],
            cwd=folder,
            check=True,
            capture_output=True,
        )

    request("ca")
    request("leaf", "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=IP:127.0.0.1")
    return Authority(folder / "ca.pem", folder / "leaf.pem", folder / "leaf.key")


@pytest.fixture(scope="module")
def authorities(tmp_path_factory):
    return [make_authority(tmp_path_factory.mktemp("authority")) for _ in range(2)]


def client_of(server, trusts, shows=None):
    identity = (shows.key.read_bytes(), shows.cert.read_bytes()) if shows else ()
    return Client(server.address, grpc.ssl_channel_credentials(trusts.ca.read_bytes(), *identity))


def is_let_in(client):
    try:
        return bool(client.route().journeys)
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.UNAVAILABLE
        return False


def test_serves_only_clients_that_speak_tls_and_trust_it(serve, town_store, authorities):
    ours, other = authorities
    server = serve(town_store, *ours.server_flags())
    assert is_let_in(client_of(server, trusts=ours))
    assert not is_let_in(client_of(server, trusts=other))
    assert refusal(server.client.route)[0] == "UNAVAILABLE"
    assert "Europe/Lisbon" in run("ultractl", "describe", "--server", server.address, "--tls-ca", ours.ca).stdout
    run("ultractl", "describe", "--server", server.address, "--tls-ca", other.ca, code=1)


def test_mutual_tls_follows_rotated_files_and_keeps_open_connections(serve, town_store, authorities, tmp_path):
    old, new = authorities
    mounted = Authority(*(shutil.copy(path, tmp_path) for path in old))
    server = serve(town_store, *mounted.server_flags(), "--tls-client-ca", mounted.ca)
    connected = client_of(server, trusts=old, shows=old)
    assert is_let_in(connected)
    assert not is_let_in(client_of(server, trusts=old))
    assert not is_let_in(client_of(server, trusts=old, shows=new))

    for path in new:
        shutil.copy(path, tmp_path)
    wait_until(lambda: is_let_in(client_of(server, trusts=new, shows=new)))
    assert not is_let_in(client_of(server, trusts=new, shows=old))
    assert is_let_in(connected)
    describe = ("ultractl", "describe", "--server", server.address, "--tls-ca", new.ca)
    run(*describe, "--tls-client-cert", new.cert, "--tls-client-key", new.key)
    run(*describe, code=1)


def https(server, trusts, shows=None):
    context = ssl.create_default_context(cafile=trusts.ca)
    if shows:
        context.load_cert_chain(shows.cert, shows.key)
    return Connection(server, context)


def is_let_in_over_http(connection):
    try:
        return bool(connection.call(ROUTE, TRIP | {"window": "86400s"}).json["journeys"])
    except OSError:
        return False


def test_http_has_the_same_certificates_and_follows_them_too(serve, town_store, authorities, tmp_path):
    old, new = authorities
    mounted = Authority(*(shutil.copy(path, tmp_path) for path in old))
    server = serve(town_store, *ANY_PORT, *mounted.server_flags(), "--tls-client-ca", mounted.ca)
    connected = https(server, trusts=old, shows=old)
    assert is_let_in_over_http(connected)
    assert not any(map(is_let_in_over_http, [Connection(server), https(server, old), https(server, old, shows=new)]))

    for path in new:
        shutil.copy(path, tmp_path)
    wait_until(lambda: is_let_in_over_http(https(server, trusts=new, shows=new)))
    assert not is_let_in_over_http(https(server, trusts=new, shows=old))
    assert is_let_in_over_http(connected)


def test_refuses_to_start_with_unusable_files(town_store, authorities):
    ours, other = authorities
    for flags, reason in [
        (("--tls-cert", ours.cert), "must be given together"),
        (("--tls-client-ca", ours.ca), "needs --tls-cert"),
        (("--tls-cert", ours.cert, "--tls-key", other.key), f"cannot use {other.key}"),
        (("--tls-cert", ours.cert.with_name("absent"), "--tls-key", ours.key), "No such file"),
        ((*ours.server_flags(), "--tls-client-ca", ours.key), "as a certificate authority"),
    ]:
        assert reason in run("ultra-query", "--store", town_store, "--listen", "127.0.0.1:0", *flags, code=1).stderr
