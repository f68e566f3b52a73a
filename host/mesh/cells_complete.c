/* Making a mesh of cells ready: its nodes in an order that suits the cache, and its probes. */
#include "host/mesh/cells.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum { WORTH_SORTING = 3000 };

/* A stable counting sort: place[k] receives where item k goes. `key` and `place` may be one. */
static bool places_by_key(const int *key, size_t count, size_t keys, int *position) {
    int *start = array_new(keys + 1, sizeof(int));
    if (!start)
        return false;
    for (size_t k = 0; k < count; k++)
        start[key[k] + 1]++;
    for (size_t k = 0; k < keys; k++)
        start[k + 1] += start[k];
    for (size_t k = 0; k < count; k++)
        position[k] = start[key[k]]++;
    array_free(start);
    return true;
}

/* Breadth first, as Cuthill and McKee number them, so that neighbours get near numbers and the
 * aggregates of multigrid grow as a front. `dof` starts as zeros and ends one too high. */
static void number_by_fronts(const cell_mesh *mesh, const int *start, const int *incident,
                             int *queue, int *dof) {
    const point *points = mesh->points.item;
    int leftmost = 0, numbered = 0, done = 0;
    for (int k = 0; k < (int)mesh->points.count; k++)
        leftmost =
            points[k].x + points[k].y < points[leftmost].x + points[leftmost].y ? k : leftmost;
    for (int k = -1; k < (int)mesh->points.count; k++) {
        const int seed = k < 0 ? leftmost : k;
        if (!dof[seed])
            dof[queue[numbered] = seed] = numbered + 1, numbered++;
        for (; done < numbered; done++)
            for (int at = start[queue[done]]; at < start[queue[done] + 1]; at++) {
                const cell *c = &mesh->cells.item[incident[at]];
                for (int i = 0; i < corner_count(c); i++)
                    if (!dof[c->corner[i]]) {
                        queue[numbered++] = c->corner[i];
                        dof[c->corner[i]] = numbered;
                    }
            }
    }
}

static bool number_nodes(cell_mesh *mesh) {
    const size_t nodes = mesh->points.count, cells = mesh->cells.count;
    int *start = array_new(2 * nodes + 2, sizeof(int)),
        *incident = array_unset(cells, 4 * sizeof(int));
    int *dof = mesh->dof_of_node = array_new(nodes, sizeof(int));
    bool ok = start && incident && dof;
    for (size_t k = 0; ok && k < cells; k++)
        for (int i = 0; i < corner_count(&mesh->cells.item[k]); i++)
            start[mesh->cells.item[k].corner[i]]++;
    for (size_t k = 0; ok && k < nodes; k++)
        start[k + 1] += start[k];
    for (size_t k = 0; ok && k < cells; k++)
        for (int i = 0; i < corner_count(&mesh->cells.item[k]); i++)
            incident[--start[mesh->cells.item[k].corner[i]]] = (int)k;
    if (ok)
        number_by_fronts(mesh, start, incident, start + nodes + 1, dof);
    for (size_t k = 0; ok && k < nodes; k++)
        dof[k]--;
    array_free(start);
    array_free(incident);
    return ok;
}

static bool sort_mesh(domain *d) {
    cell_mesh *mesh = &d->mesh;
    const size_t nodes = mesh->points.count, count = mesh->cells.count;
    point *points = calloc(nodes, sizeof *points);
    cell *cells = calloc(count, sizeof *cells);
    int *position = array_unset(count, sizeof(int));
    bool ok = points && cells && position && number_nodes(mesh);
    const int *dof = mesh->dof_of_node;
    for (size_t k = 0; ok && k < nodes; k++)
        points[dof[k]] = mesh->points.item[k];
    for (size_t k = 0; ok && k < 2 * d->edges.count; k++)
        d->edges.item[k / 2].dof[k % 2] = dof[d->edges.item[k / 2].dof[k % 2]];
    for (size_t k = 0; ok && k < count; k++) {
        cell *c = &mesh->cells.item[k];
        for (int i = 0; i < corner_count(c); i++)
            c->corner[i] = dof[c->corner[i]];
        position[k] = c->corner[0];
    }
    ok = ok && places_by_key(position, count, nodes, position);
    for (size_t k = 0; ok && k < count; k++)
        cells[position[k]] = mesh->cells.item[k];
    free(ok ? mesh->points.item : points);
    free(ok ? mesh->cells.item : cells);
    array_free(position);
    if (ok)
        *mesh = (cell_mesh){{points, nodes, nodes}, {cells, count, count}, mesh->dof_of_node};
    return ok;
}

typedef struct {
    point at;
    size_t index;
    double depth; /* in the best cell so far */
} sought;

static int by_x(const void *a, const void *b) {
    const double x = ((const sought *)a)->at.x, y = ((const sought *)b)->at.x;
    return (x > y) - (x < y);
}

/* A straight edge cuts a curved boundary short, so a probe may lie this share of a cell outside. */
static const double reach = 0.1;

static void offer_cell(domain *d, const cell *c, sought *probes, size_t count) {
    point corner[4] = {{0}}, low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    probe_site site = {.count = corner_count(c)};
    for (int i = 0; i < site.count; i++) {
        const point p = corner[i] = d->mesh.points.item[site.dof[i] = c->corner[i]];
        low = (point){p.x < low.x ? p.x : low.x, p.y < low.y ? p.y : low.y};
        high = (point){p.x > high.x ? p.x : high.x, p.y > high.y ? p.y : high.y};
    }
    const double allowed = d->grid.patch ? 1e-9 : reach,
                 margin = allowed * (high.x - low.x + high.y - low.y);
    size_t first = 0;
    for (size_t last = count; first < last;) {
        const size_t middle = (first + last) / 2;
        if (probes[middle].at.x < low.x - margin)
            first = middle + 1;
        else
            last = middle;
    }
    for (sought *p = probes + first; p < probes + count && p->at.x <= high.x + margin; p++) {
        if (p->at.y < low.y - margin || p->at.y > high.y + margin)
            continue;
        const double depth = cell_weights(corner, site.count, p->at, site.weight);
        if (depth >= -allowed && depth > p->depth) {
            p->depth = depth;
            d->probes[p->index] = site;
        }
    }
}

/* A probe just outside takes the value on the edge. */
static void clamp_weights(probe_site *site) {
    double sum = 0;
    for (int i = 0; i < site->count; i++)
        sum += site->weight[i] = fmax(site->weight[i], 0);
    for (int i = 0; i < site->count; i++)
        site->weight[i] /= sum;
}

static bool locate_probes(domain *d, fault *f) {
    const size_t count = d->problem->probes.count;
    sought *probes = calloc(count + 1, sizeof *probes);
    if (!probes)
        return OUT_OF_MEMORY(f);
    for (size_t k = 0; k < count; k++) {
        const double *at = d->problem->probes.item[k].at.item;
        probes[k] = (sought){{at[0], at[1]}, k, -INFINITY};
    }
    qsort(probes, count, sizeof *probes, by_x);
    for (size_t k = 0; count > 0 && k < d->mesh.cells.count; k++)
        offer_cell(d, &d->mesh.cells.item[k], probes, count);
    free(probes);
    for (size_t k = 0; k < count; k++) {
        if (d->probes[k].count == 0)
            return refuse_probe(d, k, f);
        clamp_weights(&d->probes[k]);
    }
    return true;
}

bool complete_cells(domain *d, fault *f) {
    const bool from_file = !d->grid.patch;
    bool ok = true;
    for (int level = 0; ok && from_file && level < d->problem->refinement; level++)
        ok = refine_cells(d);
    d->nodes = d->dofs = (double)d->mesh.points.count;
    d->elements = (double)d->mesh.cells.count;
    ok = ok && (!from_file || d->nodes < WORTH_SORTING || sort_mesh(d));
    return (ok || OUT_OF_MEMORY(f)) && locate_probes(d, f) && complete_nodes(d, f);
}
