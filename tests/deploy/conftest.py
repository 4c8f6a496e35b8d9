import pytest
from town import build, town_flags


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """The town's, made by the programs in the build folder."""
    folder = tmp_path_factory.mktemp("store")
    build(folder, *town_flags())
    return folder
