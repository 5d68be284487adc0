import os

import pytest
from hypothesis import HealthCheck, Phase, settings

from beamsmith.kernels.backend import BACKENDS, Backend

settings.register_profile(
    "quick",
    max_examples=25,
    deadline=None,
    derandomize=True,
    suppress_health_check=HealthCheck,
    phases=[Phase.explicit, Phase.generate],
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=1000, phases=Phase
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(params=BACKENDS)
def backend(request):
    return Backend(request.param)
