# A coordinator, a pool of agents and Prometheus on one machine. `docker compose up` also solves the bundled example.
# docs/deployment.md lists the variables.

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-mabfws: &mabfws
  <<: *confined
  image: ${MABFWS_IMAGE:-mabfws:local}
  pull_policy: never
  depends_on:
    keys:
      condition: service_completed_successfully

x-server: &server
  <<: *mabfws
  restart: unless-stopped
  stop_grace_period: 30s # a running job gets 25 s to finish

x-environment: &environment
  MABFWS_CERTS: /certs
  MABFWS_HOST: 0.0.0.0
  MABFWS_LOG_LEVEL: ${LOG_LEVEL:-warning} # at `info`, the first plan is lost among the logs

x-probe: &probe
  interval: 15s
  timeout: 10s

services:
  # Only this container sees the authority's key, and it has no network. Each of the others gets its own key alone.
  keys:
    <<: *mabfws
    build: &build
      context: .
      args:
        BASE_IMAGE: ${MABFWS_BASE_IMAGE:-python:3.11-slim}
    depends_on: []
    command: [sh, -c, "mabfws certs init /keys >/dev/null"]
    network_mode: none
    volumes:
      - authority-certs:/keys/authority
      - coordinator-certs:/keys/coordinator
      - pool-certs:/keys/pool
      - client-certs:/keys/client
      - monitor-certs:/keys/monitor

  coordinator:
    <<: *server
    command: [mabfws-coordinator]
    environment:
      <<: *environment
      MABFWS_STATE: /state
      MABFWS_PORT: "7400"
      MABFWS_HEALTH_PORT: "7401"
      MABFWS_METRICS_PORT: "7402"
    healthcheck:
      <<: *probe
      test: [CMD, mabfws-coordinator, --probe]
    ports:
      - 127.0.0.1:${COORDINATOR_PORT:-7400}:7400
    volumes:
      - coordinator-certs:/certs:ro
      - jobs:/state

  agent:
    <<: *server
    command: [mabfws-agent]
    environment:
      <<: *environment
      MABFWS_COORDINATOR: coordinator:7400
      MABFWS_PORT: "7410"
      MABFWS_HEALTH_PORT: "7411"
      MABFWS_METRICS_PORT: "7412"
    healthcheck:
      <<: *probe
      test: [CMD, mabfws-agent, --probe]
    deploy:
      replicas: 4
      resources:
        limits:
          memory: ${AGENT_MEMORY:-2G}
    volumes:
      - pool-certs:/certs:ro

  client:
    <<: *mabfws
    command: [mabfws, submit, examples/delivery/domain.pddl, examples/delivery/problem.pddl, --wait, "120"]
    init: true
    environment:
      MABFWS_CERTS: /certs
      MABFWS_COORDINATOR: coordinator:7400
    depends_on: [coordinator, agent]
    volumes:
      - client-certs:/certs:ro

  prometheus:
    <<: *server
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}
    pull_policy: if_not_present
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.size=1GB
      - --log.level=warn
    ports:
      - 127.0.0.1:${PROMETHEUS_PORT:-9090}:9090
    volumes:
      - ./monitoring:/etc/prometheus:ro
      - monitor-certs:/certs:ro
      - metrics:/prometheus

  # `docker compose --profile robots run --rm hospital` does what `make demo-robots` does.
  broker:
    <<: *confined
    profiles: [robots]
    image: ${MOSQUITTO_IMAGE:-eclipse-mosquitto:2}
    user: "65534:65534"
    command: [mosquitto, -c, /etc/mosquitto.conf]
    networks: [robots]
    volumes:
      - ./examples/hospital/mosquitto.conf:/etc/mosquitto.conf:ro

  hospital:
    <<: *mabfws
    profiles: [robots]
    build: *build
    command: [python, examples/hospital/run.py, --broker, "broker:1883", --pace, "${PACE:-15}"]
    init: true
    depends_on: [broker]
    networks: [robots]
    tmpfs: [/tmp]

networks:
  robots:
    internal: true # its broker asks for no password

volumes:
  authority-certs:
  coordinator-certs:
  pool-certs:
  client-certs:
  monitor-certs:
  jobs:
  metrics:
