"""What `cmake --install` and the Debian package deliver works outside the checkout.

TEST_FROM_GIT=1 adds an installation from a fresh clone, which takes a whole build.
"""

import json
import os
import re
import shlex
import subprocess
from datetime import datetime

import programs
import pytest
from api import MORNING
from programs import BIN, ROOT, environment, run
from query_server import QueryServer
from town import FIRST_DATE

PROGRAMS = ["ultra-preprocessor", "ultra-query", "ultractl"]


def output(*command, **variables):
    done = subprocess.run(list(map(str, command)), env=environment(variables), cwd="/", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir()}


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deb")
    output("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", folder)
    (path,) = folder.glob("ultra_*.deb")
    return path


@pytest.fixture(scope="module")
def packaged(deb):
    output("dpkg-deb", "--extract", deb, deb.parent / "root")
    return deb.parent / "root/usr"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    output("cmake", "--install", BIN.parent, "--prefix", prefix)
    return prefix


@pytest.fixture
def cloned(tmp_path):
    if os.environ.get("TEST_FROM_GIT") != "1":
        pytest.skip("set TEST_FROM_GIT=1 to run it")
    source = tmp_path / "source"
    output("git", "clone", ROOT.as_uri(), source)
    output("cmake", "-S", source, "-B", source / "build", "-G", "Ninja", "-DULTRA_TESTS=OFF")
    output("cmake", "--build", source / "build")
    output("cmake", "--install", source / "build", "--prefix", tmp_path / "prefix")
    output("cmake", "-E", "rm", "-r", source)
    return tmp_path / "prefix"


@pytest.mark.parametrize("way", ["packaged", "installed", "cloned"])
def test_the_main_job_runs_outside_the_checkout(way, request, tmp_path, monkeypatch):
    prefix = request.getfixturevalue(way)
    monkeypatch.setattr(programs, "BIN", prefix / "bin")
    monkeypatch.chdir(tmp_path)
    output(prefix / "share/ultra/demo_town.py", tmp_path)
    run(
        "ultra-preprocessor",
        "build",
        "--store=s",
        "--gtfs=gtfs.zip",
        "--osm=streets.osm.pbf",
        "--from",
        FIRST_DATE,
        "--days=1",
    )
    with QueryServer("s") as server:
        server.wait_until_ready()
        places = ["--from=stop:harbour", "--to=stop:observatory", f"--depart={MORNING}"]
        answer = json.loads(run("ultractl", "route", "--server", server.address, *places, "--json").stdout)
    assert [journey.get("trips", 0) for journey in answer["journeys"]] == [0, 1, 2]


def test_the_package_holds_what_an_installation_does(packaged, installed):
    assert files_under(packaged) == files_under(installed)


def test_the_package_depends_on_every_library_that_it_loads(deb, packaged):
    depends = {entry.split()[0] for entry in re.split("[,|]", output("dpkg-deb", "--field", deb, "Depends"))}
    binaries = [*(packaged / "bin").iterdir(), next(packaged.rglob("libultra.so"))]
    libraries = set(re.findall(r"NEEDED +(\S+)", output("objdump", "--private-headers", *binaries)))
    assert any(library.startswith("libgrpc") for library in libraries)
    for library in libraries:
        assert depends & set(re.findall(r"^([^:]+):", output("dpkg", "--search", f"*/{library}"), re.M)), library
    assert "tzdata" in depends
    assert not [name for name in depends if name.endswith("-dev")]


def test_the_installed_protos_compile(packaged):
    root = packaged / "share/ultra/proto"
    assert files_under(root / "ultra") == files_under(ROOT / "proto/ultra")
    output("protoc", f"-I{root}", "--descriptor_set_out=/dev/null", *root.rglob("*.proto"))


def commands_of(program):
    """Each is the words before the flags."""
    _, _, listed = run(program, "--help").stdout.partition("\nCommands:\n")
    return [[program, name] for name in re.findall(r"^  (\S+)", listed, re.M)] or [[program]]


def flags_of(command):
    flags = re.findall(r"^  (--\S+)", run(*command, "--help").stdout, re.M)
    assert "--log-level" in flags
    return flags


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_manual_has_every_command_and_flag(packaged, program):
    man = ["man", "--warnings", "--manpath", packaged / "share/man", "--pager=cat", program]
    done = subprocess.run(man, env=environment({"MANWIDTH": 200, "LC_ALL": "C"}), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    common = done.stdout.partition("FLAGS OF EVERY COMMAND")[2]
    for command in commands_of(program):
        section = done.stdout.partition(f"{' '.join(command)} [FLAGS]")[2].partition(f"\n   {program} ")[0]
        assert set(flags_of(command)) <= set((section + common).split()), command


def complete(prefix, *words):
    script = """source "$1"; shift; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        [[ $(complete -p "$1") =~ -F\\ ([^ ]+) ]] && "${BASH_REMATCH[1]}" "$1" "${@: -1}" "${@: -2:1}"
        echo "${COMPREPLY[@]}" """
    completion = prefix / "share/bash-completion/completions" / words[0]
    return output("bash", "-c", script, "bash", completion, *words, PATH=f"{prefix}/bin:{os.defpath}").split()


@pytest.mark.parametrize("program", PROGRAMS)
def test_bash_completes_every_command_and_flag(packaged, program):
    for command in commands_of(program):
        assert complete(packaged, *command, "--") == flags_of(command)
        assert len(command) == 1 or command[1] in complete(packaged, program, command[1][:2])


def test_bash_leaves_a_value_to_file_names_but_goes_on_after_a_switch(packaged):
    assert complete(packaged, "ultractl", "route", "--store", "") == []
    assert "--from" in complete(packaged, "ultractl", "route", "--json", "")


def test_the_library_exports_its_header_and_nothing_else(packaged):
    headers = "".join(header.read_text() for header in packaged.glob("include/ultra/*.h"))
    declared = set(re.findall(r"\b(ultra_\w+)\(", headers))
    exported = output("nm", "--dynamic", "--defined-only", "--just-symbols", next(packaged.rglob("libultra.so")))
    assert set(exported.split()) == declared


@pytest.mark.parametrize("finder", ["pkg-config", "cmake"])
def test_the_c_example_embeds_the_library(packaged, store, tmp_path, finder):
    example, embed = ROOT / "deploy/clients/c", tmp_path / "embed"
    libraries = next(packaged.rglob("libultra.so")).parent
    if finder == "cmake":
        output("cmake", "-S", example, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={packaged}")
        output("cmake", "--build", tmp_path)
    else:
        flags = output("pkg-config", "--cflags", "--libs", "ultra", PKG_CONFIG_LIBDIR=libraries / "pkgconfig")
        output("cc", "-Wall", "-Wextra", "-Werror", example / "embed.c", *shlex.split(flags), "-o", embed)

    def unix(time):
        return int(datetime.fromisoformat(time).timestamp())

    places = ["--from=stop:harbour", "--to=stop:observatory", f"--depart={MORNING}"]
    journeys = json.loads(run("ultractl", "route", "--store", store, *places, "--json").stdout)["journeys"]
    printed = output(embed, store, "harbour", "observatory", unix(MORNING), LD_LIBRARY_PATH=libraries)
    expected = [f"{j.get('trips', 0)} trips, arriving after {unix(j['arrival']) - unix(MORNING)} s" for j in journeys]
    assert re.findall(r"^\S.*", printed, re.M) == expected != []
