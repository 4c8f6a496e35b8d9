"""An ultra-query on free ports of loopback."""

from functools import cached_property
from typing import Any

from api import Client
from programs import Process, wait_until


class QueryServer(Process):
    def __init__(self, store: object, *arguments: object, program: str = "ultra-query", **options: Any) -> None:
        ports = ("--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0")
        super().__init__(program, "--store", store, *ports, *arguments, **options)

    @cached_property
    def address(self) -> str:
        return str(self.wait_for_log("listening")["address"])

    @cached_property
    def http_address(self) -> str:
        """Of a server that was started with --http."""
        return str(self.wait_for_log("serving HTTP")["address"])

    @cached_property
    def client(self) -> Client:
        return Client(self.address)

    def stop(self) -> None:
        if "client" in vars(self):
            self.client.channel.close()
        super().stop()

    def wait_until_ready(self) -> None:
        wait_until(lambda: self.metric("ultra_ready"), "readiness")

    def wait_for_overlay(self, overlay_id: str) -> None:
        wait_until(lambda: self.client.describe().regions[0].overlay_id == overlay_id, f"overlay {overlay_id}")

    def wait_for_snapshot(self, snapshot_id: str) -> None:
        wait_until(lambda: f'snapshot="{snapshot_id}"' in self.metrics_page(), f"snapshot {snapshot_id}")
