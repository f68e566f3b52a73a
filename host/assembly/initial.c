/* Materials that start at temperatures of their own.
 *
 * A node where they meet takes their mean, weighted by capacity. Where that does not hold their
 * heat exactly, as when capacities vary, all such nodes then move a like share of the way to their
 * hottest or their coldest material. */
#include "host/assembly/weak_system.h"

#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

enum { ARRAYS = 7, BISECTIONS = 50 };

typedef struct {
    heat_system *s;
    const double *usual; /* the analysis's field */
    /* By dof. `own` is that of the materials at hand. */
    double *own, *coldest, *hottest, *weight, *mean, *rows, *warmer_rows;
    weak_form part;
    element_run *runs;
    range_error error;
} mixture;

/* Sets `part` and `own` for one material; or for NO_MATERIAL, for all with no temperature. */
static void select_material(mixture *m, int wanted) {
    const domain *d = m->s->domain;
    const weak_form *form = &form_of(m->s)->weak;
    m->part.runs = 0;
    for (size_t r = 0; r < form->runs; r++) {
        const element_run *run = &form->run[r];
        const int index = ((const weak_system *)m->s->own)->of_domain.notes.item[run->set].material;
        if (index == NO_MATERIAL ||
            (is_given(d->materials[index].initial_temperature) ? index : NO_MATERIAL) != wanted)
            continue;
        m->runs[m->part.runs++] = *run;
        for (int n = 0, nodes = form->set[run->set].basis->nodes; n < run->count * nodes; n++) {
            const int p = run_dof(form, run, n / nodes, n % nodes);
            const property given = d->materials[index].initial_temperature;
            const place at =
                given.varies ? place_at(d, domain_node(d, (size_t)p), 0, &m->error) : (place){0};
            m->own[p] = wanted == NO_MATERIAL ? m->usual[p] : property_at(given, &at);
            m->coldest[p] = fmin(m->coldest[p], m->own[p]);
            m->hottest[p] = fmax(m->hottest[p], m->own[p]);
        }
    }
}

static bool has_own(const domain *d, int index) {
    return index == NO_MATERIAL || is_given(d->materials[index].initial_temperature);
}

/* Returns the whole of it. The rows of constrained dofs count too. */
static double energy_of(const mixture *m, weak_form form, const double *u, double *rows) {
    form.constraints = 0;
    cpu_assemble(&form, &(assembly){.weight[GROUP_ENERGY] = 1}, u, m->coldest, rows,
                 m->s->be->threads);
    return sum_of(rows, (ptrdiff_t)form.dofs);
}

/* Returns the heat of the part. A corner of second order may have a negative row, or none. */
static double weigh_part(mixture *m) {
    const size_t dofs = m->part.dofs;
    const double heat = energy_of(m, m->part, m->own, m->rows);
    for (size_t p = 0; p < dofs; p++)
        m->own[p] += 1e-3;
    (void)energy_of(m, m->part, m->own, m->warmer_rows);
    for (size_t p = 0; p < dofs; p++) {
        const double capacity = fabs(m->warmer_rows[p] - m->rows[p]);
        m->weight[p] += capacity;
        if (capacity > 0)
            m->mean[p] += capacity / m->weight[p] * (m->own[p] - 1e-3 - m->mean[p]);
    }
    return heat;
}

static void move_shared_nodes(const mixture *m, double share, double *u) {
    for (size_t p = 0; p < m->part.dofs; p++) {
        const double mean = fmin(fmax(m->mean[p], m->coldest[p]), m->hottest[p]);
        u[p] = mean + fabs(share) * ((share > 0 ? m->hottest[p] : m->coldest[p]) - mean);
    }
}

static void hold_heat(mixture *m, double heat, double *u) {
    double low = -1, high = 1;
    for (int round = 0; round < BISECTIONS; round++) {
        move_shared_nodes(m, (low + high) / 2, u);
        const double excess = energy_of(m, form_of(m->s)->weak, u, m->rows) - heat;
        if (!(fabs(excess) > 1e-10 * fabs(heat)))
            break;
        *(excess > 0 ? &high : &low) = (low + high) / 2;
    }
}

static bool mix(mixture *m, double *u, fault *f) {
    const domain *d = m->s->domain;
    double heat = 0;
    for (size_t p = 0; p < m->part.dofs; p++)
        m->coldest[p] = m->hottest[p] = NAN;
    for (int index = NO_MATERIAL; index < (int)d->material_count; index++)
        if (has_own(d, index))
            select_material(m, index);
    for (size_t p = 0; p < m->part.dofs; p++)
        if (isnan(m->coldest[p]))
            m->coldest[p] = m->hottest[p] = 0;
    if (!in_range(&m->error, f) || !weak_prepare(m->s, m->coldest, 0, f) ||
        !weak_prepare(m->s, m->hottest, 0, f))
        return false;
    for (int index = NO_MATERIAL; index < (int)d->material_count; index++)
        if (has_own(d, index)) {
            select_material(m, index);
            heat += weigh_part(m);
        }
    hold_heat(m, heat, u);
    return form_check(form_of(m->s), f);
}

bool weak_start_materials(heat_system *s, double *u, fault *f) {
    const weak_form *form = &form_of(s)->weak;
    const size_t n = form->dofs;
    double *all = array_new(n, ARRAYS * sizeof(double));
    element_run *runs = array_unset(form->runs, sizeof *runs);
    bool ok = (all && runs) || OUT_OF_MEMORY(f);
    if (ok) {
        mixture m = {s,           u,           all,         all + n, all + 2 * n, all + 3 * n,
                     all + 4 * n, all + 5 * n, all + 6 * n, *form,   runs,        {0}};
        m.part.run = runs;
        ok = mix(&m, u, f);
    }
    array_free(all);
    array_free(runs);
    return ok;
}
