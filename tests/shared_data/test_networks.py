"""The programs give the known answers on the plain networks. TEST_LARGE_NETWORKS=1 adds the two that take longest."""

import os
import subprocess
import tarfile
from pathlib import Path

import pytest
from programs import BIN, ROOT, environment

NETWORKS = ROOT.parent / "shared/networks"

SMALL = ["paper-overview", "paper-route-order", "paper-weak-dominance", "porto", "rhein-neckar", "milan"]
LARGE = ["mexico-city", "guadalajara"]


@pytest.mark.parametrize("name", SMALL + LARGE)
def test_answers_are_exact(name: str, tmp_path: Path) -> None:
    if name in LARGE and os.environ.get("TEST_LARGE_NETWORKS") != "1":
        pytest.skip("set TEST_LARGE_NETWORKS=1 to run it")
    network = NETWORKS / name
    if not network.is_dir():
        with tarfile.open(NETWORKS / f"{name}.tar.xz") as archive:
            archive.extractall(tmp_path)
        network = tmp_path / name
    store, found = tmp_path / "store", tmp_path / "found.csv"

    build = [BIN / "ultra-preprocessor", "build", "--store", store, "--network", network]
    subprocess.run(build, env=environment(), check=True)
    flags = [f"--store={store}", f"--queries={network / 'queries.csv'}", f"--answers={found}", "--passes=1"]
    subprocess.run([BIN / "ultractl", "bench", *flags], env=environment(), check=True)

    expected = (network / "answers.csv").read_text().splitlines()
    assert len(expected) > 1
    assert found.read_text().splitlines() == expected
