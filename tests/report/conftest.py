import pytest

import beamsmith as bs
from report_specs import PATCHES, PLANE, YAGI


@pytest.fixture(scope="session")
def patches():
    return bs.design(PATCHES)


@pytest.fixture(scope="session")
def plane():
    return bs.design(PLANE, method="cmaes", evaluations=300)


@pytest.fixture(scope="session")
def yagi():
    return bs.analyze(YAGI)
