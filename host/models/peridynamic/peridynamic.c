#include "host/models/peridynamic/peridynamic.h"

#include "host/mesh/cells.h"
#include "host/support/sets.h"
#include "kernels/memory.h"

#include <string.h>

static const double slack = 1e-6; /* of a spacing */

bool describe_lattice(const problem *p, domain *d, fault *f) {
    const peridynamic_model *m = p->model;
    lattice *l = &d->lattice;
    d->shape = SHAPE_LATTICE;
    d->nodes = 1;
    l->spacing = m->spacing;
    for (int k = 0; k < 3; k++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t b = 0; b < m->boxes.count; b++) {
            low = fmin(low, m->boxes.item[b].min[k]);
            high = fmax(high, m->boxes.item[b].max[k]);
        }
        const double count = floor((high - low) / m->spacing + 0.5 + slack);
        d->nodes *= count;
        d->extent = fmax(d->extent, high - low);
        if (count < 1)
            return REFUSE(f, "/model/spacing",
                          "The body is %g m along %c, so a spacing of %g m puts no node in it.",
                          high - low, "xyz"[k], m -> spacing);
        if (d->nodes > MAX_NODES)
            return REFUSE(
                f, "/model/spacing",
                "At this spacing, the box round the body holds more than the limit of %d nodes.",
                MAX_NODES);
        l->size[k] = (int)count;
        l->origin[k] = low + m->spacing / 2;
    }
    d->dofs = d->nodes + 2 * LATTICE_MARGIN;
    d->entries = d->nodes * 4.2 * pow(m->horizon, 3);
    d->surrogate_entries = 7 * d->nodes;
    return add_surfaces(d, m->boundaries.item, m->boundaries.count, sizeof(box)) ||
           OUT_OF_MEMORY(f);
}

typedef struct {
    int first[3], last[3]; /* both included */
} node_box;

static node_box indices_in(const lattice *l, const double *min, const double *max) {
    node_box b;
    for (int k = 0; k < 3; k++) {
        b.first[k] =
            (int)fmin(fmax(ceil((min[k] - l->origin[k]) / l->spacing - slack), 0), l->size[k]);
        b.last[k] = (int)fmax(
            fmin(floor((max[k] - l->origin[k]) / l->spacing + slack), l->size[k] - 1), -1);
    }
    return b;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): declarations */
#define FOR_EACH_INDEX(b, i, j, k)                                                                 \
    for (int k = (b).first[2]; (k) <= (b).last[2]; (k)++)                                          \
        for (int j = (b).first[1]; (j) <= (b).last[1]; (j)++)                                      \
            for (int i = (b).first[0]; (i) <= (b).last[0]; (i)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static bool is_in_hole(const hole *h, point at) {
    return hypot(at.x - h->center.x, at.y - h->center.y) < h->radius * (1 - 1e-12);
}

static void mark_nodes(domain *d, const peridynamic_model *m) {
    lattice *l = &d->lattice;
    for (size_t b = 0; b < m->boxes.count; b++) {
        const node_box inside = indices_in(l, m->boxes.item[b].min, m->boxes.item[b].max);
        FOR_EACH_INDEX(inside, i, j, k) l->is_node[lattice_dof(l, i, j, k)] = 1;
    }
    for (size_t b = 0; b < m->holes.count; b++) {
        const hole *h = &m->holes.item[b];
        const node_box around =
            indices_in(l, (double[]){h->center.x - h->radius, h->center.y - h->radius, -INFINITY},
                       (double[]){h->center.x + h->radius, h->center.y + h->radius, INFINITY});
        bool removes = false;
        FOR_EACH_INDEX(around, i, j, k) if (is_in_hole(h, lattice_column(l, i, j))) {
            removes |= l->is_node[lattice_dof(l, i, j, k)];
            l->is_node[lattice_dof(l, i, j, k)] = 0;
        }
        if (!removes)
            warn(&d->warnings, "empty_hole",
                 at_index(&(reader){.pointer = "/model/holes"}, b)->pointer,
                 "model.holes.%zu takes away no node, so it has no effect.", b);
    }
    d->nodes = 0;
    for (size_t p = 0; p < dof_count(d); p++)
        d->nodes += l->is_node[p];
}

static bool constrain_boundaries(domain *d, const peridynamic_model *m, fault *f) {
    const lattice *l = &d->lattice;
    for (size_t b = 0; b < m->boundaries.count; b++) {
        const node_box inside = indices_in(l, m->boundaries.item[b].min, m->boundaries.item[b].max);
        bool holds_any = false;
        FOR_EACH_INDEX(inside, i, j, k) if (lattice_has(l, i, j, k)) {
            holds_any = true;
            if (!constrain_node(d, lattice_dof(l, i, j, k), (int)b, lattice_column(l, i, j)))
                return OUT_OF_MEMORY(f);
        }
        if (!holds_any)
            return COMPLAIN(
                at_index(&(reader){.f = f, .pointer = "/model/boundaries"}, b),
                "holds no node. The nodes lie half a spacing, %g m, inside the surface.",
                l->spacing / 2);
    }
    return true;
}

/* Positive when the corners run anticlockwise, seen from above. */
static double twice_area(point a, point b, point c) {
    return cross_product(difference(b, a), difference(c, a)).z;
}

bool crack_between(const peridynamic_model *m, point a, point b) {
    const double tiny = 1e-9 * m->spacing * m->spacing;
    for (size_t k = 0; k < m->cracks.count; k++) {
        const crack *c = &m->cracks.item[k];
        if ((twice_area(c->from, c->to, a) >= -tiny) == (twice_area(c->from, c->to, b) >= -tiny))
            continue;
        const double one_tip = twice_area(a, b, c->from), other_tip = twice_area(a, b, c->to);
        if (fmin(one_tip, other_tip) <= tiny && fmax(one_tip, other_tip) >= -tiny)
            return true;
    }
    return false;
}

void for_each_face(const domain *d, void (*visit)(void *, int, int), void *context) {
    const lattice *l = &d->lattice;
    for (int j = 0; j < l->size[1]; j++)
        for (int i = 0; i < l->size[0]; i++)
            for (int side = 0; side < 3; side++) {
                const int di = side == 0, dj = side == 1, dk = side == 2;
                if (crack_between(d->problem->model, lattice_column(l, i, j),
                                  lattice_column(l, i + di, j + dj)))
                    continue;
                for (int k = 0; k < l->size[2]; k++)
                    if (lattice_has(l, i, j, k) && lattice_has(l, i + di, j + dj, k + dk))
                        visit(context, lattice_dof(l, i, j, k),
                              lattice_dof(l, i + di, j + dj, k + dk));
            }
}

static void join(void *sets, int a, int b) {
    join_sets(sets, a, b);
}

static bool check_parts(const domain *d, fault *f) {
    const lattice *l = &d->lattice;
    int *sets = array_new(dof_count(d), sizeof(int));
    if (!sets)
        return OUT_OF_MEMORY(f);
    for_each_face(d, join, sets);
    for (size_t k = 0; k < d->constraints.count; k++)
        join_sets(sets, 0, d->constraints.item[k].dof); /* dof 0 is in the margin */
    int adrift = 0;
    while (adrift < d->dofs && !(l->is_node[adrift] && set_of(sets, adrift) != 0))
        adrift++;
    array_free(sets);
    const int index = adrift - LATTICE_MARGIN, layer = index / l->size[0] / l->size[1];
    const point at = lattice_column(l, index % l->size[0], index / l->size[0] % l->size[1]);
    return adrift == d->dofs ||
           REFUSE(f, "/model",
                  "Nothing anchors the disconnected part at (%g, %g, %g) m. Give it a boundary.",
                  at.x, at.y, l->origin[2] + l->spacing * layer);
}

static bool is_in_body(const peridynamic_model *m, const double *at) {
    bool inside = false;
    for (size_t b = 0; b < m->boxes.count; b++) {
        bool within = true;
        for (int k = 0; k < 3; k++)
            within &= at[k] >= m->boxes.item[b].min[k] - slack * m->spacing &&
                      at[k] <= m->boxes.item[b].max[k] + slack * m->spacing;
        inside |= within;
    }
    for (size_t k = 0; k < m->holes.count; k++)
        inside &= !is_in_hole(&m->holes.item[k], point_from(at));
    return inside;
}

/* Trilinear, among those of the eight nodes that exist on the probe's side of any crack. */
static bool locate(const domain *d, const double *at, probe_site *site) {
    const lattice *l = &d->lattice;
    double sum = 0;
    for (int corner = 0; corner < 8 && is_in_body(d->problem->model, at); corner++) {
        int index[3];
        double weight = 1;
        for (int k = 0; k < 3; k++) {
            const double position = (at[k] - l->origin[k]) / l->spacing;
            index[k] = (int)floor(position) + (corner >> k & 1);
            weight *= 1 - fabs(position - index[k]);
        }
        if (!lattice_has(l, index[0], index[1], index[2]) ||
            crack_between(d->problem->model, point_from(at), lattice_column(l, index[0], index[1])))
            continue;
        site->dof[site->count] = lattice_dof(l, index[0], index[1], index[2]);
        sum += site->weight[site->count++] = weight + 1e-30;
    }
    for (int k = 0; k < site->count; k++)
        site->weight[k] /= sum;
    return site->count > 0;
}

bool complete_lattice(domain *d, fault *f) {
    const peridynamic_model *m = d->problem->model;
    if (!(d->lattice.is_node = array_new(dof_count(d), 1)))
        return OUT_OF_MEMORY(f);
    mark_nodes(d, m);
    for (size_t p = 0, end = 0; p < dof_count(d); p = end + 1) {
        end = p + strnlen((const char *)d->lattice.is_node + p, dof_count(d) - p);
        if (end > p && !add_node_run(d, p, end - p))
            return OUT_OF_MEMORY(f);
    }
    if (!constrain_boundaries(d, m, f) || !check_parts(d, f))
        return false;
    for (size_t k = 0; k < d->problem->probes.count; k++)
        if (!locate(d, d->problem->probes.item[k].at.item, &d->probes[k]))
            return refuse_probe(d, k, f);
    return true;
}
