"""A Compose file with one service for each owner."""

import json
import os
import shlex

from mabfws._deploy.layout import Deployment, write_common, write_text

_NOBODY = 65534

_FILE = """\
# Each owner's agent mounts its own folder under owners/, and nothing else.

x-common: &common
  image: {image}
  user: "${{CONTAINER_USER:-{uid}:{gid}}}" # who owns the mounted folders
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 30s

x-agent: &agent
  <<: *common
  command: [mabfws-agent]
  healthcheck: {{test: [CMD, mabfws-agent, --probe], interval: 15s, timeout: 10s}}
  deploy: {{resources: {{limits: {{memory: "${{AGENT_MEMORY:-2G}}"}}}}}}
  networks: {{default: {{aliases: [agent]}}}} # the name by which Prometheus finds them all

x-agent-environment: &agent-environment
  MABFWS_COORDINATOR: coordinator:7400
{factor}  MABFWS_CERTS: /certs
  MABFWS_STATE: /state
  MABFWS_HOST: 0.0.0.0
  MABFWS_PORT: "7410"
  MABFWS_HEALTH_PORT: "7411"
  MABFWS_METRICS_PORT: "7412"

services:
{agents}
  coordinator:
    <<: *common
    command: [mabfws-coordinator, --certs=/certs, --state=/state, --host=0.0.0.0, --health-port=7401,
              --metrics-port=7402]
    healthcheck: {{test: [CMD, mabfws-coordinator, --probe, --health-port=7401], interval: 15s, timeout: 10s}}
    ports: ["127.0.0.1:${{COORDINATOR_PORT:-7400}}:7400"]
    volumes: ["./certs/coordinator:/certs:ro", "./state/coordinator:/state"]

  client:
    <<: *common
    command: {submit}
    environment: {{MABFWS_CERTS: /certs, MABFWS_COORDINATOR: "coordinator:7400"}}
    init: true
    restart: "no"
    volumes: ["./certs/client:/certs:ro"]

  prometheus:
    <<: *common
    image: ${{PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}}
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus,
              --storage.tsdb.retention.size=1GB, --log.level=warn]
    ports: ["127.0.0.1:${{PROMETHEUS_PORT:-9090}}:9090"]
    volumes: ["./monitoring:/etc/prometheus:ro", "./certs/monitor:/certs:ro", "./state/prometheus:/prometheus"]
"""

_FACTOR = """\
  MABFWS_DOMAIN: /model/domain.pddl
  MABFWS_PROBLEM: /model/problem.pddl
"""

_AGENT = """\
  agent-{label}:
    <<: *agent
    environment:
      <<: *agent-environment
{settings}
    volumes:
      - ./owners/{label}/certs:/certs:ro
      - ./owners/{label}/model:/model:ro
      - ./owners/{label}/state:/state
"""


def write_compose(deployment: Deployment) -> str:
    """Write the deployment's folder, and return the commands that run it."""
    write_common(deployment)
    folder = deployment.folder
    states = [folder / "owners" / owner.label / "state" for owner in deployment.owners]
    for state in (*states, folder / "state" / "coordinator", folder / "state" / "prometheus"):
        state.mkdir(mode=0o700, parents=True)

    # Only its owner can read a key, so the containers run as that user. It must not be root.
    uid, gid = os.getuid(), os.getgid()
    if uid == 0:
        uid = gid = _NOBODY
        for pattern in ("certs/*/**/*", "certs/*", "owners/*/**/*", "state/*", "monitoring", "monitoring/*"):
            for path in folder.glob(pattern):
                if not path.is_relative_to(folder / "certs" / "authority"):
                    os.chown(path, uid, gid)

    submit = ["mabfws", "submit", "--wait=120", *deployment.job_flags, "--owners", *deployment.names]
    settings = "\n".join(f"      {name}: {json.dumps(value)}" for name, value in deployment.owner_variables.items())
    text = _FILE.format(
        image=json.dumps(deployment.image),
        factor="" if deployment.has_fleets else _FACTOR,
        uid=uid,
        gid=gid,
        agents="\n".join(_AGENT.format(label=owner.label, settings=settings) for owner in deployment.owners),
        submit=json.dumps(submit, ensure_ascii=False),
    )
    write_text(folder / "docker-compose.yml", text)
    return (
        f"cd {shlex.quote(str(folder))}\n"
        "docker compose up --detach\n"
        "docker compose logs --follow client\n"
        f"docker compose exec agent-{deployment.owners[0].label} mabfws steps"
    )
