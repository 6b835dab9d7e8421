name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests of upgrades build the earlier releases
      - uses: mamba-org/setup-micromamba@v2 # for Kubernetes, Helm and Compose
      - name: Install what .ci/prepare takes a Debian machine to have
        run: sudo apt-get update && sudo apt-get install -y debian-archive-keyring python3-dev python3-venv
      # Without CI set, a test skips if it lacks what it needs. Those on Kubernetes need cgroup v1, which this runner lacks.
      - run: sudo env -u CI "PATH=$PATH" bash .ci/run
