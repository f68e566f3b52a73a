/* The blocks model as a body. */
#include "host/models/blocks/blocks.h"

#include <stdlib.h>

enum { DEFAULT_NODES = 100000, MAX_PATCHES = 4000000 };

/* Coordinates closer than this share of the body are one, written in different units. */
static const double same_place = 1e-10;

typedef struct {
    double at;
    bool is_cut; /* a contact lies along it */
} mark;

/* Where the grid lines of one axis must run. */
typedef struct {
    int along; /* 0 for x, 1 for y */
    double least, most, slack;
    LIST(mark) marks;
} ruler;

static double coordinate(point p, int along) {
    return along ? p.y : p.x;
}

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
        const double *range = r->along ? m->blocks.item[k].y : m->blocks.item[k].x;
        r->least = fmin(r->least, range[0]);
        r->most = fmax(r->most, range[1]);
    }
    r->slack = same_place * (r->most - r->least) + 1e-15 * fmax(fabs(r->least), fabs(r->most));
    bool ok = true;
    for (size_t k = 0; ok && k < 2 * m->blocks.count; k++)
        ok = add_mark(r, (r->along ? m->blocks.item[k / 2].y : m->blocks.item[k / 2].x)[k % 2],
                      false);
    for (size_t k = 0; ok && k < m->boundaries.count; k++)
        ok = add_mark(r, coordinate(m->boundaries.item[k].from, r->along), false) &&
             add_mark(r, coordinate(m->boundaries.item[k].to, r->along), false);
    for (size_t k = 0; ok && k < m->contacts.count; k++) {
        const contact *c = &m->contacts.item[k];
        const double from = coordinate(c->from, r->along), to = coordinate(c->to, r->along);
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

static void paint_blocks(const blocks_model *m, const ruler *r, tensor_grid *b) {
    for (size_t k = 0; k < m->blocks.count; k++) {
        const block *piece = &m->blocks.item[k];
        const int i1 = edge_at(&b->x, &r[0], piece->x[1]);
        const int j0 = edge_at(&b->y, &r[1], piece->y[0]), j1 = edge_at(&b->y, &r[1], piece->y[1]);
        for (int i = edge_at(&b->x, &r[0], piece->x[0]); i < i1; i++)
            for (int j = j0; j < j1; j++)
                *grid_patch_entry(b, i, j) = piece->material;
    }
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++)
            if (axis_is_gap(&b->x, i) || axis_is_gap(&b->y, j))
                *grid_patch_entry(b, i, j) = NO_MATERIAL;
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++) {
            const int di = axis_is_gap(&b->x, i), dj = axis_is_gap(&b->y, j);
            if (di != dj && grid_patch(b, i - di, j - dj) != NO_MATERIAL &&
                grid_patch(b, i + di, j + dj) != NO_MATERIAL)
                *grid_patch_entry(b, i, j) = joint_entry(TIED_JOINT);
        }
}

static bool refuse_item(const char *list, size_t index, const char *cause, fault *f) {
    reader in = {.f = f, .pointer = "/model"};
    return COMPLAIN(at_index(at_key(&in, list), index), "%s", cause);
}

/* False when it is slanted or has no length. One that passes the body by comes out empty. */
static bool find_segment(const tensor_grid *b, const ruler *r, point from, point to, segment *run) {
    const bool upright = fabs(to.x - from.x) <= r[0].slack,
               level = fabs(to.y - from.y) <= r[1].slack;
    *run = (segment){.x0 = edge_at(&b->x, &r[0], fmin(from.x, to.x)),
                     .y0 = edge_at(&b->y, &r[1], fmin(from.y, to.y)),
                     .x1 = edge_at(&b->x, &r[0], fmax(from.x, to.x)),
                     .y1 = edge_at(&b->y, &r[1], fmax(from.y, to.y))};
    if (upright ? fabs(b->x.edge[run->x0] - from.x) > 2 * r[0].slack
                : fabs(b->y.edge[run->y0] - from.y) > 2 * r[1].slack)
        *run = (segment){0};
    run->x1 = upright ? run->x0 : run->x1;
    run->y1 = level ? run->y0 : run->y1;
    return upright != level;
}

static const char slanted[] = "must run along x or along y, and have some length.";

static bool add_contact(const contact *c, size_t index, const ruler *r, tensor_grid *b, fault *f) {
    segment run;
    if (!find_segment(b, r, c->from, c->to, &run))
        return refuse_item("contacts", index, slanted, f);
    const int di = run.x1 > run.x0, dj = !di;
    bool joins = c->resistance == 0;
    for (int i = run.x0, j = run.y0; i < run.x1 || j < run.y1; i += di, j += dj)
        if (grid_joint(b, i, j) != NO_JOINT &&
            (di ? axis_is_gap(&b->y, j) : axis_is_gap(&b->x, i))) {
            *grid_patch_entry(b, i, j) = joint_entry(c->resistance > 0 ? (int)index : TIED_JOINT);
            joins = true;
        }
    return joins ||
           refuse_item("contacts", index, "lies nowhere between two pieces of the body.", f);
}

static bool add_boundary(const domain *d, size_t index, const ruler *r, tensor_grid *b, fault *f) {
    const blocks_model *m = d->problem->model;
    const boundary *given = &m->boundaries.item[index];
    segment run;
    if (!find_segment(b, r, given->from, given->to, &run))
        return refuse_item("boundaries", index, slanted, f);
    const int di = run.x1 > run.x0, dj = !di;
    if (d->axisymmetric && dj && run.y1 > run.y0 && b->x.edge[run.x0] == 0 &&
        !is_given(given->condition.temperature) &&
        (condition_anchors(&given->condition) || is_active(given->condition.heat_flux)))
        return refuse_item("boundaries", index,
                           "lies on the axis, which has no area for heat to cross.", f);
    const int copies = 1 + (di ? axis_is_gap(&b->y, run.y0) : axis_is_gap(&b->x, run.x0));
    bool touches = false;
    for (int copy = 0; copy < copies; copy++) {
        const segment side = {run.x0 + copy * dj, run.y0 + copy * di, run.x1 + copy * dj,
                              run.y1 + copy * di, (int)index};
        for (int i = side.x0, j = side.y0; i < side.x1 || j < side.y1; i += di, j += dj)
            touches |= grid_exposes(b, i, j, di);
        if (!LIST_PUSH(&b->segments, side))
            return OUT_OF_MEMORY(f);
    }
    return touches || refuse_item("boundaries", index,
                                  "touches no exposed edge of the body. Check its ends, which are "
                                  "in metres unless they have units.",
                                  f);
}

/* False when there would be more cells than any mesh may have. */
static bool divide(axis *a, double size, int refinement) {
    for (int k = 0; k < a->intervals; k++) {
        double cells = fmax(1, ceil((a->edge[k + 1] - a->edge[k]) / size - 1e-6));
        cells = axis_is_gap(a, k) ? 1 : ceil(ldexp(cells, refinement));
        if (a->node[k] + cells > MAX_NODES)
            return false;
        a->node[k + 1] = a->node[k] + (int)cells;
    }
    return true;
}

/* The smallest square cells that give at most `nodes`, by bisection. */
static double size_for(tensor_grid *b, double nodes) {
    double large =
        fmax(b->x.edge[b->x.intervals] - b->x.edge[0], b->y.edge[b->y.intervals] - b->y.edge[0]);
    double small = large / MAX_NODES;
    for (int k = 0; k < 16; k++) {
        const double size = sqrt(small * large);
        if (divide(&b->x, size, 0) && divide(&b->y, size, 0) && grid_measure(b).nodes <= nodes)
            large = size;
        else
            small = size;
    }
    return large;
}

static bool lay_grid(const problem *p, const ruler *r, tensor_grid *b, fault *f) {
    const blocks_model *m = p->model;
    const int columns = place_edges(&r[0], NULL), rows = place_edges(&r[1], NULL);
    if (columns < 1 || rows < 1)
        return REFUSE(f, "/model/blocks", "The blocks are too thin to tell their edges apart.");
    if ((double)columns * rows > MAX_PATCHES)
        return REFUSE(f, "/model/blocks",
                      "The edges of the blocks and boundaries cut the plane into %.0f rectangles; "
                      "the limit is %d. Use a mesh model.",
                      (double)columns * rows, MAX_PATCHES);
    if (!grid_init(b, columns, rows))
        return OUT_OF_MEMORY(f);
    (void)place_edges(&r[0], b->x.edge);
    (void)place_edges(&r[1], b->y.edge);
    paint_blocks(m, r, b);
    point size = m->mesh.size;
    if (isnan(size.x))
        size.x = size.y = size_for(b, m->mesh.nodes < 0 ? DEFAULT_NODES : (double)m->mesh.nodes);
    return (divide(&b->x, size.x, p->refinement) && divide(&b->y, size.y, p->refinement)) ||
           REFUSE(f, "/model/mesh", "The mesh has more than the limit of %d nodes.", MAX_NODES);
}

bool describe_blocks(const problem *p, domain *d, fault *f) {
    const blocks_model *m = p->model;
    ruler r[2] = {{.along = 0, .least = INFINITY, .most = -INFINITY},
                  {.along = 1, .least = INFINITY, .most = -INFINITY}};
    d->axisymmetric = m->axisymmetric;
    d->flow_unit = m->axisymmetric ? "W" : "W/m";
    d->contacts = m->contacts.item;
    d->control_volume = m->control_volume;
    d->materials = m->materials.item;
    d->material_count = m->materials.count;
    bool ok = ((collect_marks(m, &r[0]) && collect_marks(m, &r[1]) &&
                add_surfaces(d, m->boundaries.item, m->boundaries.count, sizeof(boundary))) ||
               OUT_OF_MEMORY(f)) &&
              lay_grid(p, r, &d->grid, f);
    for (size_t k = 0; ok && k < m->contacts.count; k++)
        ok = add_contact(&m->contacts.item[k], k, r, &d->grid, f);
    for (size_t k = 0; ok && k < m->boundaries.count; k++)
        ok = add_boundary(d, k, r, &d->grid, f);
    free(r[0].marks.item);
    free(r[1].marks.item);
    return ok && (measure_grid(d) || OUT_OF_MEMORY(f));
}
