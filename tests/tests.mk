# Tests, linters and benchmarks. Included by the Makefile.

PYTHON ?= /usr/bin/python3
TOOLS := build/tools

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
UNIT_SUPPORT := $(call objects,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)))

$(call objects,tests/unit/*.c): | needs-test

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(UNIT_SUPPORT) $(HOST_OBJECTS)
	@mkdir -p $(@D)
	@echo "LD $@"
	@$(LINK) $^ -lcmocka $(HOST_LIBRARIES) -o $@

.PHONY: test lint format bench bench-service papers
PYTEST = PYTHONDONTWRITEBYTECODE=1 KRYTHERM_BUILD=$(BUILD) KRYTHERM_SANITIZE=$(SANITIZE) \
	$(PYTHON) -m pytest -q -n $(shell nproc) --maxprocesses 8 $(PYTEST_FLAGS)

include tests/cuda/shim.mk

# The emulation is always sanitized, so one run of it is enough.
test: all $(UNIT_TESTS) $(if $(SANITIZE),,emulation) | needs-test
	@$(PYTEST) $(if $(SANITIZE),--ignore tests/cuda --ignore tests/browser)

SOURCES = $(shell find kernels host server client tests -name '*.[ch]' -o -name '*.cu' -o -name '*.cuh')
# The benchmark's peer needs PETSc's headers, so it is linted where it is built.
TIDY_SOURCES = $(filter-out tests/bench/peer.c,$(filter %.c %.cu,$(SOURCES)))

$(TOOLS)/bin/ruff: | needs-lint
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/pip install --quiet ruff==0.6.9

tidy/%: | needs-build needs-lint
	@clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) 2>/dev/null

tidy/%.cu: | needs-build needs-lint
	@clang-tidy --quiet $*.cu -- $(SHIM_LANGUAGE) -I. \
		$(if $(filter kernels/%,$*),-include tests/cuda/language.cuh) 2>/dev/null

lint: $(addprefix tidy/,$(TIDY_SOURCES)) $(TOOLS)/bin/ruff | needs-lint
	@clang-format --dry-run --Werror $(SOURCES)
	$(TOOLS)/bin/ruff check --quiet .
	$(TOOLS)/bin/ruff format --quiet --check .
	/usr/bin/mypy --strict tests/bench
	NODE_PATH=/usr/share/nodejs /usr/bin/eslint client/dashboard
	/usr/bin/tsc -p client/dashboard
	shellcheck .ci/run $(filter-out %.txt,$(wildcard scripts/*))

format: $(TOOLS)/bin/ruff | needs-lint
	@clang-format -i $(SOURCES)
	$(TOOLS)/bin/ruff check --quiet --select I --fix .
	$(TOOLS)/bin/ruff format --quiet .

PETSC_INCLUDES = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I petsc mpi-c))

$(BUILD)/peer: tests/bench/peer.c $(HOST_OBJECTS) | needs-bench
	@echo "CC $<"
	@$(COMPILE) $(PETSC_INCLUDES) $^ $(shell pkg-config --libs petsc mpi-c) $(HOST_LIBRARIES) -o $@

$(BUILD)/bandwidth: tests/bench/bandwidth.c $(HOST_OBJECTS)
	@echo "CC $<"
	@$(COMPILE) -march=native $^ $(HOST_LIBRARIES) -o $@

bench: all $(BUILD)/peer $(BUILD)/bandwidth
	@PYTHONDONTWRITEBYTECODE=1 $(PYTHON) tests/bench/bench.py $(BUILD) $(BENCH_FLAGS)

papers: all
	@PYTHONDONTWRITEBYTECODE=1 $(PYTHON) tests/bench/papers.py $(BUILD)

bench-service: all | needs-test
	@PYTHONDONTWRITEBYTECODE=1 KRYTHERM_BUILD=$(BUILD) PYTHONPATH=tests/support $(PYTHON) tests/load/measure.py
