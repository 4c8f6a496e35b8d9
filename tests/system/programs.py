"""Runs the built programs. A sanitizer's report, or an exit code that was not expected, fails the test."""

import json
import os
import random
import re
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import cycle
from pathlib import Path
from typing import Any, Self, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("TEST_BUILD_DIR", ROOT / "build")).resolve() / "bin"
PORTS = cycle(random.SystemRandom().sample(range(20000, 32000), 12000))
PATIENCE = 120  # seconds; only a failing test waits this long

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|\.[ch]:\d+:\d+: runtime error:")
SCRATCH = tempfile.TemporaryDirectory(prefix="ultra-tests-")

Found = TypeVar("Found")
Variables = Mapping[str, object]


def environment(variables: Variables | None = None) -> dict[str, str]:
    """The caller's own settings, credentials, proxies and cache stay out."""
    kept = {k: v for k, v in os.environ.items() if not re.match(r"ULTRA_|AWS_|.*_proxy$", k, re.IGNORECASE)}
    given = {name: str(value) for name, value in (variables or {}).items()}
    kept |= dict.fromkeys(["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"], os.devnull)
    return kept | {"XDG_CACHE_HOME": SCRATCH.name, "OMP_WAIT_POLICY": "passive"} | given


def command_line(program: str, arguments: Sequence[object]) -> list[str]:
    return [str(BIN / program), *map(str, arguments)]


def run(
    program: str, *arguments: object, code: int | None = 0, env: Variables | None = None
) -> subprocess.CompletedProcess[str]:
    """Runs a program to its end. With code=None, any exit code will do."""
    done = subprocess.run(
        command_line(program, arguments),
        env=environment(env),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    assert code in (None, done.returncode), f"{done.args} exited with {done.returncode}:\n{done.stderr}"
    return done


def wait_until(condition: Callable[[], Found | None], what: str = "a condition") -> Found:
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return found


def free_port() -> int:
    """From below the ports that the kernel gives to outgoing connections, one of which could take it meanwhile."""
    while True:
        port = next(PORTS)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


class Process:
    """A program in the background. Its stdout and stderr go to one file, so it never waits for a reader."""

    def __init__(
        self, program: str, *arguments: object, env: Variables | None = None, stderr: int | None = None
    ) -> None:
        with tempfile.NamedTemporaryFile(dir=SCRATCH.name, prefix=program, suffix=".log", delete=False) as log:
            self.log_path = Path(log.name)
            self.popen = subprocess.Popen(
                command_line(program, arguments),
                env=environment(env),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=stderr or log,
            )
        self.is_reaped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def output(self) -> str:
        return self.log_path.read_text(encoding="utf-8")

    def logs(self, message: str = "", **fields: str) -> list[dict[str, Any]]:
        """The JSON log lines whose message and fields contain these texts."""
        entries = [json.loads(line) for line in self.output.split("\n")[:-1] if line.startswith("{")]
        wanted = {"message": message, **fields}
        return [entry for entry in entries if all(text in entry.get(key, "") for key, text in wanted.items())]

    def wait_for_log(self, message: str, **fields: str) -> dict[str, Any]:
        def last_match() -> dict[str, Any] | None:
            has_ended = self.popen.poll() is not None
            found = self.logs(message, **fields)
            assert found or not has_ended, f"it ended without logging {message!r}:\n{self.output}"
            return found[-1] if found else None

        return wait_until(last_match, f"the log line {message!r} {fields}")

    @cached_property
    def metrics_url(self) -> str:
        return f"http://{self.wait_for_log('serving metrics')['address']}/metrics"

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

    def wait(self, code: int | None = 0) -> int:
        """Waits for the end. With code=None, any exit code will do."""
        self.is_reaped = True
        try:
            self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()
        assert not SANITIZER_REPORT.search(self.output), self.output
        assert code in (None, self.popen.returncode), f"it exited with {self.popen.returncode}:\n{self.output}"
        return self.popen.returncode

    def stop(self) -> None:
        """Sends SIGTERM and expects a clean exit, unless the test has already seen the end."""
        if not self.is_reaped:
            self.popen.terminate()
            self.wait()

    def kill(self) -> None:
        self.popen.kill()
        assert self.wait(code=None) in (0, -signal.SIGKILL), self.output
