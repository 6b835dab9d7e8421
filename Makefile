# Each target sets up what it needs in .venv. That takes Python 3.11 or later and a C++ compiler.
PYTHON ?= python3
BIN := .venv/bin
KERNEL := $(wildcard src/mabfws/_search/*.pyx src/mabfws/_search/*.pxi)

.PHONY: demo test lint proto clean

demo: .venv/installed
	$(BIN)/mabfws solve examples/delivery/domain.pddl examples/delivery/problem.pddl

test: lint
	$(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

proto: .venv/dev
	$(BIN)/python -m grpc_tools.protoc -Iproto --python_out=src --pyi_out=src --grpc_python_out=src proto/mabfws/v1/*.proto

clean:
	rm -rf .venv build src/mabfws/_search/kernel.cpp src/mabfws/_search/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed .venv/dev: pyproject.toml setup.py $(KERNEL) | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.$(if $(filter .venv/dev,$@),[dev])'
	$(BIN)/python -m compileall -q src services
	touch $@ .venv/installed
