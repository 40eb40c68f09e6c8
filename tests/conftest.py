import pytest
from hypothesis import HealthCheck, settings

from rig import Rig
from windcm import _core

# The `isa` fixture holds no state that one example could leave for the next.
settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[
        HealthCheck.function_scoped_fixture,
        HealthCheck.differing_executors,
        HealthCheck.too_slow,
    ],
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=1000, derandomize=False
)
settings.load_profile("quick")


@pytest.fixture(params=_core.available())
def isa(request, monkeypatch):
    """Runs a test once on each build of the kernels that this machine supports."""
    monkeypatch.setattr(_core, "kernels", _core.load(request.param))
    monkeypatch.setattr(_core, "isa", request.param)
    return request.param


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)
