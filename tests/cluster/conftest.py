from pathlib import Path

import pytest
from cluster.nodes import NODE_IMAGE, PAUSE_IMAGE, kubernetes
from cluster.site import Site
from deploy.containers import TOOLS, project_image, require, succeeds


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    require((TOOLS / "bin/kubelet").exists(), "Kubernetes from conda-forge")
    require(Path("/sys/fs/cgroup/cpu").is_dir(), "a machine with cgroup v1")
    for needed in (NODE_IMAGE, PAUSE_IMAGE):
        require(succeeds("docker", "image", "inspect", needed), f"Docker, with the image {needed}")
    with kubernetes(project_image(), tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture
def site(cluster, tmp_path):
    with Site(cluster, tmp_path) as deployed:
        yield deployed
