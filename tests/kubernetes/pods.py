"""Does the kubelet's part for rendered pods: variables, volumes, Service names and probes."""

import contextlib
import http.client
import re

import grpc
from api import Client
from host import Host
from programs import PATIENCE, wait_until

INDEX_FIELD = "metadata.annotations['batch.kubernetes.io/job-completion-index']"


class Pod(Host):
    def __init__(self, release, name, index=None):
        super().__init__(release.folder)
        self.index = index  # within an Indexed Job
        self.release, self.container = release, release.objects.container(name)
        self.ports = {port["name"]: port["containerPort"] for port in self.container.get("ports", [])}
        self.volumes = {volume["name"]: volume for volume in release.objects.pods()[name]["spec"].get("volumes", [])}

    def data_of(self, source):
        """What a volume or an envFrom entry refers to."""
        if "emptyDir" in source:
            return {}
        if config_map := source.get("configMap") or source.get("configMapRef"):
            return self.release.objects.one("ConfigMap", config_map["name"])["data"]
        return self.release.secrets[
            source["secret"]["secretName"] if "secret" in source else source["secretRef"]["name"]
        ]

    def value_of(self, variable):
        if "value" in variable:
            return variable["value"].replace("$$", "$")
        if variable["valueFrom"] == {"fieldRef": {"fieldPath": INDEX_FIELD}}:
            return str(self.index)
        assert variable["valueFrom"] == {"resourceFieldRef": {"resource": "limits.cpu"}}
        return str(self.container["resources"].get("limits", {}).get("cpu", 2))  # or else the node's

    def run(self):
        for mount in self.container.get("volumeMounts", []):
            folder = self.mounts[mount["mountPath"]] = self.folder / mount["name"]
            folder.mkdir()
            for name, text in self.data_of(self.volumes[mount["name"]]).items():
                (folder / name).write_text(text)
        for source in self.container.get("envFrom", []):
            self.env |= self.data_of(source)
        self.env |= {variable["name"]: self.value_of(variable) for variable in self.container.get("env", [])}
        self.peers = self.release.service_addresses()
        words = self.container["command"] + self.container["args"]
        words = [re.sub(r"\$\((\w+)\)", lambda name: self.env[name[1]], word) for word in words]
        self.process = self.release.running.enter_context(self.start(words))
        return self

    def client(self, credentials=None):
        client = Client(f"{self.address}:{self.ports['grpc']}", credentials)
        self.release.running.enter_context(client.channel)
        return client

    def get(self, port, path):
        """The page, or None."""
        connection = http.client.HTTPConnection(self.address, self.ports[port], timeout=PATIENCE)
        with contextlib.closing(connection), contextlib.suppress(ConnectionError):
            connection.request("GET", path)
            reply = connection.getresponse()
            return reply.read().decode() if reply.status == 200 else None

    def metrics(self):
        return self.get("metrics", "/metrics") or ""

    def passes(self, probe_name):
        assert self.process.popen.poll() is None, self.process.output
        probe = self.container[probe_name]
        if "exec" in probe:
            return self.execute(probe["exec"]["command"])
        if "httpGet" in probe:
            return self.get(probe["httpGet"]["port"], probe["httpGet"]["path"]) is not None
        client = Client(f"{self.address}:{probe['grpc']['port']}")
        with client.channel, contextlib.suppress(grpc.RpcError):
            return client.is_ready()
        return False

    def wait_for(self, probe_name):
        wait_until(lambda: self.passes(probe_name), probe_name)


class Release:
    """Each Deployment has a first pod, to which its Services lead."""

    def __init__(self, objects, secrets, folder, running):
        self.objects, self.secrets, self.folder, self.running = objects, secrets, folder, running
        self.first = {name: Pod(self, name) for name in objects.names("Deployment")}

    def service_addresses(self):
        addresses = {}
        for service in self.objects.of("Service"):
            [pod] = [self.first[name] for name in self.objects.pods_matching(service["spec"]["selector"])]
            for port in service["spec"]["ports"]:
                addresses[f"{service['metadata']['name']}:{port['port']}"] = (
                    f"{pod.address}:{pod.ports[port['targetPort']]}"
                )
        return addresses

    def passes_helm_test(self):
        codes = [Pod(self, name).run().process.wait(code=None) for name in self.objects.names("Pod")]
        assert codes and set(codes) <= {0, 1}
        return not any(codes)
