/* The CPU back end. */
#pragma once

#include "kernels/backend.h"

typedef struct cpu_kernels cpu_kernels;

/* Plain serial loops: the definition of each operation, which the others are tested against. */
extern const cpu_kernels reference_kernels;

/* The tuned kernels for each instruction set that this processor runs, the widest at index 0;
 * NULL past the last. */
const cpu_kernels *cpu_tuned_kernels(int index);
const char *cpu_kernels_name(const cpu_kernels *kernels);

/* NULL when memory is short. Results are the same bits for any number of threads. */
backend *cpu_backend_open(const cpu_kernels *kernels, size_t length, int threads);
backend_source cpu_backends(const cpu_kernels *kernels);

/* The tuned element loop, on the host's own arrays. */
host_assembler cpu_assemble;

/* The symmetric part of each element's matrix in a run, [element][i][j], with the row sums in place
 * of the diagonal. Constraints are left in. */
void cpu_element_matrices(const weak_form *form, const element_run *run, const assembly *pass,
                          const double *u, double *matrices);

/* The room that those take, for any run. */
size_t most_run_entries(const weak_form *form);

/* The symmetric part of the pass's matrix again, once it is assembled, element by element. False
 * when memory is short. */
bool cpu_assemble_by_elements(const weak_form *form, const assembly *pass, const double *u,
                              bool natural_order, element_matrix *a);
