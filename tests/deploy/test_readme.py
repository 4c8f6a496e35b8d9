"""The README's steps by hand, and the links of all pages. Its two scripts have tests and steps of their own."""

import json
import re
import subprocess

import pytest
from programs import PATIENCE, ROOT, environment, free_port

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def cut_to(shown, whole):
    if isinstance(shown, dict):
        return {key: cut_to(value, whole[key]) for key, value in shown.items()}
    if isinstance(shown, list):
        return [cut_to(*pair) for pair in zip(shown, whole, strict=True)]
    return whole


def test_the_steps_by_hand_plan_journeys(tmp_path):
    page = (ROOT / "README.md").read_text()
    steps = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)[1]
    steps = steps.replace("50051", str(free_port())).replace("8080", str(free_port()))
    # A loaded machine may need more than the reader's second.
    server = re.search(r"--listen (\S+)", steps)[1]
    wait = f"for _ in $(seq 300); do ultractl describe --server {server} && break; sleep 0.1; done"
    steps = steps.replace("sleep 1", wait)
    for folder in ("build", "deploy"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    script = f"trap 'kill $!; wait' EXIT\n{steps}"
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=environment({}), capture_output=True, text=True, timeout=2 * PATIENCE
    )
    assert done.returncode == 0, done.stderr
    journeys = json.loads(done.stdout.splitlines()[-1])["journeys"]
    shown = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    assert len(journeys) == 3 and cut_to(shown, journeys[-1]) == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
