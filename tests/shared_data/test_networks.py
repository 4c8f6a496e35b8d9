"""The programs give the known answers on the plain networks. TEST_LARGE_NETWORKS=1 adds those that take longest."""

import os
import subprocess
import tarfile
from pathlib import Path

import pytest
from programs import BIN, ROOT, environment

NETWORKS = ROOT.parent / "shared/networks"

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


@pytest.mark.parametrize("name", SMALL + LARGE)
def test_answers_are_exact(name: str, tmp_path: Path) -> None:
    network = unpack(name, tmp_path, name in LARGE)
    store, found = tmp_path / "store", tmp_path / "found.csv"

    build: list[str | Path] = [BIN / "ultra-preprocessor", "build", "--store", store, "--network", network]
    subprocess.run(build, env=environment(), check=True)
    flags = [f"--store={store}", f"--queries={network / 'queries.csv'}", f"--answers={found}", "--passes=1"]
    subprocess.run([BIN / "ultractl", "bench", *flags], env=environment(), check=True)

    expected = (network / "answers.csv").read_text().splitlines()
    assert len(expected) > 1
    assert found.read_text().splitlines() == expected


@pytest.mark.parametrize("shortcuts", ["lanes", "events", "stops"])
@pytest.mark.parametrize("name", SMALL + LARGE)
def test_every_engine_is_exact_with_shortcuts_from_either_search(name: str, shortcuts: str, tmp_path: Path) -> None:
    network = unpack(name, tmp_path, is_slow=name != "milan" and not name.startswith("paper-"))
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
