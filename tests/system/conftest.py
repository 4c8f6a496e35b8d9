"""Fixtures for tests of the built programs, which are taken from TEST_BUILD_DIR/bin (default: build/bin)."""

from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("brute_force", "brute_force_walking", "gtfs_rules", "programs", "query_server", "trial")

from live_region import LiveRegion, build_region  # noqa: E402
from programs import Process  # noqa: E402
from query_server import QueryServer  # noqa: E402
from s3 import bucket, s3_port  # noqa: E402, F401
from town import build, town_flags  # noqa: E402


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def start(cleanup):
    """Starts a program in the background. It must stop cleanly when the test ends."""
    return lambda *arguments, **options: cleanup.enter_context(Process(*arguments, **options))


@pytest.fixture
def serve(cleanup):
    """Starts an ultra-query on a store, with any more flags. It must stop cleanly when the test ends."""

    def start_server(*arguments, ready=True, **options):
        server = cleanup.enter_context(QueryServer(*arguments, **options))
        if ready:
            server.wait_until_ready()
        return server

    return start_server


@pytest.fixture(scope="session")
def town_store(tmp_path_factory):
    """A folder store with the town on its live channel. Tests share it and must not change it."""
    store = tmp_path_factory.mktemp("town-store")
    build(store, *town_flags())
    return store


@pytest.fixture(scope="session")
def town_server(town_store):
    with QueryServer(town_store, "--http", "127.0.0.1:0") as server:
        server.wait_until_ready()
        yield server


@pytest.fixture(scope="session")
def shared_live_region(tmp_path_factory):
    build_region(folder := tmp_path_factory.mktemp("live"))
    with QueryServer(folder / "store", "--poll", 0.01) as server:
        server.wait_until_ready()
        yield LiveRegion(folder / "store", server)


@pytest.fixture
def live(shared_live_region):
    """The region of live_region.py, whose store has no overlay."""
    shared_live_region.forget()
    return shared_live_region
