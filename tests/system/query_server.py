"""An ultra-query on free ports of loopback."""

import re
import urllib.request
from functools import cached_property
from typing import Any

from api import Client
from programs import PATIENCE, Process, wait_until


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
    def metrics_url(self) -> str:
        return f"http://{self.wait_for_log('serving metrics')['address']}/metrics"

    @cached_property
    def client(self) -> Client:
        return Client(self.address)

    def stop(self) -> None:
        if "client" in vars(self):
            self.client.channel.close()
        super().stop()

    def metrics_page(self) -> str:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(self.metrics_url, timeout=PATIENCE) as reply:
            return str(reply.read().decode())

    def metric(self, name: str, **labels: str) -> float:
        """The sum of the samples that have these labels. There must be one."""
        samples = re.findall(rf"^{name}(\{{.*\}}|) (\S+)$", self.metrics_page(), re.MULTILINE)
        values = [float(value) for found, value in samples if all(f'{k}="{v}"' in found for k, v in labels.items())]
        assert values, f"there is no {name} with {labels}"
        return sum(values)

    def wait_until_ready(self) -> None:
        wait_until(lambda: self.metric("ultra_ready"), "readiness")

    def wait_for_snapshot(self, snapshot_id: str) -> None:
        wait_until(lambda: f'snapshot="{snapshot_id}"' in self.metrics_page(), f"snapshot {snapshot_id}")
