"""The calls of StopService."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from api import Client, generated
from programs import PATIENCE

stops_pb2 = generated("ultra.v1.stops_pb2")


@cache
def stub_of(client: Client) -> Any:
    return generated("ultra.v1.stops_pb2_grpc").StopServiceStub(client.channel)


def ask(client: Client, method: str, **fields: object) -> Any:
    """A time may be given in Unix seconds, and a window in seconds."""
    for name in ("time", "window"):
        if isinstance(fields.get(name), int):
            fields[name] = {"seconds": fields[name]}
    call = getattr(stub_of(client), method)
    return call(getattr(stops_pb2, f"{method}Request")(**fields), timeout=PATIENCE)


def pages(client: Client, side: str, **fields: object) -> Iterator[Any]:
    """A board's first page, and then all the "earlier" or "later" ones."""
    yield (page := ask(client, "Departures", **fields))
    while cursor := getattr(page, f"{side}_cursor"):
        yield (page := ask(client, "Departures", **fields, cursor=cursor))
