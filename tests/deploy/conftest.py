import pytest
from deploy.containers import project_image


@pytest.fixture(scope="session")
def image():
    return project_image()
