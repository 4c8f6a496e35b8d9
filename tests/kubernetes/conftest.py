"""Started by run.sh, which provides the tools."""

from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("chart", "host", "pods", "programs")

from s3 import bucket, s3_port  # noqa: E402, F401


@pytest.fixture
def running():
    """Whatever a test enters here must stop cleanly when it ends."""
    with ExitStack() as stack:
        yield stack
