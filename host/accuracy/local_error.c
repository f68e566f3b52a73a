#include "host/accuracy/local_error.h"

#include "kernels/memory.h"

double *change_at_nodes(const result *coarse, const result *fine) {
    double *change = array_unset(dof_count(coarse->domain), sizeof *change);
    for (size_t node = 0; change && node < dof_count(coarse->domain); node++) {
        const int dof = dof_of_node(coarse->domain, node);
        change[dof] = fine->temperature[dof_of_node(fine->domain, node)] - coarse->temperature[dof];
    }
    return change;
}

static double second_difference(const domain *d, const double *u, grid_index node, int a) {
    return value_on_grid(d, u, moved_along(node, a, -1)) - 2 * value_on_grid(d, u, node) +
           value_on_grid(d, u, moved_along(node, a, 1));
}

curvature curvature_at(const domain *d, const double *u, point at) {
    curvature found = {0};
    grid_index lowest;
    if (!grid_locate(&d->grid, at, &lowest, &found.across))
        return found;
    for (int a = 0; a < d->dimension; a++) {
        const axis *along = own_axis(&d->grid, a);
        const int *node = along->node + (found.patch.at[a] = axis_interval(along, lowest.at[a]));
        for (int corner = 0; corner < 1 << d->dimension; corner++) {
            const grid_index i = {{lowest.at[0] + (corner & 1), lowest.at[1] + (corner >> 1 & 1),
                                   lowest.at[2] + (corner >> 2)}};
            if (i.at[a] > node[0] && i.at[a] < node[1])
                found.sag[a] = fmax(found.sag[a], fabs(second_difference(d, u, i, a)) / 8);
        }
    }
    return found;
}

static double interpolation_error(const domain *d, const double *u, point at) {
    const curvature c = curvature_at(d, u, at);
    double sum = 0;
    for (int a = 0; a < d->dimension; a++)
        sum += 4 * coordinate(c.across, a) * (1 - coordinate(c.across, a)) * c.sag[a];
    return sum;
}

/* The material of the cell on one side of a node along an axis, if it has one. */
static int material_beside(const tensor_grid *b, grid_index node, int a, int side) {
    for (int corner = 0; corner < 1 << b->dimension; corner++) {
        grid_index patch = {{0}};
        for (int n = 0; n < b->dimension; n++)
            patch.at[n] =
                axis_interval(own_axis(b, n), node.at[n] - (n == a ? side < 0 : corner >> n & 1));
        if (patch_material(b, patch) != NO_MATERIAL)
            return patch_material(b, patch);
    }
    return NO_MATERIAL;
}

/* How far the parabola through an extreme node and its neighbours goes past it. */
static double overshoot(const domain *d, const double *u, double extreme) {
    size_t dof = 0;
    for (size_t k = 0; k < d->node_runs.count; k++)
        for (size_t p = d->node_runs.item[k].first, end = p + d->node_runs.item[k].count; p < end;
             p++)
            dof = u[p] == extreme ? p : dof;
    if (u[dof] != extreme || is_constrained(d, (int)dof))
        return 0;
    const grid_index node = grid_node_of(d, dof);
    double sum = 0;
    for (int a = 0; a < d->dimension; a++) {
        const int before = material_beside(&d->grid, node, a, -1);
        if (before == NO_MATERIAL || before != material_beside(&d->grid, node, a, 1))
            continue;
        const axis *along = own_axis(&d->grid, a);
        const double west = axis_spacing(along, axis_interval(along, node.at[a] - 1)),
                     east = axis_spacing(along, axis_interval(along, node.at[a])),
                     rise = (extreme - value_on_grid(d, u, moved_along(node, a, -1))) / west,
                     fall = (extreme - value_on_grid(d, u, moved_along(node, a, 1))) / east,
                     slope = (rise * east - fall * west) / (west + east);
        sum += rise + fall == 0 ? 0 : slope * slope * (west + east) / (4 * fabs(rise + fall));
    }
    return sum;
}

/* Of any point in a body on a grid of first order. */
static double value_at(const result *r, point at) {
    const domain *d = r->domain;
    grid_index lowest;
    point across;
    double sum = 0;
    if (!grid_locate(&d->grid, at, &lowest, &across))
        return NAN;
    for (int corner = 0; corner < 1 << d->dimension; corner++) {
        grid_index node = lowest;
        double weight = 1;
        for (int a = 0; a < d->dimension; a++) {
            node.at[a] += corner >> a & 1;
            weight *= corner >> a & 1 ? coordinate(across, a) : 1 - coordinate(across, a);
        }
        sum += weight * value_on_grid(d, r->temperature, node);
    }
    return sum;
}

/* The change at the nodes round a probe. Each is taken a little inside the cell, as a contact may
 * put two nodes in one place. */
static double change_round_probe(const result *coarse, const result *fine, size_t k) {
    const probe_site *site = &coarse->domain->probes[k];
    point centre = {0};
    double sum = 0;
    for (int i = 0; i < site->count; i++)
        centre = add_scaled(centre, 1.0 / site->count,
                            domain_node(coarse->domain, (size_t)site->dof[i]));
    for (int i = 0; i < site->count; i++) {
        point at = domain_node(coarse->domain, (size_t)site->dof[i]);
        at = add_scaled(at, 1e-3, difference(centre, at));
        sum += site->weight[i] * fmax(fabs(value_at(fine, at) - value_at(coarse, at)), 0);
    }
    return sum;
}

/* The root mean square, on a lattice through the body. */
static double change_through_body(const result *coarse, const result *fine) {
    enum { SAMPLES = 1000 };
    const bounding_box box = bounds_of_body(coarse->domain);
    const point size = difference(box.high, box.low);
    double squares = 0, count = 1e-9;
    for (int k = 0; k < SAMPLES; k++) {
        const point at = {box.low.x + size.x * (k + 0.5) / SAMPLES,
                          box.low.y + size.y * fmod(k * M_SQRT2, 1),
                          box.low.z + size.z * fmod(k * sqrt(3), 1)};
        const double change = value_at(fine, at) - value_at(coarse, at);
        squares += isnan(change) ? 0 : change * change;
        count += !isnan(change);
    }
    return sqrt(squares / count);
}

/* A probe whose value turns back is where two errors cancel. One is a singular corner's, which
 * reaches through the whole body and outlasts the other. */
static double error_from_afar(const mesh_sequence *s, size_t k) {
    if (s->count < 3 || s->level[0]->problem.analysis.transient)
        return 0;
    const result *r[] = {&s->level[0]->result, &s->level[1]->result, &s->level[2]->result};
    if ((r[2]->probe_temperature[k] - r[1]->probe_temperature[k]) /
            (r[1]->probe_temperature[k] - r[0]->probe_temperature[k]) >
        0.1)
        return 0;
    const double last = change_through_body(r[1], r[2]),
                 ratio = fmin(last / change_through_body(r[0], r[1]), 0.8);
    return 0.5 * last * ratio / (1 - ratio);
}

/* The nodes converge smoothly, so their changes form a series where the probe's own may not. */
static double error_round_probe(const mesh_sequence *s, size_t k) {
    const double last = change_round_probe(&s->level[s->count - 2]->result,
                                           &s->level[s->count - 1]->result, k),
                 before = s->count > 2
                              ? change_round_probe(&s->level[0]->result, &s->level[1]->result, k)
                              : 0,
                 ratio = fmin(fmax(last / before, 0.25), 0.55);
    return last * ratio / (1 - ratio);
}

/* The mean of what the coarse cell of a probe misses at the nodes of the fine one. */
static double miss_between_nodes(const result *coarse, const result *fine, size_t k) {
    const domain *d = coarse->domain;
    const probe_site *site = &d->probes[k], *finer = &fine->domain->probes[k];
    placed_element e = {.type = POINT_1};
    for (int type = 0; type < ELEMENT_TYPES; type++)
        if (elements[type].nodes == site->count && elements[type].cell->dimension == d->dimension)
            e.type = (element_type)type;
    for (int i = 0; i < site->count; i++)
        e.node[i] = domain_node(d, (size_t)site->dof[i]);
    double sum = 0;
    for (int n = 0; e.type != POINT_1 && n < finer->count; n++) {
        shape_values shape;
        point xi;
        if (!locate_point(&e, domain_node(fine->domain, (size_t)finer->dof[n]), &xi, &shape))
            continue;
        double miss = fine->temperature[finer->dof[n]];
        for (int i = 0; i < site->count; i++)
            miss -= shape.value[i] * coarse->temperature[site->dof[i]];
        sum += fabs(miss) / finer->count;
    }
    return sum;
}

/* A probe may change little by chance, but not all the nodes round it. */
static bool find_changes_round_probes(const mesh_sequence *s, double *error) {
    const result *coarse = &s->level[0]->result, *fine = &s->level[1]->result;
    double *change = change_at_nodes(coarse, fine);
    for (size_t k = 0; change && k < coarse->domain->problem->probes.count; k++) {
        const probe_site *site = &coarse->domain->probes[k];
        for (int i = 0; i < site->count; i++)
            error[k] += fabs(change[site->dof[i]]) / site->count;
        error[k] = fmax(error[k], 0.4 * miss_between_nodes(coarse, fine, k));
    }
    array_free(change);
    return change != NULL;
}

/* How far the field of a second-order cell passes the value at node i, on the way to node j. */
static double overshoot_towards(const cell_list *cells, size_t k, const double *u, int i, int j,
                                double sign) {
    const point *node = reference_of(cells, k)->node;
    const int *dof = nodes_of(cells, k);
    double rise[2] = {0, 0};
    for (int half = 0; half < 2; half++) {
        shape_values shape;
        evaluate_functions(type_of(cells, k),
                           add_scaled(node[i], 0.25 * (half + 1), difference(node[j], node[i])),
                           &shape);
        for (int n = 0; n < nodes_in(cells, k); n++)
            rise[half] += sign * shape.value[n] * (u[dof[n]] - u[dof[i]]);
    }
    const double slope = 2 * rise[0] - rise[1] / 2, bend = 2 * rise[0] - rise[1];
    return slope > 0 && bend > 0 ? slope * slope / (2 * bend) : 0;
}

/* At a fixed temperature that is one number, the extreme is exact, whatever the cells beside it do.
 */
static double overshoot_in_cells(const domain *d, const double *u, double extreme, double sign) {
    const cell_list *cells = &d->mesh.cells;
    double most = 0;
    for (size_t k = 0; d->order == 2 && k < cells->cells.count; k++)
        for (int i = 0; i < nodes_in(cells, k); i++) {
            const int dof = nodes_of(cells, k)[i];
            if (u[dof] != extreme ||
                (is_constrained(d, dof) &&
                 !(dependence(
                       d->surfaces.item[d->constraints.item[d->constraint_of[dof] - 1].surface]
                           .condition->temperature) &
                   OF_PLACE)))
                continue;
            for (int j = 0; j < nodes_in(cells, k); j++)
                most = fmax(most, overshoot_towards(cells, k, u, i, j, sign));
        }
    return most;
}

bool find_local_errors(const mesh_sequence *s, double *error) {
    const result *r = &s->level[s->count - 1]->result;
    const domain *d = r->domain;
    const size_t probes = d->problem->probes.count;
    for (size_t k = 0; d->grid.patch && d->order == 1 && k < probes; k++)
        error[k] = interpolation_error(d, r->temperature, probe_position(d, k)) +
                   fmax(error_round_probe(s, k), error_from_afar(s, k));
    if (!is_on_grid(d)) {
        error[probes + FIGURE_MIN] = overshoot_in_cells(d, r->temperature, r->range.min, -1);
        error[probes + FIGURE_MAX] = overshoot_in_cells(d, r->temperature, r->range.max, 1);
        return d->grid.patch || s->count < 2 || find_changes_round_probes(s, error);
    }
    error[probes + FIGURE_MIN] = overshoot(d, r->temperature, r->range.min);
    error[probes + FIGURE_MAX] = overshoot(d, r->temperature, r->range.max);
    if (r->history.peak_field)
        error[probes + FIGURE_PEAK] =
            overshoot(d, r->history.peak_field, r->history.peak.temperature);
    return true;
}
