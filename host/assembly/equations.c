#include "host/assembly/equations.h"

#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    equations *eq;
    int dof; /* on a grid, the fixed node whose cells are being visited */
    bool failed;
} search;

/* A cell is kept for the first of its fixed nodes. */
static void keep_if_touching(void *context, const element *e) {
    search *s = context;
    int i = 0;
    while (i < e->count && !is_constrained(s->eq->domain, e->dof[i]))
        i++;
    if (i < e->count && (s->dof == NO_DOF || s->dof == e->dof[i]))
        s->failed |= !LIST_PUSH(&s->eq->touching_fixed, *e);
}

bool equations_init(equations *eq, const domain *d, traits kind, int threads, fault *f) {
    *eq = (equations){d, kind, threads, array_new(dof_count(d), sizeof(double)),
                      array_new(d->constraints.count, sizeof(double))};
    search s = {eq, NO_DOF, !eq->b || !eq->held};
    if (eq->b)
        array_touch(eq->b, dof_count(d) * sizeof(double), threads);
    if (d->shape == SHAPE_CELLS && d->constraints.count > 0)
        for_each_cell(d, 0, (int)d->dofs, keep_if_touching, &s);
    for (size_t k = 0; d->shape == SHAPE_GRID && k < d->constraints.count; k++)
        for_each_cell_at(d, s.dof = d->constraints.item[k].dof, keep_if_touching, &s);
    return (!s.failed || OUT_OF_MEMORY(f)) && equations_hold(eq, 0, f);
}

void equations_free(equations *eq) {
    array_free(eq->b);
    array_free(eq->held);
    stencil_free(&eq->grid);
    csr_free(&eq->rows);
    csr_free(&eq->jacobian);
    patterns_free(&eq->patterns);
    element_matrix_free(&eq->elements);
    free(eq->touching_fixed.item);
    *eq = (equations){0};
}

static bool untroubled(const trouble *t, fault *f) {
    if (t->found)
        *f = t->why;
    return !t->found;
}

bool equations_hold(equations *eq, double time, fault *f) {
    const domain *d = eq->domain;
    trouble t = {0};
    for (size_t k = 0; k < d->constraints.count; k++) {
        const constraint *node = &d->constraints.item[k];
        eq->held[k] = property_at(d->surfaces.item[node->surface].condition->temperature,
                                  &(place){node->at.x, node->at.y, time, 0, &t});
    }
    return untroubled(&t, f);
}

void set_fixed_nodes(const equations *eq, bool shown, double *temperature) {
    for (size_t k = 0; k < eq->domain->constraints.count; k++)
        temperature[eq->domain->constraints.item[k].dof] = shown ? eq->held[k] : 0;
}

void cut_fixed_nodes(const equations *eq, const element *e, element_arrays *a) {
    for (int j = 0; eq->domain->constraint_of && j < e->count; j++) {
        const int place_in_list = eq->domain->constraint_of[e->dof[j]];
        for (int i = 0; place_in_list && i < e->count; i++) {
            a->row_sum[i] -= a->entry[i][j];
            a->load[i] -=
                (a->entry[i][j] + (a->has_skew ? a->skew[i][j] : 0)) * eq->held[place_in_list - 1];
            a->entry[i][j] = a->skew[i][j] = 0;
        }
    }
}

/* One thread's share of an assembly. It makes every element that touches its rows, and writes only
 * those, so the sums do not depend on the number of threads. */
typedef struct {
    equations *eq;
    const instant *now;
    bool with_matrix;
    double *b;
    int first, last;
} share;

/* Where a stencil keeps what belongs to each node of an element. */
typedef struct {
    int line[ELEMENT_NODES], row[ELEMENT_NODES];
    bool is_stored[ELEMENT_NODES]; /* a line that repeats takes it from the one before */
} grid_nodes;

static grid_nodes nodes_on_grid(const grid_layout *grid, const element *e) {
    const int first = e->kind == CELL ? e->line : layout_line_of(grid, (size_t)e->dof[0]);
    const grid_line *next = &grid->line[first + 1];
    grid_nodes at = {0};
    for (int i = 0; i < e->count; i++) {
        at.line[i] = first + (next->nodes.first < next->nodes.last &&
                              e->dof[i] >= next->origin + next->nodes.first);
        at.row[i] = (int)(e->dof[i] - grid->line[at.line[i]].origin);
        at.is_stored[i] = !grid->line[at.line[i]].repeats;
    }
    return at;
}

static double *row_sum_of(const stencil *a, const grid_nodes *at, int i) {
    return &a->row_sum[layout_coefficient(a->layout, at->line[i], at->row[i])];
}

static double *coupling_of(const stencil *a, const grid_nodes *at, int i, int j) {
    return stencil_coupling(a, at->line[i], at->row[i], at->line[j] - at->line[i],
                            at->row[j] - at->row[i]);
}

static void add_row(csr *rows, const element *e, const element_arrays *a, int i, bool with_skew) {
    const int p = e->dof[i];
    double diagonal = a->row_sum[i], sum = a->row_sum[i];
    for (int j = 0; j < e->count; j++) {
        const double skew = with_skew ? a->skew[i][j] : 0, entry = j == i ? 0 : a->entry[i][j];
        sum += skew;
        diagonal += (j == i ? skew : 0) - entry;
        if (j != i && entry + skew != 0)
            rows->value[csr_find(rows, p, e->dof[j])] += entry + skew;
    }
    rows->value[csr_find(rows, p, p)] += diagonal;
    rows->row_sum[p] += sum;
}

static void scatter(void *context, const element *e) {
    const share *own = context;
    equations *eq = own->eq;
    element_arrays a;
    element_arrays_of(eq->domain, e, own->now, &a);
    cut_fixed_nodes(eq, e, &a);
    const grid_nodes at =
        own->with_matrix && eq->grid.row_sum ? nodes_on_grid(eq->grid.layout, e) : (grid_nodes){0};
    for (int i = 0; i < e->count; i++) {
        const int p = e->dof[i];
        if (p < own->first || p >= own->last || is_constrained(eq->domain, p))
            continue;
        own->b[p] += a.load[i];
        if (!own->with_matrix)
            continue;
        if (eq->stored)
            eq->stored[p] += a.stored[i];
        if (eq->is_skewed)
            add_row(&eq->jacobian, e, &a, i, a.has_skew);
        if (!eq->grid.row_sum)
            add_row(&eq->rows, e, &a, i, false);
        if (!at.is_stored[i])
            continue;
        *row_sum_of(&eq->grid, &at, i) += a.row_sum[i];
        for (int j = 0; j < e->count; j++)
            if (e->dof[j] > p)
                *coupling_of(&eq->grid, &at, i, j) -= a.entry[i][j];
    }
}

/* A plain grid was assembled as if no node were fixed. */
static void cut_plain_grid(const share *all) {
    const equations *eq = all->eq;
    const domain *d = eq->domain;
    for (size_t k = 0; k < eq->touching_fixed.count; k++) {
        const element *e = &eq->touching_fixed.item[k];
        element_arrays a;
        element_arrays_of(d, e, all->now, &a);
        for (int i = 0; i < e->count; i++)
            a.row_sum[i] = a.load[i] = 0;
        cut_fixed_nodes(eq, e, &a);
        const grid_nodes at = nodes_on_grid(&d->layout, e);
        for (int i = 0; i < e->count; i++) {
            const int p = e->dof[i];
            all->b[p] = is_constrained(d, p) ? 0 : all->b[p] + a.load[i];
            if (!all->with_matrix || !at.is_stored[i])
                continue;
            double *row_sum = row_sum_of(&eq->grid, &at, i);
            *row_sum = is_constrained(d, p) ? 0 : *row_sum + a.row_sum[i];
            for (int j = 0; j < e->count; j++)
                if (e->dof[j] > p && (is_constrained(d, p) || is_constrained(d, e->dof[j])))
                    *coupling_of(&eq->grid, &at, i, j) = 0;
        }
    }
}

static void clear_dofs(double *values, const share *own) {
    if (values)
        memset(values + own->first, 0, (size_t)(own->last - own->first) * sizeof(double));
}

static void clear_rows(const csr *rows, const share *own) {
    if (!rows->start)
        return;
    clear_dofs(rows->row_sum, own);
    clear_dofs(rows->value,
               &(share){.first = rows->start[own->first], .last = rows->start[own->last]});
}

static void assemble_cells(share own) {
    equations *eq = own.eq;
    const long dofs = own.last;
    own.first = (int)(dofs * omp_get_thread_num() / omp_get_num_threads());
    own.last = (int)(dofs * (omp_get_thread_num() + 1) / omp_get_num_threads());
    clear_dofs(own.b, &own);
    if (own.with_matrix) {
        double *const arrays[] = {eq->grid.row_sum, eq->grid.north, eq->grid.east,
                                  eq->grid.north_east, eq->grid.south_east};
#pragma omp for
        for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
            clear_dofs(arrays[k], &(share){.last = (int)eq->domain->layout.coefficients});
        clear_dofs(eq->stored, &own);
        clear_rows(&eq->rows, &own);
        clear_rows(&eq->jacobian, &own);
    }
    if (own.with_matrix || eq->traits.has_sources || own.now->before)
        for_each_cell(eq->domain, own.first, own.last, scatter, &own);
    else
        for (size_t k = 0; k < eq->touching_fixed.count; k++)
            scatter(&own, &eq->touching_fixed.item[k]);
}

static bool assemble(equations *eq, instant now, bool with_matrix, double *b, fault *f) {
    const domain *d = eq->domain;
    trouble t = {0};
    now.trouble = &t;
    share all = {eq, &now, with_matrix, b, 0, (int)d->dofs};
    if (d->shape == SHAPE_GRID && eq->traits.plain_cells && !now.before && !now.is_explicit) {
        if (!assemble_plain_grid(d, &now, eq->threads, with_matrix ? &eq->grid : NULL, b))
            return OUT_OF_MEMORY(f);
        cut_plain_grid(&all);
    } else {
#pragma omp parallel num_threads(eq->traits.has_formulas || d->shape == SHAPE_NAMES                \
                                     ? 1                                                           \
                                     : threads_for(8 * dof_count(d), eq->threads))
        assemble_cells(all);
    }
    for_each_other_element(d, scatter, &all);
    return untroubled(&t, f);
}

bool equations_load(equations *eq, instant now, double *b, fault *f) {
    return assemble(eq, now, false, b, f);
}

/* b = -A g, where g holds only the fixed temperatures. */
static bool assemble_lattice(equations *eq) {
    const size_t length = dof_count(eq->domain);
    double *held = array_new(length, sizeof(double));
    bool ok = held && assemble_peridynamic(eq->domain, eq->threads, &eq->patterns) &&
              assemble_lattice_faces(eq->domain, &eq->rows);
    for (size_t k = 0; ok && k < eq->domain->constraints.count; k++)
        held[eq->domain->constraints.item[k].dof] = -eq->held[k];
    ok = ok && cpu_multiply((map_source){MAP_PATTERNS, .patterns = &eq->patterns}, eq->threads,
                            held, eq->b);
    array_free(held);
    return ok;
}

bool equations_assemble(equations *eq, instant now, fault *f) {
    const domain *d = eq->domain;
    if (d->shape == SHAPE_LATTICE)
        return assemble_lattice(eq) || OUT_OF_MEMORY(f);
    eq->is_skewed = now.newton = now.newton && eq->traits.nonsymmetric;
    bool ok = d->shape == SHAPE_GRID ? eq->grid.row_sum || stencil_init(&eq->grid, &d->layout)
                                     : eq->rows.start || lay_out_rows(d, eq->threads, &eq->rows);
    ok =
        ok && (!eq->is_skewed || eq->jacobian.start || lay_out_rows(d, eq->threads, &eq->jacobian));
    return (ok || OUT_OF_MEMORY(f)) && assemble(eq, now, true, eq->b, f);
}

linear_system equations_system(const equations *eq, bool by_elements) {
    const domain *d = eq->domain;
    linear_system s = {.symmetric = !eq->is_skewed,
                       .grid = eq->grid.row_sum ? &eq->grid : NULL,
                       .rows = eq->rows.start ? &eq->rows : NULL,
                       .elements = by_elements ? &eq->elements : NULL};
    if (d->shape == SHAPE_ROWS)
        s = (linear_system){{MAP_CSR, .sparse = &d->matrix}, !eq->traits.nonsymmetric};
    else if (d->shape == SHAPE_LATTICE)
        s = (linear_system){{MAP_PATTERNS, .patterns = &eq->patterns}, .rows = s.rows};
    else if (eq->is_skewed)
        s.a = (map_source){MAP_CSR, .sparse = &eq->jacobian};
    else if (by_elements)
        s.a = (map_source){MAP_ELEMENTS, .elements = s.elements};
    else
        s.a = s.grid ? (map_source){MAP_STENCIL, .on_grid = s.grid}
                     : (map_source){MAP_CSR, .sparse = s.rows};
    return s;
}
