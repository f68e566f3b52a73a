/* Which cell holds each probe. The probes go into a search tree, which every cell then asks. */
#include "host/mesh/box_tree.h"
#include "host/mesh/cells.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* A straight edge cuts a curved boundary short, so a probe may lie this share of a cell outside. */
static const double reach = 0.1;

/* A point just outside moves onto the cell: no corner keeps a negative weight. */
static point onto_cell(element_type type, point xi) {
    const reference_cell *own = elements[type].cell;
    shape_values linear;
    point sum = {0};
    double total = 0;
    evaluate_functions(first_order(type), xi, &linear);
    for (int i = 0; i < own->corners; i++) {
        total += fmax(linear.value[i], 0);
        sum = add_scaled(sum, fmax(linear.value[i], 0), own->node[i]);
    }
    return scaled_by(1 / total, sum);
}

/* `depth` is the probe's in the best cell so far. */
static void offer_cell(domain *d, size_t k, const placed_element *e, size_t probe_index,
                       double *depth) {
    shape_values shape;
    point xi;
    if (*depth > 1e-9 || !locate_point(e, probe_position(d, probe_index), &xi, &shape))
        return;
    const double own = depth_in(elements[e->type].cell, xi);
    if (own < *depth)
        return;
    if (own < 0)
        evaluate_functions(e->type, onto_cell(e->type, xi), &shape);
    *depth = own;
    probe_site *site = &d->probes[probe_index];
    for (site->count = 0; site->count < elements[e->type].nodes; site->count++) {
        site->dof[site->count] = nodes_of(&d->mesh.cells, k)[site->count];
        site->weight[site->count] = shape.value[site->count];
    }
}

bool locate_probes(domain *d, fault *f) {
    const size_t count = d->problem->probes.count;
    const double allowed = d->grid.patch ? 1e-9 : reach;
    double *depth = array_unset(count, sizeof *depth);
    index_list near = {0};
    box_tree tree;
    bool ok = box_tree_init(&tree, count) && depth;
    for (size_t k = 0; ok && k < count; k++) {
        tree.item[k] = (boxed_item){{probe_position(d, k), probe_position(d, k)}, (int)k};
        depth[k] = -allowed;
    }
    if (ok)
        box_tree_build(&tree);
    for (size_t k = 0; ok && count > 0 && k < d->mesh.cells.cells.count; k++) {
        placed_element e;
        place_cell(&d->mesh.cells, k, d->mesh.points.item, &e);
        /* A curved edge bulges past its nodes by less than this. */
        const bounding_box box = box_round(e.node, (size_t)elements[e.type].nodes);
        ok = box_tree_find(
            &tree, box_widened(box, (2 * allowed + 0.25 * (d->order - 1)) * longest_side(box)),
            &near);
        for (size_t n = 0; ok && n < near.count; n++)
            offer_cell(d, k, &e, (size_t)near.item[n], &depth[near.item[n]]);
    }
    box_tree_free(&tree);
    array_free(depth);
    free(near.item);
    for (size_t k = 0; ok && k < count; k++)
        if (d->probes[k].count == 0)
            return refuse_probe(d, k, f);
    return ok || OUT_OF_MEMORY(f);
}
