#include "kernels/cpu/tuned/tuned.h"

#define QUOTE(text) #text
#define NAME_OF(isa) QUOTE(isa)

const cpu_kernels TUNED(kernels) = {
    .name = NAME_OF(ISA),
    .combine = TUNED(combine),
    .dot = TUNED(dot),
    .step = TUNED(step),
    .polynomial_step = TUNED(polynomial_step),
    .extent = TUNED(extent),
    .gram = TUNED(gram),
    .dots = TUNED(dots),
    .apply = {[MAP_STENCIL] = TUNED(apply_stencil),
              [MAP_CSR] = TUNED(apply_csr),
              [MAP_DIAGONAL] = TUNED(apply_diagonal),
              [MAP_STENCIL_FACTORS] = TUNED(apply_stencil_factors),
              [MAP_CSR_FACTORS] = TUNED(apply_csr_factors),
              [MAP_MULTIGRID] = TUNED(apply_multigrid),
              [MAP_ALGEBRAIC] = TUNED(apply_algebraic),
              [MAP_ELEMENTS] = TUNED(apply_elements),
              [MAP_ELEMENT_FACTORS] = TUNED(apply_element_factors),
              [MAP_PATTERNS] = TUNED(apply_patterns),
              [MAP_NONSYMMETRIC_STENCIL] = TUNED(apply_nonsymmetric_stencil),
              [MAP_STRIPS] = TUNED(apply_strips),
              [MAP_STRIP_MULTIGRID] = TUNED(apply_strip_multigrid)},
    .assemble = TUNED(assemble),
};
