// The element loop for elements of up to 4 nodes.
#define BATCH_NODES SMALL_ELEMENT
#define BATCH_POINTS SMALL_ELEMENT
#include "kernels/cuda/element_kernels.cuh"

void launch_small_elements(cuda_backend &be, const pass_tables *tables, pass_vectors v,
                           const colour *c, size_t runs) {
    launch_elements(be, tables, v, c, runs);
}
