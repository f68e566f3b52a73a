// The element loop for elements of up to 10 nodes.
#define BATCH_NODES LARGE_NODES
#define BATCH_POINTS LARGE_POINTS
#include "kernels/cuda/element_kernels.cuh"

void launch_large_elements(cuda_backend &be, const pass_tables *tables, pass_vectors v,
                           const colour *c, size_t runs) {
    launch_elements(be, tables, v, c, runs);
}
