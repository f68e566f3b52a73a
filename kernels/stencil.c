#include "kernels/stencil.h"

#include "kernels/memory.h"

bool stencil_init(stencil *a, const grid_layout *layout) {
    size_t stride = array_stride(layout->slots);
    double *block = array_new(stride, 5 * sizeof(double));
    *a = (stencil){.layout = layout};
    if (!block)
        return false;
    a->leak = block;
    a->north = block + stride;
    a->east = block + 2 * stride;
    a->north_east = block + 3 * stride;
    a->south_east = block + 4 * stride;
    return true;
}

void stencil_free(stencil *a) {
    array_free(a->leak);
    a->leak = NULL;
}

double *stencil_coupling(const stencil *a, int line, int row, int di, int dj) {
    if (di < 0 || (di == 0 && dj < 0)) { /* the earlier node of the two stores it */
        line += di;
        row += dj;
        di = -di;
        dj = -dj;
    }
    double *eastward[] = {a->south_east, a->east, a->north_east};
    return (di == 0 ? a->north : eastward[dj + 1]) + layout_slot(a->layout, line, row);
}
