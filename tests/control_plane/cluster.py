"""etcd, the API server and the controllers as plain processes on loopback. Pods are admitted, and never run."""

import http.client
import json
import os
import secrets
import ssl
import subprocess
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from programs import PATIENCE, free_port, wait_until

BIN = Path(os.environ["CONTROL_PLANE_BIN"])
CONTROLLERS = "deployment,replicaset,job,cronjob,serviceaccount,garbagecollector,horizontalpodautoscaling,disruption"


class Cluster(ExitStack):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        # Nothing of the caller's is passed on, so no command can reach a cluster or proxy of theirs.
        self.env = {"PATH": str(BIN), "HOME": str(folder), "KUBECONFIG": str(folder / "kubeconfig")}

    def start(self) -> None:
        etcd, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        self.port, self.token = port, token = free_port(), secrets.token_hex()
        (self.folder / "tokens.csv").write_text(f"{token},admin,admin,system:masters\n")
        subprocess.run(["openssl", "genrsa", "-out", self.folder / "accounts.key", "2048"], check=True)
        server = {"server": f"https://127.0.0.1:{port}", "certificate-authority": "certificates/apiserver.crt"}
        config = {
            "clusters": [{"name": "test", "cluster": server}],
            "users": [{"name": "admin", "user": {"token": token}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "admin"}}],
            "current-context": "test",
        }
        Path(self.env["KUBECONFIG"]).write_text(json.dumps(config))
        self.launch(
            f"etcd --listen-client-urls={etcd} --advertise-client-urls={etcd} --listen-peer-urls={peer}",
            f"--initial-advertise-peer-urls={peer} --initial-cluster=default={peer}",
        )
        self.launch(
            f"kube-apiserver --etcd-servers={etcd} --secure-port={port} --cert-dir=certificates",
            "--bind-address=127.0.0.1 --advertise-address=127.0.0.1 --endpoint-reconciler-type=none",
            "--service-cluster-ip-range=10.0.0.0/16 --token-auth-file=tokens.csv --authorization-mode=RBAC",
            "--service-account-key-file=accounts.key --service-account-signing-key-file=accounts.key",
            f"--service-account-issuer={server['server']}",
        )
        wait_until(self.is_ready, "the API server")
        self.launch(
            "kube-controller-manager --kubeconfig=kubeconfig --secure-port=0 --leader-elect=false",
            f"--controllers={CONTROLLERS} --horizontal-pod-autoscaler-sync-period=1s --kube-api-qps=200",
        )

    def launch(self, *words: str) -> None:
        name, *flags = " ".join(words).split()
        with (self.folder / f"{name}.log").open("w") as log:
            process = subprocess.Popen([BIN / name, *flags], cwd=self.folder, env=self.env, stdout=log, stderr=log)
        self.processes[name] = self.enter_context(process)
        self.callback(process.kill)

    def attempt(self, *command: object, text: str = "") -> subprocess.CompletedProcess[str]:
        words = list(map(str, command))
        return subprocess.run(words, input=text, env=self.env, capture_output=True, text=True, timeout=PATIENCE)

    def read(self, path: str) -> bytes:
        """For polling, where kubectl would take the processor from the controllers. Empty unless the status is 200."""
        time.sleep(0.05)
        trust = ssl.create_default_context(cafile=self.folder / "certificates/apiserver.crt")
        with closing(http.client.HTTPSConnection("127.0.0.1", self.port, context=trust, timeout=PATIENCE)) as link:
            link.request("GET", path, headers={"Authorization": f"Bearer {self.token}"})
            reply = link.getresponse()
            return reply.read() if reply.status == 200 else b""

    def is_ready(self) -> bool:
        for name, process in self.processes.items():
            assert process.poll() is None, (self.folder / f"{name}.log").read_text()[-4000:]
        with suppress(OSError):
            return self.read("/readyz") == b"ok"
        return False
