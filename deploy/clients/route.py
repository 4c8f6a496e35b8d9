#!/usr/bin/python3
"""Reads a RouteRequest as JSON from each line of its input, and prints the journeys in a line.

route.py HOST:PORT     every address of a name, such as a headless Service's
route.py IP:PORT...    these replicas
"""

import sys
from pathlib import Path

import grpc  # type: ignore[import]
from google.protobuf import json_format  # type: ignore[import]
from ultra.v1 import router_pb2, router_pb2_grpc  # type: ignore[import]

DEADLINE = 10  # seconds, for a call with all its retries


def main(servers: list[str]) -> None:
    target = f"dns:///{servers[0]}" if len(servers) == 1 else "ipv4:" + ",".join(servers)
    service_config = Path(__file__).with_name("service_config.json").read_text()
    with grpc.insecure_channel(target, [("grpc.service_config", service_config)]) as channel:
        router = router_pb2_grpc.RouterServiceStub(channel)
        for line in sys.stdin:
            response = router.Route(json_format.Parse(line, router_pb2.RouteRequest()), timeout=DEADLINE)
            journeys = (f"{journey.trips} trips: {journey.arrival.ToJsonString()}" for journey in response.journeys)
            print(", ".join(journeys), flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        main(sys.argv[1:])
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
    except json_format.ParseError as error:
        sys.exit(str(error))
