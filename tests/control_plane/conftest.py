"""Started by run.sh, which provides the programs."""

import pytest

pytest.register_assert_rewrite("cluster", "programs")

from cluster import Cluster  # noqa: E402


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        started.start()
        yield started
