"""The compose file is valid, and its services' own commands work together as local processes."""

import subprocess
import sys
from datetime import date, timedelta

import yaml
from api import Client
from chart import tool
from host import Host
from programs import ROOT, wait_until

FOLDER = ROOT / "deploy/compose"
PORTS = {"s3": 9000, "preprocessor": 5555}
SCRIPTS = {"/opt/demo_town.py": ROOT / "deploy/demo_town.py", "/opt/s3_server.py": ROOT / "tests/system/s3_server.py"}


def host_for(service, folder):
    host = Host(folder)
    host.mounts |= SCRIPTS
    host.env = service.get("environment", {}) | {"XDG_CACHE_HOME": "/var/cache/ultra"}  # the second is the image's
    for volume in service["volumes"]:
        source, target = volume.split(":")[:2] if ":" in volume else (f"{host.address}/anonymous", volume)
        host.mounts[target] = folder / source
        if source.startswith("./"):
            host.mounts[target].write_text((FOLDER / source).read_text())
        else:
            host.mounts[target].mkdir(exist_ok=True)
    return host


def test_the_file_fits_the_compose_specification():
    tool("check-jsonschema", "--builtin-schema", "vendor.compose-spec", FOLDER / "compose.yaml")


def test_both_query_servers_answer_from_the_town(tmp_path, running):
    services = yaml.safe_load((FOLDER / "compose.yaml").read_text())["services"]
    hosts = {name: host_for(service, tmp_path) for name, service in services.items()}
    for host in hosts.values():
        host.peers = {f"{name}:{port}": f"{hosts[name].address}:{port}" for name, port in PORTS.items()}
    hosts["preprocessor"].env["ULTRA_LISTEN"] = "127.0.0.1:0"  # a container has a loopback of its own
    config = tmp_path / "regions.json"
    config.write_text(hosts["preprocessor"].translate(config.read_text()))

    def script(name):
        return [sys.executable, *hosts[name].main_command(services[name]["command"])[1:]]

    def wait_until_healthy(name):
        wait_until(lambda: hosts[name].execute(services[name]["healthcheck"]["test"][1:]), f"the health of {name}")

    subprocess.run(script("town"), check=True)
    running.enter_context(subprocess.Popen(script("s3"), stdin=subprocess.PIPE))
    wait_until_healthy("s3")
    wait_until_healthy("s3")  # the bucket is there now
    for name in ("preprocessor", "query-1", "query-2"):
        running.enter_context(hosts[name].start(services[name]["command"]))
    for name in ("query-1", "query-2"):
        wait_until_healthy(name)
        client = Client(f"{hosts[name].address}:{services[name]['ports'][0].split(':')[-1]}")
        with client.channel:
            assert client.route(depart=f"{date.today() + timedelta(days=1)}T08:00:00Z").journeys[-1].trips > 0
    assert all(host.wrote_only_to_volumes() for host in hosts.values())
