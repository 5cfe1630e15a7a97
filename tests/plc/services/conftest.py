import pytest

from tests.services_support import Served, secure


@pytest.fixture
def demo(tmp_path):
    """M3, with anonymous clients as engineers."""
    with Served(tmp_path, demo=True) as served:
        yield served


@pytest.fixture
def secured(tmp_path):
    """M3, with a certificate and users."""
    with Served(secure(tmp_path)) as served:
        yield served
