/* The blocks model as a body. */
#include "host/models/blocks/blocks.h"

#include "host/mesh/mirrors.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum { DEFAULT_NODES = 100000, MAX_PATCHES = 4000000, MAX_SOLID_PATCHES = 30000000 };

/* Coordinates closer than this share of the body are one, written in different units. */
static const double same_place = 1e-10;

typedef struct {
    double at;
    bool is_cut; /* a contact lies along it */
} mark;

/* Where the grid lines of one axis must run. */
typedef struct {
    int along;
    double least, most, slack;
    LIST(mark) marks;
} ruler;

static bool add_mark(ruler *r, double at, bool is_cut) {
    return at < r->least - r->slack || at > r->most + r->slack ||
           LIST_PUSH(&r->marks, ((mark){at, is_cut}));
}

static int by_place(const void *a, const void *b) {
    const double x = ((const mark *)a)->at, y = ((const mark *)b)->at;
    return (x > y) - (x < y);
}

static bool collect_marks(const blocks_model *m, ruler *r) {
    for (size_t k = 0; k < m->blocks.count; k++) {
        const double *range = m->blocks.item[k].range[r->along];
        r->least = fmin(r->least, range[0]);
        r->most = fmax(r->most, range[1]);
    }
    r->slack = same_place * (r->most - r->least) + 1e-15 * fmax(fabs(r->least), fabs(r->most));
    bool ok = true;
    for (size_t k = 0; ok && k < 2 * m->blocks.count; k++)
        ok = add_mark(r, m->blocks.item[k / 2].range[r->along][k % 2], false);
    for (const boundary *b = m->boundaries.item;
         ok && b && b < m->boundaries.item + m->boundaries.count; b++)
        ok = !b->from.item || (add_mark(r, b->from.item[r->along], false) &&
                               add_mark(r, b->to.item[r->along], false));
    for (size_t k = 0; ok && k < m->contacts.count; k++) {
        const contact *c = &m->contacts.item[k];
        const double from = c->from.item[r->along], to = c->to.item[r->along];
        ok = add_mark(r, from, fabs(to - from) <= r->slack && c->resistance > 0) &&
             add_mark(r, to, false);
    }
    if (!ok || r->marks.count == 0)
        return false;
    qsort(r->marks.item, r->marks.count, sizeof(mark), by_place);
    size_t kept = 1;
    for (size_t k = 1; k < r->marks.count; k++) {
        if (r->marks.item[k].at - r->marks.item[kept - 1].at > r->slack)
            r->marks.item[kept++] = r->marks.item[k];
        r->marks.item[kept - 1].is_cut |= r->marks.item[k].is_cut;
    }
    r->marks.count = kept;
    return true;
}

/* Returns the number of intervals. A cut is two edges in one place. */
static int place_edges(const ruler *r, double *edge) {
    int count = 0;
    for (size_t k = 0; k < r->marks.count; k++)
        for (int copy = 0; copy <= r->marks.item[k].is_cut; copy++, count++)
            if (edge)
                edge[count] = r->marks.item[k].at;
    return count - 1;
}

/* The first edge that is not below `at`, or the last of all. */
static int edge_at(const axis *a, const ruler *r, double at) {
    int low = 0, high = a->intervals;
    while (low < high) {
        int middle = (low + high) / 2;
        if (a->edge[middle] < at - r->slack)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The edges that lie between two corners. A plane grid keeps its one interval of z. */
static index_box edges_between(const tensor_grid *b, const ruler *r, const double *from,
                               const double *to) {
    index_box edges = {.high = {{0, 0, 1}}};
    for (int a = 0; a < b->dimension; a++) {
        const axis *along = own_axis(b, a);
        const double low = fmin(from[a], to[a]), high = fmax(from[a], to[a]);
        int *last = &edges.high.at[a];
        edges.low.at[a] =
            edge_at(along, &r[a], low) + (low > along->edge[along->intervals] + 2 * r[a].slack);
        *last = edge_at(along, &r[a], high);
        *last += along->edge[*last] > high + 2 * r[a].slack ? -1 : axis_is_gap(along, *last);
    }
    return edges;
}

/* How many of a patch's intervals are gaps. `normal` receives the axis of one. */
static int count_gaps(const tensor_grid *b, grid_index patch, int *normal) {
    int gaps = 0;
    for (int a = 0; a < b->dimension; a++)
        if (axis_is_gap(own_axis(b, a), patch.at[a])) {
            gaps++;
            *normal = a;
        }
    return gaps;
}

static void paint_blocks(const blocks_model *m, const ruler *r, tensor_grid *b) {
    for (const block *piece = m->blocks.item; piece < m->blocks.item + m->blocks.count; piece++) {
        const double(*range)[2] = piece->range;
        const index_box patches =
            edges_between(b, r, (double[]){range[0][0], range[1][0], range[2][0]},
                          (double[]){range[0][1], range[1][1], range[2][1]});
        FOR_EACH_IN_BOX (i, patches)
            *patch_entry(b, i) = piece->material;
    }
}

/* A gap is empty, or tied where it has the body on both sides. */
static void open_gaps(tensor_grid *b) {
    const index_box patches = all_patches(b);
    FOR_EACH_IN_BOX (i, patches) {
        int normal = 0;
        const int gaps = count_gaps(b, i, &normal);
        const bool joins = gaps == 1 &&
                           patch_material(b, moved_along(i, normal, -1)) != NO_MATERIAL &&
                           patch_material(b, moved_along(i, normal, 1)) != NO_MATERIAL;
        if (gaps > 0)
            *patch_entry(b, i) = joins ? joint_entry(TIED_JOINT) : NO_MATERIAL;
    }
}

static bool refuse_item(const char *list, size_t index, const char *cause, fault *f) {
    reader in = {.f = f, .pointer = "/model"};
    return COMPLAIN(at_index(at_key(&in, list), index), "%s", cause);
}

static bool add_contact(const contact *c, size_t index, const ruler *r, tensor_grid *b, fault *f) {
    int flat_axes = 0;
    for (int a = 0; a < b->dimension; a++)
        flat_axes += fabs(c->to.item[a] - c->from.item[a]) <= r[a].slack;
    if (flat_axes != 1)
        return refuse_item("contacts", index,
                           b->dimension == 2
                               ? "must run along x or along y, and have some length."
                               : "must be a rectangle across x, y or z, and have some area.",
                           f);
    index_box patches = edges_between(b, r, c->from.item, c->to.item);
    bool joins = c->resistance == 0;
    FOR_EACH_IN_BOX (i, patches) {
        int normal = 0;
        if (patch_joint(b, i) == NO_JOINT || count_gaps(b, i, &normal) != 1 ||
            fabs(c->to.item[normal] - c->from.item[normal]) > r[normal].slack)
            continue;
        *patch_entry(b, i) = joint_entry(c->resistance > 0 ? (int)index : TIED_JOINT);
        joins = true;
    }
    return joins ||
           refuse_item("contacts", index, "lies nowhere between two pieces of the body.", f);
}

static size_t side_number(const tensor_grid *b, patch_side side) {
    const int *at = side.corner.at;
    return 3 * (((size_t)at[2] * (size_t)(b->x.intervals + 1) + (size_t)at[0]) *
                    (size_t)(b->y.intervals + 1) +
                (size_t)at[1]) +
           (size_t)side.normal;
}

/* Adds the exposed sides within some edges, less those that are `taken` unless that is NULL. The
 * axis of a body of revolution is no face, except for a boundary that lies along it. */
static bool add_sides(domain *d, index_box edges, int surface_index, const bool *taken) {
    tensor_grid *b = &d->grid;
    size_t kept = b->sides.count;
    if (!grid_add_sides(b, edges, surface_index))
        return false;
    for (size_t k = kept; k < b->sides.count; k++) {
        const patch_side side = b->sides.item[k];
        const bool on_axis = side.normal == 0 && revolution(d, b->x.edge[side.corner.at[0]]) == 0;
        if (!(on_axis && edges.high.at[0] > edges.low.at[0]) &&
            !(taken && taken[side_number(b, side)]))
            b->sides.item[kept++] = side;
    }
    b->sides.count = kept;
    return true;
}

static bool add_boundary(domain *d, size_t index, const ruler *r, const bool *taken, fault *f) {
    const boundary *given = &((const blocks_model *)d->problem->model)->boundaries.item[index];
    const condition *c = &given->condition;
    tensor_grid *b = &d->grid;
    const size_t before = b->sides.count;
    const index_box edges =
        taken ? all_patches(b) : edges_between(b, r, given->from.item, given->to.item);
    if (!add_sides(d, edges, (int)index, taken))
        return OUT_OF_MEMORY(f);
    if (b->sides.count > MAX_SOLID_PATCHES)
        return refuse_item("boundaries", index,
                           "brings the boundaries' rectangles past the limit of 30 million.", f);
    if (b->sides.count > before && revolution(d, b->x.edge[edges.high.at[0]]) == 0 &&
        !is_given(c->temperature) && (condition_anchors(c) || condition_adds_heat(c)))
        return refuse_item("boundaries", index,
                           "lies on the axis, which has no area for heat to cross.", f);
    return b->sides.count > before || taken ||
           refuse_item("boundaries", index,
                       b->dimension == 2
                           ? "touches no exposed edge of the body. Check its ends, which are "
                             "in metres unless they have units."
                           : "holds no exposed face of the body. Check its corners, which are "
                             "in metres unless they have units.",
                       f);
}

/* Those with no corners have what the others leave. */
static bool add_boundaries(domain *d, const ruler *r, fault *f) {
    const boundary_list *all = &((const blocks_model *)d->problem->model)->boundaries;
    const tensor_grid *b = &d->grid;
    bool ok = true, has_rest = false;
    for (size_t k = 0; ok && k < all->count; k++) {
        has_rest |= d->surfaces.item[k].takes_rest = !all->item[k].from.item;
        ok = !all->item[k].from.item || add_boundary(d, k, r, NULL, f);
    }
    if (!ok || !has_rest)
        return ok;
    bool *taken = array_new(side_number(b, (patch_side){.corner = {{0, 0, b->z.intervals + 1}}}),
                            sizeof *taken);
    ok = taken || OUT_OF_MEMORY(f);
    for (size_t k = 0; ok && k < b->sides.count; k++)
        taken[side_number(b, b->sides.item[k])] = true;
    for (size_t k = 0; ok && k < all->count; k++)
        ok = all->item[k].from.item || add_boundary(d, k, r, taken, f);
    array_free(taken);
    return ok;
}

/* `size` is that of an element. False when there would be more cells than any mesh may have. */
static bool divide(const domain *d, const double *size, int refinement) {
    for (int a = 0; a < d->dimension; a++) {
        const axis *along = own_axis(&d->grid, a);
        for (int k = 0; k < along->intervals; k++) {
            double cells = fmax(1, ceil((along->edge[k + 1] - along->edge[k]) / size[a] - 1e-6));
            cells = axis_is_gap(along, k) ? 1 : d->order * ceil(ldexp(cells, refinement));
            if (along->node[k] + cells > MAX_NODES)
                return false;
            along->node[k + 1] = along->node[k] + (int)cells;
        }
    }
    return true;
}

/* The smallest cells, alike along every axis, that give at most `nodes`, by bisection. */
static double size_for(const domain *d, const ruler *r, double nodes) {
    double large = 0;
    for (int a = 0; a < d->dimension; a++)
        large = fmax(large, r[a].most - r[a].least);
    double small = large / MAX_NODES;
    for (int k = 0; k < 16; k++) {
        const double size = sqrt(small * large);
        if (divide(d, (double[]){size, size, size}, 0) && grid_measure(&d->grid).nodes <= nodes)
            large = size;
        else
            small = size;
    }
    return large;
}

static bool lay_grid(domain *d, const ruler *r, fault *f) {
    const blocks_model *m = d->problem->model;
    const int limit = d->dimension == 2 ? MAX_PATCHES : MAX_SOLID_PATCHES;
    grid_index intervals = {{0}};
    double patches = 1, size[3];
    for (int a = 0; a < d->dimension; a++)
        patches *= intervals.at[a] = place_edges(&r[a], NULL);
    if (patches < 1)
        return REFUSE(f, "/model/blocks", "The blocks are too thin to tell their edges apart.");
    if (patches > limit || 16 * patches > d->memory)
        return REFUSE(f, "/model/blocks",
                      "The edges of the blocks and boundaries cut the body into %.0f boxes; the "
                      "limit is %.0f. Use a mesh model.",
                      patches, fmin(limit, d->memory / 16));
    if (!grid_init(&d->grid, d->dimension, intervals))
        return OUT_OF_MEMORY(f);
    for (int a = 0; a < d->dimension; a++)
        (void)place_edges(&r[a], own_axis(&d->grid, a)->edge);
    paint_blocks(m, r, &d->grid);
    if (m->contacts.count > 0)
        open_gaps(&d->grid);
    const double each =
        m->mesh.sizes.item || m->mesh.size > 0
            ? m->mesh.size
            : size_for(d, r, m->mesh.nodes < 0 ? DEFAULT_NODES : (double)m->mesh.nodes);
    for (int a = 0; a < d->dimension; a++)
        size[a] = m->mesh.sizes.item ? m->mesh.sizes.item[a] : each;
    return divide(d, size, d->problem->refinement) ||
           REFUSE(f, "/model/mesh", "The mesh has more than the limit of %d nodes.", MAX_NODES);
}

bool describe_blocks(const problem *p, domain *d, fault *f) {
    const blocks_model *m = p->model;
    ruler r[3] = {{0}};
    set_coordinates(d, m->coordinates);
    d->order = m->order == 2 ? 2 : 1;
    d->contacts = m->contacts.item;
    d->control_volume = m->control_volume;
    d->materials = m->materials.item;
    d->material_count = m->materials.count;
    bool ok = add_surfaces(d, m->boundaries.item, m->boundaries.count, sizeof(boundary));
    for (int a = 0; a < d->dimension; a++) {
        r[a] = (ruler){.along = a, .least = INFINITY, .most = -INFINITY};
        ok = ok && collect_marks(m, &r[a]);
    }
    ok = (ok || OUT_OF_MEMORY(f)) && lay_grid(d, r, f);
    for (size_t k = 0; ok && k < m->contacts.count; k++)
        ok = add_contact(&m->contacts.item[k], k, r, &d->grid, f);
    ok = ok && add_boundaries(d, r, f);
    for (int a = 0; a < 3; a++)
        free(r[a].marks.item);
    return ok && ((check_blocks_joined(d) && measure_grid(d)) || OUT_OF_MEMORY(f)) &&
           place_mirrors(d, m->symmetry, f);
}
