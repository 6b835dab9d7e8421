name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    container: debian:12 # a wheel from its compiler needs glibc 2.34
    timeout-minutes: 30
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates g++ git make python3-dev python3-venv
      - uses: actions/checkout@v4
      - run: make wheels
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.runner }}
          path: dist

  guides:
    needs: build
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        python: ["3.11", "3"] # the oldest and the newest, in images that have no compiler
    runs-on: ${{ matrix.runner }}
    container: python:${{ matrix.python }}-slim
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: dist-${{ matrix.runner }}
          path: dist
      - run: 'pip install --only-binary :all: "$(echo dist/*.whl)[vda5050]"'
      - run: python tests/docs/guides.py /usr/local/bin
