#include "host/assembly/system.h"

#include "kernels/memory.h"

bool backend_healthy(const backend *be, fault *f) {
    if (!backend_failed(be))
        return true;
    return be->out_of_memory ? OUT_OF_MEMORY(f)
                             : FAIL(f, FAULT_DEVICE, "The GPU failed in %s.", be->failure);
}

bool system_open(heat_system *s, const system_ops *ops, const domain *d, traits kind, fault *f) {
    const size_t count = d->constraints.count;
    *s = (heat_system){.ops = ops,
                       .domain = d,
                       .traits = kind,
                       .dirichlet_time = NAN,
                       .constrained = array_new(count, sizeof(int)),
                       .dirichlet = array_new(count, 2 * sizeof(double))}; /* and as many zeros */
    if (!s->constrained || !s->dirichlet)
        return OUT_OF_MEMORY(f);
    for (size_t k = 0; k < count; k++)
        s->constrained[k] = d->constraints.item[k].dof;
    return system_constrain(s, 0, NULL, f) && ops->open(s, f);
}

void system_close(heat_system *s) {
    if (s->own)
        s->ops->close(s);
    array_free(s->constrained);
    array_free(s->dirichlet);
    *s = (heat_system){0};
}

bool system_constrain(heat_system *s, double time, vector u, fault *f) {
    const domain *d = s->domain;
    const bool is_due =
        isnan(s->dirichlet_time) || (s->traits.dirichlet_varies && time != s->dirichlet_time);
    range_error error = {0};
    for (size_t k = 0; is_due && k < d->constraints.count; k++) {
        const constraint *node = &d->constraints.item[k];
        const place at = place_at(d, node->at, time, &error);
        s->dirichlet[k] = property_at(d->surfaces.item[node->surface].condition->temperature, &at);
    }
    s->dirichlet_time = error.found ? NAN : time;
    if (u)
        s->be->ops->put(s->be, s->dirichlet, s->constrained, (int)d->constraints.count, u);
    return in_range(&error, f);
}

void system_zero_constrained(const heat_system *s, vector v) {
    const size_t count = s->domain->constraints.count;
    s->be->ops->put(s->be, s->dirichlet + count, s->constrained, (int)count, v);
}

double sum_of(const double *values, ptrdiff_t count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (ptrdiff_t k = 0; k < count; k++)
        sum += values[k];
    return sum;
}

double total_of_entries(const linear_system *s) {
    double total = s->rows ? sum_of(s->rows->row_sum, s->rows->rows) : 0, on_line = 0;
    for (size_t p = 0; s->strips && p < strip_dofs(s->strips->layout); p += STRIP)
        total += sum_of(block_of_dof(s->strips, p)->entry[STENCIL_CENTRE], STRIP);
    for (int i = 0; s->grid && i < s->grid->layout->lines; total += on_line, i++) {
        const grid_line *line = &s->grid->layout->line[i];
        if (!line->repeats)
            on_line = sum_of(s->grid->row_sum + line->shared + line->nodes.first,
                             line->nodes.last - line->nodes.first);
    }
    return total;
}

double diagonal_entry(const linear_system *s, size_t dof) {
    if (s->strips)
        return block_diagonal(block_of_dof(s->strips, dof), dof % STRIP);
    if (!s->grid) {
        const int k = csr_find(s->rows, (int)dof, (int)dof);
        return k < 0 ? 0 : s->rows->value[k];
    }
    const int line = layout_line_of(s->grid->layout, dof);
    const stencil_row row =
        stencil_row_at(s->grid, line, (int)((ptrdiff_t)dof - s->grid->layout->line[line].origin));
    return stencil_diagonal(&row);
}
