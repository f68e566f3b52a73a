#include "host/assembly/system.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool system_assemble(const body *b, int threads, grid_system *s) {
    *s = (grid_system){0};
    if (!body_layout(b, &s->layout) || !stencil_init(&s->a, &s->layout))
        return false;
    s->b = array_new(s->layout.slots, sizeof(double));
    return s->b && assemble_conduction(b, threads, s) && assemble_boundaries(b, s);
}

void system_free(grid_system *s) {
    stencil_free(&s->a);
    layout_free(&s->layout);
    array_free(s->b);
    free(s->edges.item);
    free(s->fixed.item);
    *s = (grid_system){0};
}

void set_fixed_nodes(const grid_system *s, bool shown, double *temperature) {
    for (size_t k = 0; k < s->fixed.count; k++) {
        const fixed_node *node = &s->fixed.item[k];
        temperature[layout_slot(&s->layout, node->line, node->row)] = shown ? node->temperature : 0;
    }
}
