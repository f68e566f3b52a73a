/* A weak form's matrix as element arrays that are never added up, in natural order or in colours.
 */
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

#include <stdint.h>
#include <string.h>

/* The colours of the elements that a node is in already: the first 64 as bits, then a count. */
typedef struct {
    uint64_t taken;
    int beyond;
} node_colours;

typedef struct {
    const weak_form *form;
    node_colours *colours; /* NULL for natural order */
    element_matrix kept;   /* in the form's order, with room for every element */
    int *colour;           /* of each of those */
} collection;

/* The first that is free. On a grid that gives four colours for the cells. */
static int choose_colour(node_colours *colours, const int *dof, int count) {
    node_colours all = {0};
    for (int i = 0; i < count; i++)
        all = (node_colours){all.taken | colours[dof[i]].taken, colours[dof[i]].beyond > all.beyond
                                                                    ? colours[dof[i]].beyond
                                                                    : all.beyond};
    const int colour = ~all.taken ? __builtin_ctzll(~all.taken) : 64 + all.beyond;
    for (int i = 0; i < count; i++)
        if (colour < 64)
            colours[dof[i]].taken |= UINT64_C(1) << colour;
        else
            colours[dof[i]].beyond = all.beyond + 1;
    return colour;
}

/* An element's free dofs, each once and ascending, as the factors want them. Returns how many. */
static int list_free_dofs(const weak_form *form, const element_run *run, int k, int *dofs) {
    int count = 0;
    for (int i = 0; i < form->set[run->set].basis->nodes; i++) {
        const int dof = run_dof(form, run, k, i);
        int at = 0;
        while (at < count && dofs[at] < dof)
            at++;
        if (is_constrained_dof(form, dof) || (at < count && dofs[at] == dof))
            continue;
        memmove(dofs + at + 1, dofs + at, (size_t)(count++ - at) * sizeof *dofs);
        dofs[at] = dof;
    }
    return count;
}

static element_start after(element_start start, size_t dofs) {
    return (element_start){start.dof + dofs, start.entry + dofs * dofs};
}

/* An element that couples nothing, as an explicit one, is all in the row sums. */
static void collect(collection *c, const element_run *run, int k, const double *entry) {
    element_order *order = &c->kept.order;
    const element_start start = order->start[order->count];
    int *dofs = order->dof + start.dof, rank[MAX_NODES_PER_ELEMENT];
    const int nodes = c->form->set[run->set].basis->nodes,
              count = list_free_dofs(c->form, run, k, dofs);
    double *block = memset(c->kept.entry + start.entry, 0, (size_t)(count * count) * sizeof *block);
    for (int i = 0; i < nodes; i++)
        for (rank[i] = 0; rank[i] < count && dofs[rank[i]] != run_dof(c->form, run, k, i);)
            rank[i]++;
    bool couples = false;
    for (int i = 0; i < nodes; i++)
        for (int j = 0; j < nodes; j++)
            if (rank[i] < count && rank[j] < count && rank[i] != rank[j])
                couples |= (block[rank[i] * count + rank[j]] += entry[i * nodes + j]) != 0;
    if (!couples)
        return;
    const int colour = c->colour[order->count++] =
        c->colours ? choose_colour(c->colours, dofs, count) : 0;
    order->groups = colour < order->groups ? order->groups : colour + 1;
    order->start[order->count] = after(start, (size_t)count);
}

static bool allocate(element_matrix *a, size_t count, element_start end) {
    a->order.start = array_new(count + 1, sizeof *a->order.start);
    a->order.dof = array_unset(end.dof, sizeof(int));
    a->entry = array_unset(end.entry, sizeof(double));
    return a->order.start && a->order.dof && a->entry;
}

/* By a counting sort. Each colour gives way to the element's new place. */
static bool arrange(const collection *c, element_matrix *a) {
    const element_order *from = &c->kept.order;
    const size_t count = (size_t)from->count;
    element_order *to = &a->order;
    *to = (element_order){.count = from->count,
                          .groups = from->groups,
                          .group_start = array_new((size_t)from->groups + 2, sizeof(int)),
                          .sequential = !c->colours};
    if (!to->group_start || !allocate(a, count, from->start[count]))
        return false;
    for (size_t k = 0; k < count; k++)
        to->group_start[c->colour[k] + 2]++;
    for (int group = 0; group < to->groups; group++)
        to->group_start[group + 2] += to->group_start[group + 1];
    for (size_t k = 0; k < count; k++) {
        c->colour[k] = to->group_start[c->colour[k] + 1]++;
        to->start[c->colour[k] + 1].dof = from->start[k + 1].dof - from->start[k].dof;
    }
    for (size_t k = 0; k < count; k++)
        to->start[k + 1] = after(to->start[k], to->start[k + 1].dof);
    for (size_t k = 0; k < count; k++) {
        const element_start old = from->start[k], at = to->start[c->colour[k]];
        const size_t n = from->start[k + 1].dof - old.dof;
        memcpy(to->dof + at.dof, from->dof + old.dof, n * sizeof(int));
        memcpy(a->entry + at.entry, c->kept.entry + old.entry, n * n * sizeof(double));
    }
    return true;
}

static void copy_row_sums(const matrix_target *m, double *to) {
    const grid_layout *grid = m->grid ? m->grid->layout : NULL;
    for (size_t p = 0; m->strips && p < strip_dofs(m->strips->layout); p++)
        to[p] = block_of_dof(m->strips, p)->entry[STENCIL_CENTRE][p % STRIP];
    if (m->rows)
        memcpy(to, m->rows->row_sum, (size_t)m->rows->rows * sizeof *to);
    for (int i = 0; grid && i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++)
            to[layout_dof(grid, i, j)] = m->grid->row_sum[layout_coefficient(grid, i, j)];
}

bool cpu_assemble_by_elements(const weak_form *form, const assembly *pass, const double *u,
                              bool natural_order, element_matrix *a) {
    size_t elements = 0;
    element_start end = {0, 0};
    for (const element_run *run = form->run; run < form->run + form->runs; run++)
        for (int k = 0; k < run->count; k++, elements++)
            end = after(end, (size_t)form->set[run->set].basis->nodes);
    element_matrix_free(a);
    *a =
        (element_matrix){.rows = (int)form->dofs, .row_sum = array_new(form->dofs, sizeof(double))};
    collection c = {.form = form,
                    .colour = array_unset(elements, sizeof(int)),
                    .colours = natural_order ? NULL : array_new(form->dofs, sizeof(node_colours))};
    double *entries = array_unset(most_run_entries(form), sizeof(double));
    bool ok = entries && c.colour && a->row_sum && (natural_order || c.colours) &&
              allocate(&c.kept, elements, end);
    for (const element_run *run = form->run; ok && run < form->run + form->runs; run++) {
        const int nodes = form->set[run->set].basis->nodes;
        cpu_element_matrices(form, run, pass, u, entries);
        for (int k = 0; k < run->count; k++)
            collect(&c, run, k, entries + k * nodes * nodes);
    }
    ok = ok && arrange(&c, a);
    if (ok)
        copy_row_sums(pass->matrix, a->row_sum);
    array_free(entries);
    array_free(c.colours);
    array_free(c.colour);
    element_matrix_free(&c.kept);
    return ok;
}
