# Each target sets up what it needs in .venv. That takes Python 3.11 or later and a C++ compiler.
# The system's Python stands in for another of its version, as one that pyenv has built takes a quarter longer.
version = $(shell $1 -c 'import ensurepip, sys; print(sys.implementation.cache_tag)' 2>/dev/null)
SYSTEM = $(and $(wildcard /usr/bin/python3-config),$(filter $(call version,python3),$(call version,/usr/bin/python3)))
PYTHON ?= $(if $(SYSTEM),/usr/bin/python3,python3)
BIN := .venv/bin
CYTHON := $(wildcard src/mabfws/*/*.pyx src/mabfws/*/*.pxd src/mabfws/*/*/*.pxd src/mabfws/*/*/*.pxi)
CONDA = $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name))))
MOSQUITTO_FROM_CONDA = $(CONDA) create --quiet --yes --prefix $(CURDIR)/.venv/mosquitto --override-channels --channel conda-forge mosquitto
MOSQUITTO_FROM_DEBIAN = { apt-get update -qq && apt-get install -y -qq --no-install-recommends mosquitto; } \
	|| { echo "install mosquitto, from Debian or conda-forge, or give BROKER=HOST:PORT" >&2; exit 1; }

.PHONY: demo demo-robots mosquitto compile quick test test-runs test-floor test-install test-sanitized test-cluster lint docs wheels proto k8s clean

# The paper's search among three agents, and what three carriers save by trading orders blindly.
demo: .venv/installed
	$(BIN)/mabfws solve examples/delivery/domain.pddl examples/delivery/problem.pddl
	$(BIN)/mabfws solve examples/carriers --share trades --hide-costs --settle --optimize --time-limit 3 >.venv/carriers.txt
	@grep -E '^; .*(cost|sav)' .venv/carriers.txt

# A hospital's robots over VDA 5050. With BROKER=HOST:PORT it uses that broker, and starts none.
demo-robots: export PATH := $(PATH):/usr/sbin:$(CURDIR)/.venv/mosquitto/sbin
demo-robots: .venv/robots $(if $(BROKER),,mosquitto)
	$(BIN)/python examples/hospital/run.py $(if $(BROKER),--broker $(BROKER))

mosquitto: | $(BIN)/python
	@command -v mosquitto >/dev/null || $(if $(CONDA),$(MOSQUITTO_FROM_CONDA),$(MOSQUITTO_FROM_DEBIAN))

# Recompiles the Cython modules whose source has changed. Every target that runs code does this first.
compile: .venv/compiled

# The tests that start no service, with few seeds for those that are random.
QUICK_TESTS := $(addprefix tests/,audit core execution grounding local pddl plans privacy protocol recognition rolling routed routing search simulator \
	robots/test_driving.py docs/test_architecture.py docs/test_generated.py docs/test_references.py release/test_interface.py)
quick: lint
	MABFWS_TEST_EXAMPLES=12 $(BIN)/pytest --numprocesses 2 --quiet $(QUICK_TESTS)

test: lint
	$(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder

# Simulated executions with every kind of mishap, each replayed independently. `make test` has the first 60.
test-runs: .venv/dev
	MABFWS_TEST_RUNS=1000 $(BIN)/pytest --numprocesses 2 tests/execution/test_runs.py
	MABFWS_TEST_DAYS=60 $(BIN)/pytest --numprocesses 2 tests/rolling/test_days.py
	MABFWS_TEST_EXAMPLES=40 $(BIN)/pytest --numprocesses 2 tests/robots/test_driving.py -k bad_radio
	MABFWS_TEST_RUNS=150 $(BIN)/pytest tests/execution/test_reports_at_random.py -k each_acknowledged

# The tests that lean most on each dependency, with the oldest release of each that pyproject.toml allows.
FLOORS := import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	extras = [each for name, some in p["optional-dependencies"].items() if name != "dev" for each in some]; \
	print(*(each.replace(">=", "==") for each in p["dependencies"] + extras))
FLOOR_TESTS := $(addprefix tests/,up/test_engine.py up/test_plain.py services/test_api.py services/test_certs.py \
	deploy/test_generator.py robots/test_broker.py bench/test_bench_command.py)
test-floor: .venv/dev
	rm -rf build/floor
	$(BIN)/pip install --quiet --no-warn-conflicts --target build/floor $$($(BIN)/python -c '$(FLOORS)')
	PYTHONPATH=$(CURDIR)/build/floor $(BIN)/pytest --numprocesses 2 --dist loadgroup $(FLOOR_TESTS) -k "not librarys and not ma_buttons"

# The guides, from the wheel in containers that have no compiler, from the sdist and from a git URL. ONLY=wheel picks.
test-install: wheels .venv/dev
	$(BIN)/pytest --numprocesses 2 tests/install -k "$(ONLY)"

# Two Kubernetes nodes in Docker, with what .ci/prepare installs.
test-cluster: .venv/dev
	$(BIN)/pytest --durations 0 --durations-min 5 tests/cluster

# The kernel's tests and its fuzzer, on a build with AddressSanitizer, UBSan and the C++ library's own checks. What is
# left out is about Python code and slow there, but for the first two names, which wait for a clock.
LEFT_OUT := at_the_time_limit_the_command or a_black_box_is_told or fair_mix or the_independent_validator or test_modules
SANITIZED := build/sanitized
KERNEL_TESTS := $(addprefix tests/,core search routing protocol grounding/test_tables.py grounding/test_extreme_numbers.py \
	plans/test_durations.py plans/test_extreme_durations.py \
	privacy/test_trades.py::test_the_judge_finds_the_lowest_sum_at_any_size_of_prices) \
	--ignore tests/protocol/test_settlement.py --ignore tests/protocol/test_termination.py \
	-k "not ($(LEFT_OUT))"
SANITIZERS := -Og -g1 -U_FORTIFY_SOURCE -D_GLIBCXX_ASSERTIONS -fsanitize=address,undefined -fno-sanitize-recover=all
test-sanitized: export PYTHONPATH := $(CURDIR)/$(SANITIZED)
test-sanitized: export PYTHONMALLOC := malloc
test-sanitized: export ASAN_OPTIONS := detect_leaks=0:quarantine_size_mb=32:malloc_context_size=2
test-sanitized: PRELOAD = LD_PRELOAD="$(shell $(CXX) -print-file-name=libasan.so) $(shell $(CXX) -print-file-name=libstdc++.so)"
test-sanitized: .venv/dev
	rm -rf $(SANITIZED)
	MABFWS_CFLAGS="$(SANITIZERS)" $(BIN)/pip install --quiet --no-deps --no-build-isolation --target $(SANITIZED) .
	$(BIN)/pip install --quiet atheris
	$(PRELOAD) $(BIN)/python -c 'import mabfws._search.best_first as k; assert "$(SANITIZED)" in k.__file__'
	$(PRELOAD) MABFWS_TEST_EXAMPLES=12 $(BIN)/pytest --numprocesses 2 --capture=sys $(KERNEL_TESTS)
	$(PRELOAD) $(BIN)/python fuzz/batches.py -seed=1 -runs=30000 -verbosity=0 -artifact_prefix=build/

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The manual as a site, in build/site. A broken link fails it.
docs: .venv/dev
	$(BIN)/pip install --quiet --requirement docs/requirements.txt
	$(BIN)/mkdocs build --strict --site-dir build/site

# The sdist, and from it one wheel for every Python from 3.11 on, in dist/. Its tag has the oldest glibc that it runs on.
wheels:
	rm -rf build/wheel dist
	$(PYTHON) -m venv build/wheel/tools
	build/wheel/tools/bin/pip install --quiet build 'auditwheel>=6.8'
	MABFWS_STABLE_ABI=1 build/wheel/tools/bin/python -m build --quiet --outdir build/wheel
	build/wheel/tools/bin/auditwheel repair --patcher none --wheel-dir dist build/wheel/*.whl
	mv build/wheel/*.tar.gz dist/

proto: .venv/dev
	$(BIN)/python -m grpc_tools.protoc -Iproto --python_out=src --pyi_out=src --grpc_python_out=src proto/mabfws/v1/*.proto

k8s:
	chart/render-k8s.sh

clean:
	rm -rf .venv build dist src/mabfws/*/*.cpp src/mabfws/*/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

# In the environment itself: an isolated build would get new copies of Cython's headers, and so compile everything again.
.venv/tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("$<", "rb"))["build-system"]["requires"], sep="\n")' >$@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	touch $@

.venv/compiled: setup.py $(CYTHON) .venv/tools
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

.venv/dev: EXTRA := [dev]
.venv/robots: EXTRA := [vda5050]
.venv/installed .venv/dev .venv/robots: pyproject.toml | .venv/compiled
	$(BIN)/pip install --quiet --no-build-isolation --editable '.$(EXTRA)'
	$(BIN)/python -m compileall -q src services
	touch $@ .venv/installed
