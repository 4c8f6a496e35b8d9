"""Requests for isochrones and matrices, and the travel times that Route gives to compare them with."""

from datetime import datetime
from typing import Any

from api import MORNING, Client, Place, generated, place, router_pb2
from programs import PATIENCE

analysis_pb2 = generated("ultra.v1.analysis_pb2")
EIGHT = int(datetime.fromisoformat(MORNING).timestamp())
NO_JOURNEY = -1
WAYS_TO_ASK = {
    "plain": ("depart_at", {}, "tb"),
    "arrive-by": ("arrive_by", {}, "tb"),
    "one ride": ("depart_at", {"max_trips": 1}, "tb"),
    "no trams": ("depart_at", {"avoid_modes": ["MODE_TRAM"]}, "mr"),
    "arrive-by, slow changes": ("arrive_by", {"min_change_time": {"seconds": 600}}, "mr"),
}


def corner(column: float, row: float) -> tuple[float, float]:
    """A position in the town, by its blocks."""
    return 40 + row * 0.0018, -8 + column * 0.00235


def quickest(client: Client, ends: tuple[Place, Place], kind: str, time: int = EIGHT, **fields: Any) -> tuple[int, int]:
    """The seconds and trips between a search's start and another place."""
    origin, destination = ends if kind == "depart_at" else ends[::-1]
    fields[kind] = {"seconds": time}
    request = router_pb2.RouteRequest(origin=place(origin), destination=place(destination), **fields)
    journeys = client.router.Route(request, timeout=PATIENCE).journeys
    if kind == "depart_at":
        return min(((j.arrival.seconds - time, j.trips) for j in journeys), default=(NO_JOURNEY, 0))
    return min(((time - j.departure.seconds, j.trips) for j in journeys), default=(NO_JOURNEY, 0))


def analyst(client: Client) -> Any:
    return generated("ultra.v1.analysis_pb2_grpc").AnalysisServiceStub(client.channel)


def isochrone(client: Client, centre: Place, cutoffs: list[int], kind: str = "depart_at", **fields: Any) -> Any:
    fields.setdefault(kind, {"seconds": EIGHT})
    request = analysis_pb2.IsochroneRequest(place=place(centre), cutoff_seconds=cutoffs, **fields)
    return analyst(client).Isochrone(request, timeout=PATIENCE)


def matrix(client: Client, rows: list[Place], columns: list[Place], kind: str = "depart_at", **fields: Any) -> Any:
    """The stream of rows."""
    origins, destinations = (rows, columns) if kind == "depart_at" else (columns, rows)
    fields.setdefault(kind, {"seconds": EIGHT})
    request = analysis_pb2.MatrixRequest(origins=map(place, origins), destinations=map(place, destinations), **fields)
    return analyst(client).Matrix(request, timeout=PATIENCE)
