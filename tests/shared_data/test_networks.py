"""The programs give the known answers on the plain networks. TEST_LARGE_NETWORKS=1 adds those that take longest."""

import os
import subprocess
import sys
import tarfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import pytest
from programs import BIN, ROOT, environment

NETWORKS = ROOT.parent / "shared/networks"
TOOLS = ROOT.parent / "shared/tools"

SMALL = ["paper-overview", "paper-route-order", "paper-weak-dominance", "porto", "rhein-neckar", "milan"]
LARGE = ["mexico-city", "guadalajara"]


def unpack(name: str, tmp_path: Path, is_slow: bool) -> Path:
    if is_slow and os.environ.get("TEST_LARGE_NETWORKS") != "1":
        pytest.skip("set TEST_LARGE_NETWORKS=1 to run it")
    if (NETWORKS / name).is_dir():
        return NETWORKS / name
    with tarfile.open(NETWORKS / f"{name}.tar.xz") as archive:
        archive.extractall(tmp_path)
    return tmp_path / name


def build(network: Path, store: Path) -> Path:
    command: list[str | Path] = [BIN / "ultra-preprocessor", "build", "--store", store, "--network", network]
    subprocess.run(command, env=environment(), check=True)
    return store


def bench(store: Path, queries: Path, *flags: str) -> list[str]:
    found = store.with_name("found.csv")
    files = [f"--store={store}", f"--queries={queries}", f"--answers={found}"]
    subprocess.run([BIN / "ultractl", "bench", *files, "--passes=1", *flags], env=environment(), check=True)
    return found.read_text().splitlines()


@pytest.fixture(scope="module")
def built(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str], tuple[Path, Path]]:
    """A network's folder and its store, made once."""

    @cache
    def network_and_store(name: str) -> tuple[Path, Path]:
        folder = tmp_path_factory.mktemp(name)
        network = unpack(name, folder, name in LARGE)
        return network, build(network, folder / "store")

    return network_and_store


@pytest.fixture(scope="module")
def walking_oracle(tmp_path_factory: pytest.TempPathFactory) -> Path:
    program = tmp_path_factory.mktemp("oracle") / "walking_oracle"
    subprocess.run(["cc", "-O2", "-o", program, TOOLS / "walking_oracle.c"], check=True)
    return program


def check_walking(oracle: Path, network: Path, store: Path, queries: Path, slack: int, cap: int | None) -> list[str]:
    """Returns the answers."""
    limits = [str(slack)] + ([] if cap is None else [str(cap)])
    expected = subprocess.check_output([oracle, network, queries, *limits], text=True).splitlines()
    flags = [f"--{flag}={limit}" for flag, limit in zip(("slack", "max-walking"), limits, strict=False)]
    assert bench(store, queries, "--less-walking", *flags) == expected
    return [row.split(",")[3] for row in expected[1:]]


@pytest.mark.parametrize("name", SMALL + LARGE)
def test_answers_are_exact(name: str, built: Callable[[str], tuple[Path, Path]]) -> None:
    network, store = built(name)
    expected = (network / "answers.csv").read_text().splitlines()
    assert len(expected) > 1
    assert bench(store, network / "queries.csv") == expected


@pytest.mark.parametrize(("slack", "cap"), [(900, None), (1800, 1200)])
@pytest.mark.parametrize("name", [name for name in SMALL + LARGE if not name.startswith("paper-")])
def test_less_walking_is_exact_on_real_networks(
    name: str, slack: int, cap: int | None, built: Callable[[str], tuple[Path, Path]], walking_oracle: Path
) -> None:
    network, store = built(name)
    queries = store.with_name("few.csv")
    queries.write_text("".join((network / "queries.csv").read_text().splitlines(keepends=True)[:25]))
    assert any(" " in answer for answer in check_walking(walking_oracle, network, store, queries, slack, cap))


@pytest.mark.parametrize("seed", range(8))
def test_less_walking_is_exact_on_networks_full_of_ties(seed: int, walking_oracle: Path, tmp_path: Path) -> None:
    network = tmp_path / "network"
    subprocess.run([sys.executable, TOOLS / "random_network.py", network, str(seed)], check=True)
    store = build(network, tmp_path / "store")
    answers = []
    for slack, cap in (0, None), (900, None), (86400, None), (300, 0), (900, 240):
        answers += check_walking(walking_oracle, network, store, network / "queries.csv", slack, cap)
    assert any(" " in answer for answer in answers)


@pytest.mark.parametrize("shortcuts", ["lanes", "events", "stops"])
@pytest.mark.parametrize("name", SMALL + LARGE)
def test_every_engine_is_exact_with_shortcuts_from_either_search(name: str, shortcuts: str, tmp_path: Path) -> None:
    network = unpack(name, tmp_path, is_slow=(name, shortcuts) != ("milan", "lanes") and not name.startswith("paper-"))
    command: list[str | Path] = [BIN.parent / "tests/paper-answers", network, shortcuts]
    lines = subprocess.run(command, env=environment(), check=True, capture_output=True, text=True).stdout.splitlines()
    right = [line.split(",")[3].split() for line in (network / "answers.csv").read_text().splitlines()[1:]]

    for engine in ["sequential", "raptor", "mr", "hl-raptor", "csa", "mcsa", *(["tb"] if shortcuts != "stops" else [])]:
        found = [line.split(",")[1].split() for line in lines if line.startswith(f"{engine},")]
        if engine.endswith("csa"):
            arrivals = [[pair.split(":")[1] for pair in pairs] for pairs in found]
            assert arrivals == [[pair.split(":")[1] for pair in pairs[-1:]] for pairs in right], engine
        else:
            assert found == right, engine
