import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    if "coq" not in config.getoption("markexpr"):
        for item in items:
            if item.get_closest_marker("coq"):
                item.add_marker(pytest.mark.skip("it needs Coq: `make formal` runs it"))


@pytest.fixture(autouse=True)
def same_examples_in_any_order(monkeypatch, request):
    """Hypothesis mixes in constants from the modules imported so far, so a seed's examples would depend on which tests
    ran before. Campaigns must cope with that by themselves, so only `@given` tests are shielded."""
    if is_hypothesis_test(request.function):
        monkeypatch.setattr(providers, "_get_local_constants", providers.Constants)
        providers.CONSTANTS_CACHE.cache.clear()


@pytest.fixture(scope="session")
def data():
    """The folder of public instances."""
    folder = os.environ.get("OKVERIFY_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set OKVERIFY_DATA to the folder of public instances")
    return Path(folder)


@pytest.fixture(scope="session")
def cases():
    return Path(__file__).parent / "cases"
