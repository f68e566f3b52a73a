/* A weak form's matrix as element arrays that are never added up, in natural order or in colours.
 */
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    int dof[ELEMENT_NODES], colour;
    element_block entry;
} kept_element;

/* The colours of the elements that a node is in already: the first 64 as bits, then a count. */
typedef struct {
    uint64_t taken;
    int beyond;
} node_colours;

typedef struct {
    const weak_form *form;
    node_colours *colours; /* NULL for natural order */
    kept_element *kept;    /* with room for every element */
    size_t count;
    int groups;
} collection;

/* The first that is free. On a grid that gives four colours for the cells. */
static int choose_colour(node_colours *colours, const int *dof) {
    node_colours all = {0};
    for (int i = 0; i < ELEMENT_NODES; i++)
        if (dof[i] != NO_DOF)
            all = (node_colours){all.taken | colours[dof[i]].taken,
                                 colours[dof[i]].beyond > all.beyond ? colours[dof[i]].beyond
                                                                     : all.beyond};
    const int colour = ~all.taken ? __builtin_ctzll(~all.taken) : 64 + all.beyond;
    for (int i = 0; i < ELEMENT_NODES; i++)
        if (dof[i] != NO_DOF && colour < 64)
            colours[dof[i]].taken |= UINT64_C(1) << colour;
        else if (dof[i] != NO_DOF)
            colours[dof[i]].beyond = all.beyond + 1;
    return colour;
}

/* An element that couples nothing, as an explicit one, is all in the row sums. */
static void collect(collection *c, const element_run *run, int k, const double *entry) {
    const int nodes = c->form->set[run->set].basis->nodes;
    kept_element kept = {.dof = {NO_DOF, NO_DOF, NO_DOF, NO_DOF}};
    int order[ELEMENT_NODES], count = 0; /* of its free nodes, by dof, as the factors want them */
    for (int i = 0; i < nodes; i++) {
        const int dof = run_dof(c->form, run, k, i);
        if (is_constrained_dof(c->form, dof))
            continue;
        int at = count++;
        for (; at > 0 && kept.dof[at - 1] > dof; at--) {
            order[at] = order[at - 1];
            kept.dof[at] = kept.dof[at - 1];
        }
        order[at] = i;
        kept.dof[at] = dof;
    }
    bool couples = false;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            couples |= (kept.entry[i][j] = i == j ? 0 : entry[order[i] * nodes + order[j]]) != 0;
    if (!couples)
        return;
    kept.colour = c->colours ? choose_colour(c->colours, kept.dof) : 0;
    c->groups = kept.colour < c->groups ? c->groups : kept.colour + 1;
    c->kept[c->count++] = kept;
}

static bool arrange(const collection *c, element_matrix *a) {
    const size_t count = c->count;
    a->order = (element_order){(int)count, c->groups, array_new((size_t)c->groups + 2, sizeof(int)),
                               array_unset(count, sizeof *a->order.dof), !c->colours};
    a->entry = array_unset(count, sizeof *a->entry);
    int *start = a->order.group_start;
    if (!start || !a->order.dof || !a->entry)
        return false;
    for (size_t k = 0; k < count; k++)
        start[c->kept[k].colour + 2]++;
    for (int group = 0; group < c->groups; group++)
        start[group + 2] += start[group + 1];
    for (size_t k = 0; k < count; k++) {
        const int to = start[c->kept[k].colour + 1]++;
        memcpy(a->order.dof[to], c->kept[k].dof, sizeof *a->order.dof);
        memcpy(a->entry[to], c->kept[k].entry, sizeof *a->entry);
    }
    return true;
}

static void copy_row_sums(const matrix_target *m, double *to) {
    const grid_layout *grid = m->grid ? m->grid->layout : NULL;
    if (!grid)
        memcpy(to, m->rows->row_sum, (size_t)m->rows->rows * sizeof *to);
    for (int i = 0; grid && i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++)
            to[layout_dof(grid, i, j)] = m->grid->row_sum[layout_coefficient(grid, i, j)];
}

bool cpu_assemble_by_elements(const weak_form *form, const assembly *pass, const double *u,
                              bool natural_order, element_matrix *a) {
    size_t elements = 0;
    for (size_t k = 0; k < form->runs; k++)
        elements += (size_t)form->run[k].count;
    element_matrix_free(a);
    *a =
        (element_matrix){.rows = (int)form->dofs, .row_sum = array_new(form->dofs, sizeof(double))};
    collection c = {.form = form,
                    .kept = array_unset(elements, sizeof(kept_element)),
                    .colours = natural_order ? NULL : array_new(form->dofs, sizeof(node_colours))};
    double *entries = array_unset(MAX_RUN, sizeof(element_block));
    bool ok = entries && c.kept && a->row_sum && (natural_order || c.colours);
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
    array_free(c.kept);
    return ok;
}
