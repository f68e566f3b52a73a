from collections import Counter

import pytest

from service import Daemon
from stores import Postgres, Sqlite


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("daemon")) as running:
        yield running


@pytest.fixture(scope="session")
def postgres_server():
    with Postgres() as server:
        yield server


@pytest.fixture
def postgres(postgres_server):
    return postgres_server.new_store()


@pytest.fixture(params=["sqlite", "postgres"])
def store(request, tmp_path):
    if request.param == "postgres":
        return request.getfixturevalue("postgres")
    return Sqlite(tmp_path / "data")


def pytest_addoption(parser):
    parser.addoption("--every", type=int, default=1, help="take only every Nth case of each test")


def pytest_collection_modifyitems(config, items):
    seen, kept = Counter(), []
    for item in items:
        test = (item.path, item.originalname)
        is_a_sample = "store" not in item.fixturenames and "tests/unit" not in item.nodeid
        if not is_a_sample or seen[test] % config.getoption("every") == 0:
            kept.append(item)
        seen[test] += 1
    items[:] = kept


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (
            len(reporter.stats.get(outcome, [])) for outcome in ("passed", "failed", "error")
        )
        print(f"{passed} passed, {failed + errors} failed")
