"""Stands in for a publisher that is quicker than a real one, or that gets things wrong."""

import ctypes
import time
from pathlib import Path

from api import generated
from programs import free_port, wait_until
from query_server import QueryServer

nng = ctypes.CDLL("libnng.so")


def replace_file(path: Path, content: bytes) -> None:
    draft = path.with_name(".draft")
    draft.write_bytes(content)
    draft.replace(path)


def point_channel(store: Path, *snapshot_ids: str, age: int = 0) -> None:
    """The newest comes first."""
    published = time.strftime("%FT%TZ", time.gmtime(time.time() - age))
    replace_file(store / "default/channels/live", "".join(f"{id} {published}\n" for id in snapshot_ids).encode())


class Announcer:
    """A real NNG pub socket."""

    def __init__(self) -> None:
        self.url = f"tcp://127.0.0.1:{free_port()}"
        self.open()

    def open(self) -> None:
        self.socket = ctypes.c_uint32()
        assert nng.nng_pub0_open(ctypes.byref(self.socket)) == 0
        assert nng.nng_listen(self.socket, self.url.encode(), None, 0) == 0

    def close(self) -> None:
        nng.nng_close(self.socket)

    def send(self, message: bytes) -> None:
        assert nng.nng_send(self.socket, message, ctypes.c_size_t(len(message)), 0) == 0

    def announce(self, snapshot_id: str, channel: str = "live") -> None:
        announcement = generated("ultra.v1.snapshot_pb2").Announcement
        self.send(announcement(region="default", channel=channel, snapshot_id=snapshot_id).SerializeToString())

    def wait_for(self, server: QueryServer) -> None:
        """What is sent before a subscriber has connected is lost."""
        before = server.metric("ultra_announcements_total", outcome="other")

        def is_heard() -> bool:
            self.announce("0" * 16, channel="unused")
            return server.metric("ultra_announcements_total", outcome="other") > before

        wait_until(is_heard, "the subscriber")
