import pytest

from tests.serve.running import Server


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("serve"), "--queue", "1", "--max-upload", "1") as server:
        yield server


@pytest.fixture
def server(shared_server):
    """One server for many tests, each of which finds it without documents."""
    yield shared_server
    (shared_server.home / "hold").unlink(missing_ok=True)
    shared_server.empty()
