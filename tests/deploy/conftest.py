import pytest
from deploy.containers import BASE_IMAGE, PROMETHEUS_IMAGE, docker, require, succeeds
from support import ROOT


@pytest.fixture(scope="session")
def image():
    """The project's image. Its tag is left in place, as a cache for the next run."""
    require(succeeds("docker", "info"), "Docker")
    for needed in (BASE_IMAGE, PROMETHEUS_IMAGE):
        require(succeeds("docker", "image", "inspect", needed), f"the image {needed}")
    docker("build", "--force-rm", "--build-arg", f"BASE_IMAGE={BASE_IMAGE}", "--tag", "mabfws:test", ROOT)
    return "mabfws:test"
