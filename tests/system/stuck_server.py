"""An ultra-query whose queue a test can fill."""

import fcntl
import os

from api import route_request
from programs import PATIENCE, wait_until
from query_server import QueryServer


class StuckServer(QueryServer):
    """Its one worker can be held up for as long as a test likes: it logs each request, to a pipe that is full."""

    def __init__(self, store, *flags):
        self.reader, self.writer = os.pipe()
        os.set_blocking(self.reader, False)
        super().__init__(store, "--threads", 1, "--log-requests", *flags, stderr=self.writer)
        wait_until(self.client.is_ready)
        assert self.metrics_url  # looking it up later would empty the pipe

    @property
    def output(self):
        with open(self.reader, "rb", closefd=False) as pipe, self.log_path.open("ab") as log:
            log.write(pipe.read() or b"")
        return super().output

    def call(self, origin="harbour", timeout=PATIENCE):
        return self.client.router.Route.future(route_request(origin), timeout=timeout)

    def fill_log(self):
        assert self.output
        os.write(self.writer, b"\n" * fcntl.fcntl(self.writer, fcntl.F_GETPIPE_SZ))

    def hold_up(self):
        self.fill_log()
        call = self.call()
        wait_until(lambda: self.metric("ultra_workers_busy") == 1)
        return call

    def wait_for_queue(self, length):
        wait_until(lambda: self.metric("ultra_queue_length") == length)

    def let_go(self):
        assert self.output

    def stop(self):
        self.let_go()
        super().stop()
        os.close(self.reader)
        os.close(self.writer)
