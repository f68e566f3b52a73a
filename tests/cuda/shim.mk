# The plug-in's own sources, compiled for the host against an emulation of CUDA, under the
# sanitizers. It is never installed.

SHIM := build/emulation
SHIM_HEADERS := $(if $(wildcard $(CUDA_HOME)/include/cuda_runtime_api.h),-isystem $(CUDA_HOME)/include,-isystem tests/cuda/standin)
SHIM_LANGUAGE := -x c++ -std=c++17 -D_GNU_SOURCE $(SHIM_HEADERS) -DDISABLE_CUSPARSE_DEPRECATED \
	-Wall -Wextra -Wno-missing-field-initializers
SHIM_SANITIZER := -fsanitize=address,undefined -fno-sanitize=vptr -fno-sanitize-recover=all
SHIM_COMPILE = $(CXX) $(SHIM_LANGUAGE) -I. $(if $(WERROR),-Werror) -O1 -g1 -fPIC -fcf-protection=none -MMD -MP
SHIM_KERNELS := $(CUDA_SOURCES:%.cu=$(SHIM)/%.o)
SHIM_PARTS := $(patsubst %.cu,$(SHIM)/%.o,$(wildcard tests/cuda/*.cu))

# The scheduler is run billions of times, and is not what is under test.
$(SHIM)/tests/cuda/threads.o: SHIM_SANITIZER := -O2

$(SHIM)/%.o: %.cu | needs-test
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(SHIM_COMPILE) $(SHIM_SANITIZER) $(if $(filter kernels/%,$<),-include tests/cuda/language.cuh) -c $< -o $@

SHIM_LINK = $(CXX) -shared -Wl,-Bsymbolic -fsanitize=address,undefined $^ -o $@
$(SHIM)/plugin.so: $(SHIM_KERNELS) $(SHIM_PARTS)
	@$(SHIM_LINK)

# The same without the sanitizers, for problems of a million nodes.
SHIM_QUICK := $(patsubst $(SHIM)/%,$(SHIM)/quick/%,$(SHIM_KERNELS) $(SHIM_PARTS))
$(SHIM)/quick/%.o: %.cu | needs-test
	@mkdir -p $(@D)
	@echo "CXX $< (quick)"
	@$(SHIM_COMPILE) -O2 $(if $(filter kernels/%,$<),-include tests/cuda/language.cuh) -c $< -o $@

$(SHIM)/quick/plugin.so: $(SHIM_QUICK)
	@$(CXX) -shared -Wl,-Bsymbolic $^ -o $@

# Plug-ins with one thing wrong, to show that the tests can fail: a name, the source to compile
# again, the file to change, and the change.
define mutant
$$(SHIM)/$(1).o: $$(SHIM)/kernels/cuda/$(2).o
	@rm -rf $$(SHIM)/$(1) && mkdir -p $$(SHIM)/$(1)/kernels && cp -r kernels/cuda $$(SHIM)/$(1)/kernels
	@sed -i '$(4)' $$(SHIM)/$(1)/kernels/cuda/$(3)
	@! cmp -s kernels/cuda/$(3) $$(SHIM)/$(1)/kernels/cuda/$(3)
	@$$(SHIM_COMPILE) $$(SHIM_SANITIZER) -iquote $$(SHIM)/$(1) -include tests/cuda/language.cuh \
		-MF /dev/null -c $$(SHIM)/$(1)/kernels/cuda/$(2).cu -o $$@
$$(SHIM)/$(1).so: $$(SHIM)/$(1).o $$(filter-out %/$(2).o,$$(SHIM_KERNELS)) $$(SHIM_PARTS)
	@$$(SHIM_LINK)
emulation: $$(SHIM)/$(1).so
endef
$(eval $(call mutant,no-barrier,vectors,device.cuh,/every warp has written/d))
$(eval $(call mutant,no-bounds-check,products,sparse.cuh,s/row < rows && lane/lane/))
$(eval $(call mutant,no-wait,backend,backend.cu,/the scalars have arrived/s/wait/ok/))

$(BUILD)/tests/cuda_failures: $(BUILD)/obj/tests/cuda/failures.o $(HOST_OBJECTS)
	@mkdir -p $(@D)
	@$(LINK) $^ -lcmocka $(HOST_LIBRARIES) -o $@

# Not every toolkit has cuobjdump, so it comes from NVIDIA's Python package.
build/cuobjdump/cuobjdump: | needs-test
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet nvidia-cuda-cuobjdump==13.5.76
	@cp $(@D)/lib/*/site-packages/nvidia/cu13/bin/cuobjdump $@
emulation: $(if $(filter yes,$(CUDA)),build/cuobjdump/cuobjdump)

.PHONY: emulation sanitized-programs test-cuda
emulation: $(SHIM)/plugin.so sanitized-programs
sanitized-programs: | needs-test
	@$(MAKE) -s SANITIZE=address,undefined build/address-undefined/krytherm \
		build/address-undefined/tests/cuda_failures

test-cuda: all emulation
	@$(PYTEST) tests/cuda

-include $(SHIM_KERNELS:.o=.d) $(SHIM_PARTS:.o=.d) $(SHIM_QUICK:.o=.d)
