# make          build build/krytherm
# make run      build, start the daemon, solve the paper's tube through it, and keep serving
# make test     run all tests
# make test-races  run the tests of the service under ThreadSanitizer
# make lint     run the linters and the type checker
# make bench    measure against PETSc, hypre and others
# make gpu-budget  count, under emulation, what a solve on a GPU leaves to the host
# make papers   rerun the published experiments
# make keys-page  write docs/keys.md from the schema
# make fuzz     fuzz each parser for FUZZ_SECONDS
# make install  under PREFIX and DESTDIR; or make deb
#
# Each installs the Debian packages that it lacks, unless INSTALL_PACKAGES=no.
# SANITIZE=address,undefined builds and tests under those sanitizers, in a folder of its own.

comma := ,
BUILD ?= build$(if $(SANITIZE),/$(subst $(comma),-,$(SANITIZE)))
LISTEN ?= 127.0.0.1:8080
INSTALL_PACKAGES ?= yes
export INSTALL_PACKAGES
MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif
.DELETE_ON_ERROR:
.SECONDARY:

CFLAGS ?= $(if $(SANITIZE),-O1 -g,-O3 -g)
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2 \
	$(if $(WERROR),-Werror)
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -fopenmp
SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
# No code reads errno or the flags after arithmetic. Sums keep their order: no -ffast-math.
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) -fno-math-errno -fno-trapping-math -ffp-contract=fast \
	-fstack-protector-strong -fPIC -fvisibility=hidden $(SANITIZER) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) $(SANITIZER) $(LDFLAGS) -pthread
# client/cli/main.c says why libgomp is static.
HOST_LIBRARIES := -lcjson -lmuparser -lz -l:libgomp.a -lm -ldl
SHARED_LIBRARIES := $(subst -l:libgomp.a,-lgomp,$(HOST_LIBRARIES))
SERVER_LIBRARIES := -lmicrohttpd -lgnutls -lsqlite3 -lpq -lcurl

# The tuned kernels are compiled once for each instruction set; one is chosen at run time.
ISAS := baseline $(if $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m)),avx2 avx512)
ISA_FLAGS_avx2 := -mavx2 -mfma
ISA_FLAGS_avx512 := $(ISA_FLAGS_avx2) -mavx512f -mavx512vl -mavx512dq -mprefer-vector-width=512

# The element loop is unrolled and vectorised by hand. -O3 would try both again, for minutes.
$(foreach name,assemble tuned/assemble.* tuned/unrolled*,$(BUILD)/obj/kernels/cpu/$(subst *,%,$(name)).o): \
	override CFLAGS := $(patsubst -g,-g1,$(CFLAGS:-O3=-O2)) $(if $(findstring clang,$(CC)),,-fno-tree-loop-distribute-patterns)

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(1)))
TUNED_OBJECTS := $(foreach isa,$(ISAS),\
	$(patsubst %.c,$(BUILD)/obj/%.$(isa).o,$(wildcard kernels/cpu/tuned/*.c)))
HOST_OBJECTS := $(call objects,kernels/*.c kernels/cpu/*.c host/*/*.c host/models/*/*.c machine/*.c) $(TUNED_OBJECTS)
PROGRAM_OBJECTS := $(call objects,server/*.c server/*/*.c client/cli/*.c client/files/*.c) $(BUILD)/obj/embedded.o

.PHONY: all run clean
all: $(BUILD)/krytherm

# needs-build, needs-test, ...: the packages of a group in scripts/packages.txt. apt runs one
# installation at a time, so every group waits for the first.
.PHONY: needs-build needs-test needs-lint needs-bench needs-deb
needs-build:
	@scripts/install-packages build
needs-test needs-lint needs-bench needs-deb: needs-build
	@scripts/install-packages $(@:needs-%=%)

$(BUILD)/obj/%.o: %.c Makefile | needs-build
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) -c $< -o $@

define tuned_rule
$$(BUILD)/obj/%.$(1).o: %.c Makefile | needs-build
	@mkdir -p $$(@D)
	@echo "CC $$< ($(1))"
	@$$(COMPILE) -DISA=$(1) $$(ISA_FLAGS_$(1)) -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call tuned_rule,$(isa))))

CHART_LIBRARY ?= /usr/share/javascript/chart.js/chart.min.js
THREE_LIBRARY ?= /usr/share/javascript/three/three.min.js
DASHBOARD := $(wildcard $(addprefix client/dashboard/*.,html css js svg))
EXAMPLES := $(sort $(wildcard examples/*))

$(BUILD)/obj/embedded.o: scripts/embed server/http/openapi.json $(DASHBOARD) $(EXAMPLES) Makefile | needs-build
	@mkdir -p $(@D)
	@echo "GEN $@"
	@scripts/embed openapi.json=server/http/openapi.json dashboard/chart.js=$(CHART_LIBRARY) \
		dashboard/three.js=$(THREE_LIBRARY) \
		$(foreach file,$(DASHBOARD) $(EXAMPLES),$(file:client/%=%)=$(file)) | $(CC) -c -x assembler - -o $@

$(BUILD)/krytherm: $(PROGRAM_OBJECTS) $(HOST_OBJECTS)
	@echo "LD $@"
	@$(LINK) $^ $(SERVER_LIBRARIES) $(HOST_LIBRARIES) -o $@

run: all
	@scripts/demo $(BUILD)/krytherm $(LISTEN)

clean:
	rm -rf build

include kernels/cuda/cuda.mk
include packaging/packaging.mk
-include tests/tests.mk
-include $(shell find $(addprefix $(BUILD)/,obj races fuzz) -name '*.d' 2>/dev/null)
