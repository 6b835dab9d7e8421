"""docker-compose.yml and the output of `mabfws deploy compose`, run for real."""

import json
import re
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from checker import plan_cost
from deploy.containers import (
    BASE_IMAGE,
    DELIVERY,
    OWNERS,
    Project,
    check_plan,
    docker,
    eventually,
    inspect,
    published,
    query,
    succeeds,
    unique_name,
)
from support import DATA, ROOT, mabfws
from world import World

from mabfws import Change, Dispatch
from mabfws._pddl.loading import load

pytestmark = pytest.mark.timeout(900)  # the first test may have to build the image

POOL = 4


@contextmanager
def from_checkout(version):
    """`up` with a tag that does not exist yet, so that Compose has to build."""
    tag = unique_name()
    try:
        with Project(version, ROOT, MABFWS_IMAGE=tag).up() as project:
            yield project
    finally:
        succeeds("docker", "image", "rm", tag)


class Outsider:
    """The command line on the host, with the client's certificate."""

    def __init__(self, project, folder):
        docker("cp", f"{project.container('client')}:/certs", folder)
        self._flags = ["--certs", folder / "certs", "--coordinator", published(project.container("coordinator"), 7400)]

    def __call__(self, *words):
        return mabfws(*words, *self._flags)

    def job(self, job):
        return json.loads(self("get", job, "--json").stdout)

    def searching(self, job, attempt):
        seen = self.job(job)
        assert seen["state"] != "finished", seen["message"]
        return seen["state"] == "running" and seen["attempts"] >= attempt and seen["expanded"] > 0


@pytest.fixture(scope="module")
def pool(image):
    with from_checkout("v1") as project:
        yield project


@pytest.fixture(scope="module")
def outsider(pool, tmp_path_factory):
    pool.client_output()
    return Outsider(pool, tmp_path_factory.mktemp("outsider"))


def lamps_task(folder, keepers, lamps=61, goal=61):
    """A task that has a plan if `goal` is even, and is otherwise searched for ever."""
    wires = [f"(wired k{n % keepers} l{n} l{(n + 1) % lamps})" for n in range(lamps)]
    (folder / "problem.pddl").write_text(
        f"""(define (problem ring) (:domain lamps)
          (:objects {" ".join(f"k{n}" for n in range(keepers))} - keeper
                    {" ".join(f"l{n}" for n in range(lamps))} - lamp)
          (:init {" ".join(wires)} {" ".join(f"(dark l{n})" for n in range(lamps))})
          (:goal (and {" ".join(f"({'lit' if n < goal else 'dark'} l{n})" for n in range(lamps))})))"""
    )
    return Path(__file__).with_name("lamps.pddl"), folder / "problem.pddl"


@pytest.fixture
def endless_job(outsider, tmp_path):
    """A job in mid-search that occupies every agent."""
    job = outsider("submit", *lamps_task(tmp_path, POOL), "--detach", "--wait", 60, "--time-limit", 200).stdout.strip()
    eventually(lambda: outsider.searching(job, attempt=1))
    yield job
    outsider("cancel", job)


def test_image_is_small_and_not_root(image):
    assert inspect(image)["Size"] - inspect(BASE_IMAGE)["Size"] < 70e6
    assert docker("run", "--rm", image, "id", "-u") == "65534"
    assert "g++" not in docker("run", "--rm", image, "ls", "/usr/bin").split()


def test_the_image_has_its_standard_library_compiled(image):
    code = "import argparse, os; print(os.path.exists(argparse.__cached__))"
    assert docker("run", "--rm", "--read-only", image, "python3", "-c", code) == "True"


def test_up_prints_a_plan_for_the_example(pool, tmp_path):
    check_plan(pool.client_output(), tmp_path)
    assert len(pool.containers("agent")) == POOL


def test_ports_are_on_loopback_and_each_container_has_its_own_key_alone(pool):
    hosts, keys = [], {}
    for container in map(inspect, pool.containers()):
        service = container["Config"]["Labels"]["com.docker.compose.service"]
        hosts += [
            port["HostIp"] for ports in (container["HostConfig"]["PortBindings"] or {}).values() for port in ports
        ]
        volumes = [mount.get("Name", "").removeprefix(f"{pool.name}_") for mount in container["Mounts"]]
        keys[service] = [volume for volume in volumes if volume.endswith("-certs")]
    assert hosts == ["127.0.0.1"] * 2
    assert "authority-certs" in keys.pop("keys")
    assert keys == {
        "coordinator": ["coordinator-certs"],
        "agent": ["pool-certs"],
        "client": ["client-certs"],
        "prometheus": ["monitor-certs"],
    }


def test_a_task_from_outside_gets_a_valid_plan(outsider, tmp_path):
    task = DATA / "joinery" / "domain.pddl", DATA / "joinery" / "problem.pddl"
    done = outsider("submit", *task, "--plan", tmp_path / "plan", "--wait", 60)
    assert done.returncode == 0, done.stderr
    assert plan_cost(*task, tmp_path / "plan") > 0


def test_prometheus_scrapes_a_running_job_and_answers_the_dashboard(pool, endless_job):
    prometheus = published(pool.container("prometheus"), 9090)
    eventually(
        lambda: query(prometheus, "count(rate(mabfws_expansions_total[1m]) > 0 and mabfws_agent_busy == 1)") == [POOL]
    )
    for live in ("mabfws_open_states", "mabfws_novelty_expansions_total", "mabfws_sent_bytes_total"):
        assert query(prometheus, f"sum({live})")[0] > 0, live
    eventually(lambda: query(prometheus, 'mabfws_jobs{state="running"}') == [1])

    panels = json.loads((ROOT / "monitoring" / "dashboard.json").read_text())["panels"]
    for target in (target for panel in panels for target in panel["targets"]):
        eventually(lambda: query(prometheus, target["expr"].replace("$__rate_interval", "1m")), 15)  # noqa: B023

    # promtool's tests feed the rules made-up series, so only this shows that the services export those names.
    (group,) = yaml.safe_load((ROOT / "monitoring" / "alerts.yml").read_text())["groups"]
    for rule in group["rules"]:
        for selector in re.findall(r"(?:mabfws_\w+|\bup\b)(?:\{.*?\})?", rule["expr"]):
            assert query(prometheus, selector), selector


@pytest.mark.parametrize("fate", ["killed", "cut off"])
def test_a_job_starts_again_after_it_loses_an_agent(pool, outsider, endless_job, tmp_path, fate):
    """Peers and the coordinator may each notice one that is cut off in an attempt of their own."""
    agent, network = pool.containers("agent")[fate == "killed"], f"{pool.name}_default"
    fault, repair = ["kill", agent], ["start", agent]
    if fate == "cut off":
        fault, repair = (
            ["network", "disconnect", network, agent],
            ["network", "connect", "--alias=agent", network, agent],
        )
    docker(*fault)
    since = time.monotonic()
    try:
        while True:
            asked = time.monotonic()
            if (state := outsider.job(endless_job)["state"]) != "running":
                break
            assert asked - since < 10, f"'docker {fault[:2]}' went unnoticed"
    finally:
        docker(*repair)
    assert state == "queued"
    eventually(lambda: outsider.searching(endless_job, attempt=2))

    outsider("cancel", endless_job)
    task = lamps_task(tmp_path, POOL, lamps=9, goal=8)
    check_plan(outsider("submit", *task).stdout, tmp_path, task)


def test_scale_grows_the_pool_and_keeps_the_keys(pool, outsider, tmp_path):
    task = lamps_task(tmp_path, POOL + 1, lamps=11, goal=10)
    refused = outsider("submit", *task, "--wait", 0)
    assert refused.returncode == 32
    assert "--scale" in refused.stderr
    pool("up", "--detach", "--scale", f"agent={POOL + 1}")
    try:
        check_plan(outsider("submit", *task, "--wait", 60).stdout, tmp_path, task)
    finally:
        pool("up", "--detach", "--no-deps", "--scale", f"agent={POOL}", "agent")


def test_compose_v2_builds_and_solves_the_example(image, tmp_path):
    with from_checkout("v2") as project:
        check_plan(project.client_output(), tmp_path)
        assert [line for line in project("logs", "--no-color").splitlines() if not line.startswith("client")] == []
        for server in (project.container("coordinator"), project.containers("agent")[0]):
            docker("exec", server, *inspect(server)["Config"]["Healthcheck"]["Test"][1:])


def test_each_owner_of_a_generated_deployment_gets_its_own_steps(image, tmp_path):
    folder = tmp_path / "with a space"
    assert mabfws("deploy", "compose", *DELIVERY, "--out", folder, "--image", image).returncode == 0
    Project("v1", folder)("config", "--quiet")
    with Project("v2", folder).up() as project:
        order = project.client_output()
        steps = {owner: project("exec", "-T", f"agent-{owner}", "mabfws", "steps") for owner in OWNERS}
        check_plan("".join(steps.values()), tmp_path)
        assert [owner for owner in OWNERS if "garage" in steps[owner]] == ["van"]
        assert "garage" not in order + project("logs")
        prometheus = published(project.container("prometheus"), 9090)
        eventually(lambda: query(prometheus, "sum(up)") == [len(OWNERS) + 1])


def test_three_owners_executors_finish_a_job_though_containers_are_killed(image, tmp_path):
    folder, shared = tmp_path / "deployment", tmp_path / "world"
    assert mabfws("deploy", "compose", *DELIVERY, "--out", folder, "--image", image).returncode == 0
    shared.mkdir()
    for name, text in (("events", ""), ("hold", "load ferry books harbour")):
        (shared / name).write_text(text)
        (shared / name).chmod(0o666)
    deployment = yaml.safe_load((folder / "docker-compose.yml").read_text())
    services = deployment["services"]
    del services["prometheus"]
    services["client"]["command"] += ["--execute", "--json"]
    for owner in OWNERS:
        mounts = [f"./owners/{owner}/certs:/certs:ro", f"{shared}:/world", f"{Path(__file__).parent}:/robot:ro"]
        command = ["python", "/robot/robot.py", f"agent-{owner}"]
        services[f"executor-{owner}"] = deployment["x-common"] | {
            "command": command,
            "volumes": mounts,
            "restart": "no",
        }
    (folder / "docker-compose.yml").write_text(yaml.safe_dump(deployment))

    def events():
        lines = map(json.loads, (shared / "events").read_text().split("\n")[:-1])
        return [(kind, Dispatch(**step | {"arguments": tuple(step["arguments"])})) for kind, step in lines]

    with Project("v2", folder).up() as project:
        held = eventually(lambda: [step for _, step in events() if step.arguments == ("ferry", "books", "harbour")])[0]
        order = ["--object=tea=parcel", "--fact=(waiting tea town)", "--goal=(waiting tea farm)"]
        project("exec", "-T", "agent-van", "mabfws", "tell", *order)
        victims = [project.container(service) for service in ("agent-ferry", "executor-ferry", "coordinator")]
        docker("kill", *victims)
        (shared / "hold").write_text("")
        docker("start", *victims)
        assert json.loads(project.client_output())["status"] == "solved"
        for owner in OWNERS:
            assert docker("wait", project.container(f"executor-{owner}")) == "0"
    factors = load(*DELIVERY).factors
    world = World(factors, factors)
    world.see("change", "van", Change(facts="(waiting tea town)"))
    for kind, step in events():
        if kind != "asked":
            world.see(kind, step.agent, step)
    assert [step.id for kind, step in events() if kind == "asked"] == [held.id]
    assert sum(kind == "fail" for kind, _ in events()) == 1
    assert all(world.holds(factor.agent, factor.goal, {}) for factor in factors)
    assert (None, ("waiting", "tea", "farm")) in world.facts


def test_the_profile_for_robots_delivers_the_hospitals_orders_and_starts_nothing_else(image):
    project = Project("v2", ROOT, MABFWS_IMAGE=image, PACE="80")
    try:
        assert "12 orders delivered" in project("--profile", "robots", "run", "--rm", "-T", "hospital")
        assert project.containers() == project.containers("broker")
    finally:
        project("--profile", "robots", "down", "--volumes", "--timeout=0")
