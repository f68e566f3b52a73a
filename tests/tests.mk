# Tests, linters and benchmarks. Included by the Makefile.

PYTHON ?= /usr/bin/python3
TOOLS := build/tools

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
UNIT_SUPPORT := $(call objects,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)) \
	server/support/problem_details.c)

$(call objects,tests/unit/*.c): | needs-test

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(UNIT_SUPPORT) $(HOST_OBJECTS)
	@mkdir -p $(@D)
	@echo "LD $@"
	@$(LINK) $^ $(WRAPPED) -lcmocka $(HOST_LIBRARIES) -o $@

# OpenMP ends the process when it is refused memory, so its own calls are left alone.
$(BUILD)/tests/test_allocation: HOST_LIBRARIES := $(SHARED_LIBRARIES)
$(BUILD)/tests/test_allocation: WRAPPED := $(patsubst %,-Wl$(comma)--wrap=%,malloc calloc reallocarray posix_memalign strdup free)

# All that the daemon's threads run, under ThreadSanitizer. The kernels run in other processes.
$(BUILD)/races/%.o: %.c Makefile | needs-build
	@mkdir -p $(@D)
	@echo "CC $< (races)"
	@$(COMPILE) -O1 -g1 -fsanitize=thread -c $< -o $@

SHARED_BY_THREADS := $(filter $(addprefix $(BUILD)/obj/,server/% host/% machine/%),$(PROGRAM_OBJECTS) $(HOST_OBJECTS))
$(BUILD)/races/krytherm: $(SHARED_BY_THREADS:$(BUILD)/obj/%=$(BUILD)/races/%) \
		$(filter-out $(SHARED_BY_THREADS),$(PROGRAM_OBJECTS) $(HOST_OBJECTS))
	@echo "LD $@"
	@$(LINK) -fsanitize=thread $^ $(SERVER_LIBRARIES) $(HOST_LIBRARIES) -o $@

# All that reads input, under libFuzzer.
FUZZED := $(wildcard host/problem/*.c host/formats/*.c host/mesh/*.c host/support/*.c \
	host/models/*/*.c) kernels/memory.c server/http/multipart.c tests/fuzz/fuzz.c
FUZZ = clang -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
$(BUILD)/fuzz/%.o: %.c Makefile | needs-test
	@mkdir -p $(@D)
	@echo "CC $< (fuzz)"
	@$(FUZZ) $(filter-out -fopenmp,$(LANGUAGE)) -D__SANITIZE_ADDRESS__ -MMD -MP -c $< -o $@

$(BUILD)/fuzz/fuzz: $(FUZZED:%.c=$(BUILD)/fuzz/%.o) $(filter-out $(call objects,$(FUZZED)),$(HOST_OBJECTS))
	@echo "LD $@"
	@$(FUZZ) $^ $(HOST_LIBRARIES) -o $@

FUZZ_SECONDS ?= 600
fuzz: $(BUILD)/fuzz/fuzz
	@FUZZ_SECONDS=$(FUZZ_SECONDS) $(PYTEST) tests/fuzz

.PHONY: fuzz test test-races lint format bench bench-service gpu-budget papers keys-page
pytest = PYTHONDONTWRITEBYTECODE=1 KRYTHERM_BUILD=$(1) KRYTHERM_SANITIZE=$(2) \
	$(PYTHON) -m pytest -q -n $(shell nproc) --maxprocesses 8 $(PYTEST_FLAGS)
PYTEST = $(call pytest,$(BUILD),$(SANITIZE))

include tests/cuda/shim.mk

# The emulation and the fuzzers are always sanitized, so one run of them is enough.
test: all $(UNIT_TESTS) $(if $(SANITIZE),,emulation $(BUILD)/fuzz/fuzz) | needs-test
	@$(PYTEST) $(if $(SANITIZE),tests/unit tests/api)

SERVICE_TESTS := abandoned access downloads durability http jobs proxy races sharing solve_routes \
	store_faults stored_fields views
test-races: $(BUILD)/races/krytherm | needs-test
	@$(call pytest,$(<D),thread) $(SERVICE_TESTS:%=tests/api/test_%.py)

SOURCES = $(shell find kernels host machine server client tests -name '*.[ch]' -o -name '*.cu' -o -name '*.cuh')
# The benchmark's peers need the headers of PETSc and hypre, which the linters' group leaves out.
TIDY_SOURCES = $(filter-out tests/bench/petsc.c tests/bench/pfmg.c,$(filter %.c %.cu,$(SOURCES)))

$(TOOLS)/bin/ruff: | needs-lint
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/pip install --quiet ruff==0.6.9

# The analyzer's own limit on paths makes it take minutes.
ANALYZER := -Xclang -analyzer-config -Xclang max-nodes=30000

tidy/%: | needs-build needs-lint
	@clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) $(ANALYZER) -Iclient/library 2>/dev/null

tidy/%.cu: | needs-build needs-lint
	@clang-tidy --quiet $*.cu -- $(SHIM_LANGUAGE) $(ANALYZER) -I. \
		$(if $(filter kernels/%,$*),-include tests/cuda/language.cuh) 2>/dev/null

lint: $(addprefix tidy/,$(TIDY_SOURCES)) $(TOOLS)/bin/ruff | needs-lint
	scripts/check-includes
	@clang-format --dry-run --Werror $(SOURCES)
	$(TOOLS)/bin/ruff check --quiet .
	$(TOOLS)/bin/ruff format --quiet --check .
	/usr/bin/mypy --strict tests/bench scripts
	NODE_PATH=/usr/share/nodejs /usr/bin/eslint -f unix client/dashboard
	/usr/bin/tsc -p client/dashboard
	shellcheck -s bash packaging/completion.bash
	shellcheck .ci/run $(filter-out %.txt %.py,$(wildcard scripts/*))

format: $(TOOLS)/bin/ruff | needs-lint
	@clang-format -i $(SOURCES)
	$(TOOLS)/bin/ruff check --quiet --select I --fix .
	$(TOOLS)/bin/ruff format --quiet .

PEER_INCLUDES = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I petsc mpi-c) -I/usr/include/hypre)

$(BUILD)/petsc $(BUILD)/pfmg: $(BUILD)/%: tests/bench/%.c $(call objects,client/files/*.c) $(HOST_OBJECTS) | needs-bench
	@echo "CC $<"
	@$(COMPILE) $(PEER_INCLUDES) $^ $(shell pkg-config --libs petsc mpi-c) -lHYPRE $(HOST_LIBRARIES) -o $@

# The first release, which some rows are measured against. It needs the repository's history.
FIRST_RELEASE := cb2a7d4
$(BUILD)/first-release/build/krytherm: | needs-bench
	@mkdir -p $(BUILD)/first-release
	git archive $(FIRST_RELEASE) | tar -x -C $(BUILD)/first-release
	@$(MAKE) -C $(BUILD)/first-release BUILD=build build/krytherm >/dev/null

$(BUILD)/bandwidth: tests/bench/bandwidth.c $(HOST_OBJECTS)
	@echo "CC $<"
	@$(COMPILE) -march=native $^ $(HOST_LIBRARIES) -o $@

bench: all $(addprefix $(BUILD)/,petsc pfmg bandwidth first-release/build/krytherm)
	@PYTHONDONTWRITEBYTECODE=1 $(PYTHON) tests/bench/bench.py $(BUILD) $(BENCH_FLAGS)

$(BUILD)/gpu_budget: tests/bench/gpu_budget.c $(call objects,client/files/*.c) $(HOST_OBJECTS)
	@echo "CC $<"
	@$(COMPILE) $< $(filter %.o,$^) $(HOST_LIBRARIES) -o $@

gpu-budget: $(BUILD)/gpu_budget $(SHIM)/quick/plugin.so
	@PYTHONDONTWRITEBYTECODE=1 $(PYTHON) tests/bench/gpu_budget.py $(BUILD) $(BENCH_FLAGS)

keys-page: $(BUILD)/krytherm
	$< schema | $(PYTHON) scripts/keys_page.py >docs/keys.md

papers: all
	@PYTHONDONTWRITEBYTECODE=1 $(PYTHON) tests/bench/papers.py $(BUILD)

bench-service: all | needs-test
	@PYTHONDONTWRITEBYTECODE=1 KRYTHERM_BUILD=$(BUILD) PYTHONPATH=tests/support $(PYTHON) tests/load/measure.py
