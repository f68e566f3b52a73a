/* Which cells of a mesh to bisect: the fewest that hold a share of its error (Dörfler, 1996). A
 * cell's error is about the energy of the change that finer cells make in it. */
#include "host/accuracy/local_error.h"
#include "host/accuracy/refiners.h"
#include "kernels/memory.h"

static double error_of_cell(const result *r, size_t k, const double *change) {
    const domain *d = r->domain;
    const cell_list *cells = &d->mesh.cells;
    const int *dof = nodes_of(cells, k), count = nodes_in(cells, k);
    placed_element e;
    place_cell(cells, k, d->mesh.points.item, &e);
    const bounding_box box = box_round(e.node, (size_t)count);
    const point centre = scaled_by(0.5, add_scaled(box.low, 1, box.high));
    place here = place_at(d, centre, 0, NULL);
    here.temperature = r->temperature[dof[0]];
    double mean = 0, squares = 0;
    for (int i = 0; i < count; i++)
        mean += change[dof[i]] / count;
    for (int i = 0; i < count; i++)
        squares += (change[dof[i]] - mean) * (change[dof[i]] - mean);
    /* The root is between what heat flows need, and what temperatures in poor conductors do. */
    const double k_here =
        property_at(d->materials[cells->cells.item[k].tag].conductivity[0], &here);
    return squares * (k_here > 0 ? sqrt(k_here) : 1) * revolution(d, centre.x) *
           (d->dimension == 3 ? longest_side(box) : 1);
}

/* The error that a cell must have to be marked. */
static bool find_threshold(const double *error, size_t count, double share, double *threshold) {
    number_list sorted = {0};
    double total = 0, taken = 0;
    for (size_t k = 0; k < count; k++) {
        total += error[k];
        if (!LIST_PUSH(&sorted, error[k])) {
            free(sorted.item);
            return false;
        }
    }
    sort_numbers(&sorted);
    for (size_t k = count; k-- > 0 && (taken < share * total || 20 * (count - k) <= count);)
        taken += *threshold = sorted.item[k];
    *threshold = share < 1 ? *threshold : 0;
    free(sorted.item);
    return true;
}

/* A node that two fixed temperatures share gives all its heat to one. That error is of first order,
 * and does not show in the field. */
static void mark_junctions(const result *r, bool *is_marked) {
    const domain *d = r->domain;
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        const surface *own = &d->surfaces.item[d->faces.cells.item[k].tag];
        const int *dof = nodes_of(&d->faces, k), corners = reference_of(&d->faces, k)->corners;
        bool is_shared = false;
        for (int i = 0; is_given(own->condition->temperature) && i < corners; i++)
            is_shared |=
                is_constrained(d, dof[i]) &&
                d->surfaces.item[d->constraints.item[d->constraint_of[dof[i]] - 1].surface].flow !=
                    own->flow;
        if (is_shared &&
            r->error.of_figure[own->flow] > 0.2 * r->error.part[OF_MESH] * flow_scale(r))
            for (int i = corners; i < nodes_in(&d->faces, k); i++)
                is_marked[dof[i]] = true;
    }
}

/* The true extreme may lie between the nodes, however well those have it. */
static bool holds_doubtful_extreme(const result *r, size_t k) {
    const cell_list *cells = &r->domain->mesh.cells;
    const double *error = r->error.of_figure + first_extreme(r->domain),
                 notable = 0.2 * r->error.part[OF_MESH] * temperature_scale(r);
    bool holds = false;
    for (int i = 0; i < nodes_in(cells, k); i++) {
        const double value = r->temperature[nodes_of(cells, k)[i]];
        holds |= (value == r->range.min && error[FIGURE_MIN] > notable) ||
                 (value == r->range.max && error[FIGURE_MAX] > notable);
    }
    return holds;
}

static bool mark_cells(const result *r, const double *error, double threshold, index_list *marks) {
    const domain *d = r->domain;
    const cell_list *cells = &d->mesh.cells;
    bool *is_marked = array_new(dof_count(d), sizeof *is_marked), ok = is_marked != NULL;
    for (size_t k = 0; ok && k < cells->cells.count; k++)
        if (error[k] >= threshold || holds_doubtful_extreme(r, k))
            for (int i = reference_of(cells, k)->corners; i < nodes_in(cells, k); i++)
                is_marked[nodes_of(cells, k)[i]] = true;
    for (size_t k = 0; ok && k < d->problem->probes.count; k++)
        for (int i = d->dimension + 1; i < d->probes[k].count; i++)
            is_marked[d->probes[k].dof[i]] = true;
    if (ok)
        mark_junctions(r, is_marked);
    for (size_t node = 0; ok && node < dof_count(d); node++)
        ok = !is_marked[dof_of_node(d, node)] || LIST_PUSH(marks, (int)node);
    array_free(is_marked);
    return ok && LIST_PUSH(marks, END_OF_ROUND);
}

bool mark_edges(const result *coarse, const result *fine, double share, mesh_changes *changes) {
    const size_t count = coarse->domain->mesh.cells.cells.count;
    double *change = change_at_nodes(coarse, fine), *error = array_unset(count, sizeof *error),
           threshold = 0;
    bool ok = change && error;
    for (size_t k = 0; ok && k < count; k++)
        error[k] = error_of_cell(coarse, k, change);
    ok = ok && find_threshold(error, count, share, &threshold) &&
         mark_cells(coarse, error, threshold, &changes->bisected);
    array_free(change);
    array_free(error);
    return ok;
}
