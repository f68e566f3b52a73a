/* A domain's matrix as element arrays that are never added up, in natural order or in colours. */
#include "host/assembly/equations.h"
#include "kernels/memory.h"

#include <stdint.h>
#include <stdlib.h>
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
    equations *eq;
    const instant *now;
    node_colours *colours; /* NULL for natural order */
    LIST(kept_element) kept;
    int groups;
    bool failed;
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

/* An element that couples nothing, as an explicit one, is all in the leak. */
static void collect(void *context, const element *e) {
    collection *c = context;
    element_arrays a;
    element_arrays_of(c->eq->domain, e, c->now, &a);
    cut_fixed_nodes(c->eq, e, &a);
    kept_element kept = {{NO_DOF, NO_DOF, NO_DOF, NO_DOF}};
    int order[ELEMENT_NODES], count = 0; /* of its free nodes, by dof, as the factors want them */
    for (int i = 0; i < e->count; i++) {
        if (is_constrained(c->eq->domain, e->dof[i]))
            continue;
        c->eq->elements.row_sum[e->dof[i]] += a.row_sum[i];
        int at = count++;
        for (; at > 0 && e->dof[order[at - 1]] > e->dof[i]; at--)
            order[at] = order[at - 1];
        order[at] = i;
    }
    bool couples = false;
    for (int i = 0; i < count; i++) {
        kept.dof[i] = e->dof[order[i]];
        for (int j = 0; j < count; j++)
            couples |= (kept.entry[i][j] = i == j ? 0 : a.entry[order[i]][order[j]]) != 0;
    }
    if (!couples)
        return;
    kept.colour = c->colours ? choose_colour(c->colours, kept.dof) : 0;
    c->groups = kept.colour < c->groups ? c->groups : kept.colour + 1;
    c->failed |= !LIST_PUSH(&c->kept, kept);
}

static bool arrange(const collection *c, element_matrix *a) {
    const size_t count = c->kept.count;
    a->order = (element_order){(int)count, c->groups, array_new((size_t)c->groups + 2, sizeof(int)),
                               array_unset(count, sizeof *a->order.dof), !c->colours};
    a->entry = array_unset(count, sizeof *a->entry);
    int *start = a->order.group_start;
    if (!start || !a->order.dof || !a->entry)
        return false;
    for (size_t k = 0; k < count; k++)
        start[c->kept.item[k].colour + 2]++;
    for (int group = 0; group < c->groups; group++)
        start[group + 2] += start[group + 1];
    for (size_t k = 0; k < count; k++) {
        const int to = start[c->kept.item[k].colour + 1]++;
        memcpy(a->order.dof[to], c->kept.item[k].dof, sizeof *a->order.dof);
        memcpy(a->entry[to], c->kept.item[k].entry, sizeof *a->entry);
    }
    return true;
}

bool equations_by_elements(equations *eq, instant now, bool natural_order, fault *f) {
    const domain *d = eq->domain;
    now.newton = false;
    element_matrix_free(&eq->elements);
    eq->elements =
        (element_matrix){(int)d->dofs, .row_sum = array_new(dof_count(d), sizeof(double))};
    collection c = {eq, &now, natural_order ? NULL : array_new(dof_count(d), sizeof(node_colours))};
    bool ok = eq->elements.row_sum && (natural_order || c.colours);
    if (ok) {
        for_each_cell(d, 0, (int)d->dofs, collect, &c);
        for_each_other_element(d, collect, &c);
    }
    ok = ok && !c.failed && arrange(&c, &eq->elements);
    array_free(c.colours);
    free(c.kept.item);
    return ok || OUT_OF_MEMORY(f);
}
