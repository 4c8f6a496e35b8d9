"""A Python gRPC client, generated from proto/ and gRPC's own schemas when this module is first imported."""

import importlib
import subprocess
import sys
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import]
from programs import PATIENCE, ROOT, SCRATCH

GENERATED = Path(SCRATCH.name) / "generated"
STANDARD = [Path("/usr/share/grpc-proto/grpc", name) for name in ("health/v1", "reflection/v1")]
MORNING = "2024-10-30T08:00:00Z"  # the town's clocks show UTC on that date

Place = str | tuple[float, float]  # a stop's id, or latitude and longitude


def generate() -> None:
    GENERATED.mkdir()
    roots = [ROOT / "proto", *STANDARD]
    subprocess.run(
        [sys.executable, "-W", "ignore", "-m", "grpc_tools.protoc", *(f"-I{root}" for root in roots), "-I/usr/include"]
        + [f"--python_out={GENERATED}", f"--grpc_python_out={GENERATED}"]
        + [str(schema) for root in roots for schema in root.rglob("*.proto")],
        check=True,
    )
    sys.path.append(str(GENERATED))


def generated(module: str) -> Any:
    """Such as "ultra.v1.router_pb2"."""
    return importlib.import_module(module)


generate()
router_pb2 = generated("ultra.v1.router_pb2")
health_pb2 = generated("health_pb2")


def connect(address: str, credentials: Any = None) -> Any:
    """A channel with a connection of its own."""
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    if credentials:
        return grpc.secure_channel(address, credentials, options)
    return grpc.insecure_channel(address, options)


def place(given: Place) -> dict[str, object]:
    return {"stop_id": given} if isinstance(given, str) else {"position": {"lat": given[0], "lon": given[1]}}


def route_request(
    origin: Place = "harbour", destination: Place = "observatory", depart: str = MORNING, **fields: object
) -> Any:
    time = {"seconds": int(datetime.fromisoformat(depart).timestamp())}
    return router_pb2.RouteRequest(origin=place(origin), destination=place(destination), depart_at=time, **fields)


class Client:
    def __init__(self, address: str, credentials: Any = None) -> None:
        self.channel = connect(address, credentials)
        self.router = generated("ultra.v1.router_pb2_grpc").RouterServiceStub(self.channel)
        self.health = generated("health_pb2_grpc").HealthStub(self.channel)

    def route(self, *places_and_time: Any, **fields: object) -> Any:
        return self.router.Route(route_request(*places_and_time, **fields), timeout=PATIENCE)

    def describe(self) -> Any:
        return self.router.Describe(router_pb2.DescribeRequest(), timeout=PATIENCE)

    def is_ready(self, service: str = "") -> bool:
        reply = self.health.Check(health_pb2.HealthCheckRequest(service=service), timeout=PATIENCE)
        return bool(reply.status == reply.SERVING)


def refusal(call: Callable[..., object], *arguments: object, **options: object) -> tuple[str, str]:
    """The name of the status and the message of a call that must fail."""
    try:
        reply = call(*arguments, **options)
    except grpc.RpcError as error:
        return error.code().name, error.details()
    raise AssertionError(f"the call succeeded: {reply}")
