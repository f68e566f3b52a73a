# The CUDA plug-in, built where nvcc 11.8 or later is found. CUDA=no leaves it out.

NVCC ?= $(firstword $(shell command -v nvcc) $(wildcard /usr/local/cuda/bin/nvcc))
NVCC_RELEASE := $(if $(NVCC),$(shell $(NVCC) --version | sed -n 's/.*release \([0-9]*\.[0-9]*\).*/\1/p'))
# cudaLaunchKernelEx came with 11.8.
NVCC_SERVES := $(filter-out 7.% 8.% 9.% 10.% $(addprefix 11.,0 1 2 3 4 5 6 7),$(NVCC_RELEASE))
ifeq ($(origin CUDA)$(NVCC_SERVES)$(if $(NVCC),found),undefinedfound)
$(warning nvcc $(NVCC_RELEASE) is older than 11.8, so the CUDA plug-in is left out)
endif
CUDA ?= $(if $(NVCC_SERVES),yes,no)
CUDA_SOURCES := $(wildcard kernels/cuda/*.cu)

ifeq ($(CUDA),yes)
CUDA_HOME := $(abspath $(dir $(realpath $(NVCC)))..)
# Machine code for each family that this nvcc knows, and the oldest one's PTX for any other card.
CUDA_ARCHITECTURES ?= $(filter $(subst compute_,,$(shell $(NVCC) --list-gpu-arch)),60 61 70 75 80 86 90 100 120)
CUDA_TARGETS = $(foreach a,$(CUDA_ARCHITECTURES),-gencode arch=compute_$(a),code=sm_$(a)) \
	$(foreach a,$(firstword $(CUDA_ARCHITECTURES)),-gencode arch=compute_$(a),code=compute_$(a))
NVCC_FLAGS = -std=c++17 -O3 -I. -DDISABLE_CUSPARSE_DEPRECATED -Wno-deprecated-gpu-targets \
	-Xcompiler -fPIC,-fvisibility=hidden,-Wall,-Wextra,-Wno-missing-field-initializers \
	-Xptxas --warn-on-spills \
	$(if $(WERROR),-Werror all-warnings -Xcompiler -Werror -Xptxas --warning-as-error)

$(BUILD)/obj/%.cuda.o: %.cu kernels/cuda/cuda.mk | needs-build
	@mkdir -p $(@D)
	@echo "NVCC $<"
	@$(NVCC) $(NVCC_FLAGS) $(CUDA_TARGETS) -MMD -MP -c $< -o $@

$(BUILD)/libkrytherm-cuda.so: $(CUDA_SOURCES:%.cu=$(BUILD)/obj/%.cuda.o)
	@echo "LD $@ (CUDA $(NVCC_RELEASE), for compute capabilities $(CUDA_ARCHITECTURES))"
	@$(NVCC) -shared -Wno-deprecated-gpu-targets $^ -lcusparse -lcublas \
		-Xlinker --no-undefined,-rpath,$(CUDA_HOME)/lib64 -o $@

# A toolkit that cannot build it, as with too new a gcc, must not cost the user the program.
.PHONY: plugin
plugin: | needs-build
	@$(MAKE) -s $(BUILD)/libkrytherm-cuda.so || \
		{ echo "The CUDA plug-in was not built; krytherm will use the CPU."; test -z "$(WERROR)"; }
all: $(if $(SANITIZE),,plugin)
endif
