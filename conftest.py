import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from fuzzy_newsvendor.cli.main import main
from fuzzy_newsvendor.registry.catalogue import registry

quick = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
quick["phases"] = [Phase.explicit, Phase.generate]  # shrinking is left to the thorough profile
settings.register_profile("quick", derandomize=True, max_examples=40, **quick)
settings.register_profile("thorough", max_examples=1000, **quick | {"phases": list(Phase)})
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and gives (exit code, stdout, stderr)."""

    def run(*words):
        code = main([str(word) for word in words])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def fresh_registry():
    """Forgets whatever the test registers."""
    registry.cache_clear()
    yield
    registry.cache_clear()
