// The element loop as a kernel, with a run for each thread. It is compiled, and never launched.
#include "kernels/element_loop/loop.h"

__global__ void element_loop_kernel(loop_task task) {
    const size_t k = blockIdx.x * blockDim.x + threadIdx.x;
    if (k < task.form->runs)
        integrate_run_as(&task, &task.form->run[k], shape_of_run(&task, &task.form->run[k]));
}
