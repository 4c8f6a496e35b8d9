"""The shell commands of each page run as typed and in order, on the made-up town.

Only their addresses are changed: to free ports of loopback, a bucket on a test server, and a scratch prefix.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import pytest
from programs import BIN, PATIENCE, ROOT, environment, free_port
from query_server import QueryServer
from s3 import bucket, s3_port  # noqa: F401
from test_tls import make_authority
from town import build, town_files, town_flags

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n((?:.*\n)*?)```|(?<=\n\n)((?:    .*\n)+)", re.MULTILINE)
COMMAND = re.compile(r"(\$ |ultra-\w+ |ultractl |python3 |printf |\w+=|(deploy|tests|\.ci)/)")
NEEDS_A_CLUSTER = ("kubectl ", "helm ", "docker ", "cd deploy/compose")
# These change the machine or the repository, or are the tests themselves. Other steps of .ci/run do their work.
RUN_ELSEWHERE = ("sudo ", "cmake ", "cpack ", "buf ", "deploy/install-deps.sh", "deploy/quickstart.sh", "tests/run.sh")
TAKE_MINUTES = ("tests/bench/run.py", "tests/bench/paper.py", "tests/bench/import_steps.py", "tests/fuzz/run.py")
TAKE_MINUTES += ("tests/bench/stop_search.py", "tests/bench/live.py")
SERVER = re.compile(r"ultra-query |ultra-preprocessor serve |ultractl map ")
TOOLS = {"grpcurl": r"grpcurl ", "go": r"go |.*generate.sh go|.*deploy/clients/route "}

PRELUDE = """
set -o pipefail
trap 'kill $(jobs -p) 2> /dev/null || true; wait' EXIT
trap 'echo "failed: $BASH_COMMAND" >&2' ERR
python3() { /usr/bin/python3 "$@"; }
await() {
    until grep -qE "$2" "$1"; do kill -0 $! || { cat "$1" >&2; return 1; }; sleep 0.05; done
}
"""


def commands_of(page):
    """Each with the lines that it is shown to print."""
    for language, fenced, indented in BLOCK.findall(page.read_text()):
        lines = [line.strip() for line in re.sub(r"\\\n\s*", "", fenced or indented).splitlines() if line.strip()]
        if lines[0].startswith("$ "):
            yield lines[0][2:], [line for line in lines[1:] if line != "..."]
        elif language == "sh" or (indented and COMMAND.match(lines[0])):
            yield from ((re.sub(r"\s+# .*", "", line), []) for line in lines)


def commands_to_run(page):
    left_out = NEEDS_A_CLUSTER + RUN_ELSEWHERE + TAKE_MINUTES
    return [(command, shown) for command, shown in commands_of(page) if not command.startswith(left_out)]


class Reader:
    """Someone with a build, the town's files under the names that the pages use, and what a page takes for granted."""

    def __init__(self, folder, s3, cleanup):
        self.folder, self.s3, self.cleanup = folder, s3, cleanup
        self.ports = defaultdict(free_port)
        self.prefix = folder / "prefix"
        for name in ("deploy", "proto"):
            shutil.copytree(ROOT / name, folder / name)
        (folder / "build").symlink_to(BIN.parent)
        (folder / "tests").symlink_to(ROOT / "tests")
        shutil.copytree(town_files(), folder, dirs_exist_ok=True)
        shutil.copytree(town_files(), folder / "town")
        shutil.copy(town_files("--shift", 60) / "gtfs.zip", folder / "new.zip")
        region = {"gtfs": "gtfs.zip", "osm": "streets.osm.pbf", "days": 1, "channel": "green"}
        (folder / "regions.json").write_text(json.dumps({"regions": {"porto": region}}))

    def serve(self, store, *flags):
        server = self.cleanup.enter_context(QueryServer(store, *flags))
        server.wait_until_ready()
        return int(server.address.rpartition(":")[2])

    def prepare(self, script, town_store):
        if "ultra-preprocessor build" not in script:
            shutil.copytree(town_store, self.folder / "store")
        if "127.0.0.1:50051" in script and not re.search(r"--listen \S+:50051", script):
            self.ports["50051"] = self.serve(town_store)
        if "--store s3://timetables/prod" in script:
            build(f"s3://{self.s3.name}/prod", "--region", "porto", *town_flags(), env=self.s3.env)
        if "--tls-ca" in script:
            authority = make_authority(self.folder)
            shutil.copy(authority.cert, self.folder / "me.pem")
            shutil.copy(authority.key, self.folder / "me.key")
            self.ports["4433"] = self.serve(town_store, *authority.server_flags(), "--tls-client-ca", authority.ca)
        if "/usr/local" in script:
            subprocess.run(["cmake", "--install", BIN.parent, "--prefix", self.prefix], check=True, capture_output=True)

    def at_home(self, command):
        command = command.replace("host:50051", "host:4433")  # the one with TLS
        address = r"(?<=[ /])(?:127\.0\.0\.1|0\.0\.0\.0|[a-z]+):(\d{4,5})\b"
        command = re.sub(address, lambda found: f"127.0.0.1:{self.ports[found[1]]}", command)
        command = re.sub(r"s3://[\w-]+", f"s3://{self.s3.name}", command)
        # Tiles are fetched by the browser, and there is none here.
        assert not re.search(r"(?<!--tiles ')https?://(?!127\.0\.0\.1:)", command), "it would leave this machine"
        return command.replace("/usr/local", str(self.prefix)).replace("/var/cache", str(self.folder))

    def script_line(self, index, command):
        command = self.at_home(command)
        if not SERVER.match(command):
            return command
        sign = "serving a snapshot" if command.startswith("ultra-query") else "listening|http://"
        log = f"server-{index}.log"
        port = f"; await {log} 'serving HTTP'" if " --http " in command else ""
        return f": > {log}; {command.removesuffix('&')} > {log} 2>&1 & await {log} '{sign}'{port}"

    def run(self, commands):
        variables = environment(self.s3.env)
        variables |= {"PATH": f"{BIN}:{variables['PATH']}", "TEST_BUILD_DIR": str(BIN.parent)}
        variables |= {"PKG_CONFIG_PATH": f"{self.prefix}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{self.prefix}/lib"}
        # The ports that the pages leave at their defaults: the map's, and the admin service's.
        variables |= {"ULTRA_PORT": "0", "ULTRA_LISTEN": f"127.0.0.1:{self.ports['50052']}"}
        variables.setdefault("GOCACHE", os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")) + "/go-build")
        script = PRELUDE + "\n".join(self.script_line(*numbered) for numbered in enumerate(commands))
        limited = ["timeout", str(3 * PATIENCE), "bash", "-ec", script]
        done = subprocess.run(limited, cwd=self.folder, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-4000:]
        return done.stdout


@pytest.mark.parametrize("page", filter(commands_to_run, PAGES), ids=lambda page: page.name)
def test_a_pages_commands_run_as_typed(page, tmp_path, bucket, store):  # noqa: F811
    found = commands_to_run(page)
    lacking = {
        tool for tool in TOOLS for command, _ in found if re.match(TOOLS[tool], command) and not shutil.which(tool)
    }
    commands = [command for command, _ in found if not any(re.match(TOOLS[tool], command) for tool in lacking)]
    with ExitStack() as cleanup:
        reader = Reader(tmp_path, bucket, cleanup)
        reader.prepare("\n".join(commands), store)
        printed = reader.run(commands)
    assert [line for _, shown in found for line in shown if line not in printed] == []
    if lacking:
        pytest.skip(f"the other commands ran, but there is no {' or '.join(sorted(lacking))}")


def test_the_scripts_that_take_minutes_have_the_flags_that_the_pages_give_them():
    commands = [command for page in PAGES for command, _ in commands_of(page) if command.startswith(TAKE_MINUTES)]
    assert commands
    for script, *arguments in map(shlex.split, commands):
        usage = subprocess.check_output([ROOT / script, "--help"], env=environment(), text=True)
        assert {word for word in arguments if word.startswith("--")} <= set(re.findall(r"--[\w-]+", usage)), script
