"""What stands in for a container: an address of its own on loopback, and a folder for each volume."""

import itertools
import random
import re
import subprocess

from programs import BIN, PATIENCE, Process, environment

SUBNET = f"127.{random.randrange(1, 255)}"  # so that two test runs can share a machine
NUMBERS = itertools.count(1)


class Host:
    def __init__(self, folder):
        number = next(NUMBERS)
        self.address, self.localhost = f"{SUBNET}.0.{number}", f"{SUBNET}.1.{number}"
        self.folder = folder / self.address
        self.unmounted = self.folder / "unmounted"  # HOME and TMPDIR, where a read-only root allows no writing
        self.unmounted.mkdir(parents=True)
        self.mounts, self.peers, self.env = {}, {}, {}

    def translate(self, text):
        """Puts local paths for the mounted ones, and addresses for the names of peers."""
        for path, local in self.mounts.items():
            text = re.sub(rf'(?<![^="]){re.escape(path)}(?![^/"])', str(local), text)
        return re.sub(r"[a-z][a-z0-9-]*:\d+", lambda name: self.peers[name[0]], text)

    def variables(self):
        given = {name: self.translate(value) for name, value in self.env.items()}
        # A container that lacks its endpoint must not fall back on Amazon's.
        assert "ULTRA_STORE" not in given or given["AWS_ENDPOINT_URL"].startswith("http://127.")
        return {"HOME": self.unmounted, "TMPDIR": self.unmounted, "XDG_CACHE_HOME": self.unmounted} | given

    def main_command(self, words):
        """What it binds to all interfaces is on `address`, and what it keeps to itself on `localhost`."""
        return [self.translate(w.replace("127.0.0.1", self.localhost).replace("0.0.0.0", self.address)) for w in words]

    def start(self, words):
        return Process(*self.main_command(words), env=self.variables())

    def execute(self, words):
        """Runs a command as if inside, and tells whether it succeeded."""
        env = environment(self.variables())
        command = [self.translate(word.replace("127.0.0.1", self.address)) for word in words]
        return subprocess.run(command, env=env | {"PATH": f"{BIN}:{env['PATH']}"}, timeout=PATIENCE).returncode == 0

    def wrote_only_to_volumes(self):
        return not any(self.unmounted.iterdir())
