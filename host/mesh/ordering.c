/* The nodes and cells of a mesh in an order that suits the cache. */
#include "host/mesh/cells.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* Within a window of so many nodes, rows of like length are put together. */
enum { WINDOW = 512, VALENCES = 64 };

/* A stable counting sort: position[k] receives where item k goes. It may be `key` itself. */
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

/* The cells at node p are cell[start[p]] up to cell[start[p + 1]]. */
typedef struct {
    size_t *start;
    int *cell;
} incidence;

static bool find_incidence(const cell_mesh *mesh, incidence *at) {
    const cell_list *cells = &mesh->cells;
    *at = (incidence){array_new(mesh->points.count + 1, sizeof(size_t)),
                      array_unset(cells->nodes.count, sizeof(int))};
    if (!at->start || !at->cell)
        return false;
    for (size_t k = 0; k < cells->nodes.count; k++)
        at->start[cells->nodes.item[k]]++;
    for (size_t p = 0; p < mesh->points.count; p++)
        at->start[p + 1] += at->start[p];
    for (size_t k = 0; k < cells->cells.count; k++)
        for (int i = 0; i < nodes_in(cells, k); i++)
            at->cell[--at->start[nodes_of(cells, k)[i]]] = (int)k;
    return true;
}

static int lowest_node(const cell_mesh *mesh) {
    const point diagonal = {1, 1, 1}, *points = mesh->points.item;
    int lowest = 0;
    for (int k = 0; k < (int)mesh->points.count; k++)
        lowest =
            dot_product(points[k], diagonal) < dot_product(points[lowest], diagonal) ? k : lowest;
    return lowest;
}

/* Breadth first, as Cuthill and McKee number them, so that neighbours get near numbers and the
 * aggregates of multigrid grow as a front. Both `dof` and `place` of a cell start as zeros and end
 * one too high. */
static void number_by_fronts(const cell_mesh *mesh, incidence at, int *queue, int *dof,
                             int *cell_place) {
    const cell_list *cells = &mesh->cells;
    int numbered = 0, done = 0, placed = 0;
    for (int k = -1; k < (int)mesh->points.count; k++) {
        const int seed = k < 0 ? lowest_node(mesh) : k;
        if (!dof[seed])
            dof[queue[numbered] = seed] = numbered + 1, numbered++;
        for (; done < numbered; done++)
            for (size_t n = at.start[queue[done]]; n < at.start[queue[done] + 1]; n++) {
                const size_t c = (size_t)at.cell[n];
                if (cell_place[c])
                    continue;
                cell_place[c] = ++placed;
                for (const int *p = nodes_of(cells, c); p < nodes_of(cells, c) + nodes_in(cells, c);
                     p++)
                    if (!dof[*p]) {
                        queue[numbered++] = *p;
                        dof[*p] = numbered;
                    }
            }
    }
}

/* A sliced matrix pads each row to the longest beside it, and a node in more cells has a longer
 * row. `key` has room for every node. */
static bool group_by_valence(size_t nodes, incidence at, int *key, int *dof) {
    for (size_t p = 0; p < nodes; p++) {
        const size_t valence = at.start[p + 1] - at.start[p];
        key[dof[p]] =
            dof[p] / WINDOW * VALENCES + (int)(valence < VALENCES ? valence : VALENCES - 1);
    }
    if (!places_by_key(key, nodes, (nodes / WINDOW + 1) * VALENCES, key))
        return false;
    for (size_t p = 0; p < nodes; p++)
        dof[p] = key[dof[p]];
    return true;
}

static bool move_points(cell_mesh *mesh) {
    point *points = calloc(mesh->points.count + 1, sizeof *points);
    if (!points)
        return false;
    for (size_t k = 0; k < mesh->points.count; k++)
        points[mesh->dof_of_node[k]] = mesh->points.item[k];
    free(mesh->points.item);
    mesh->points.item = points;
    mesh->points.capacity = mesh->points.count;
    return true;
}

/* Their nodes stay where they are. */
static bool move_cells(cell_list *list, const int *cell_place) {
    cell *cells = calloc(list->cells.count, sizeof *cells);
    if (!cells)
        return false;
    for (size_t k = 0; k < list->cells.count; k++)
        cells[cell_place[k] - 1] = list->cells.item[k];
    free(list->cells.item);
    list->cells.item = cells;
    list->cells.capacity = list->cells.count;
    return true;
}

bool sort_mesh(domain *d) {
    cell_mesh *mesh = &d->mesh;
    const size_t nodes = mesh->points.count;
    int *dof = mesh->dof_of_node = array_new(nodes, sizeof(int)),
        *queue = array_unset(nodes, sizeof(int));
    int *cell_place = array_new(mesh->cells.cells.count, sizeof(int));
    incidence at = {0};
    bool ok = dof && queue && cell_place && find_incidence(mesh, &at);
    if (ok)
        number_by_fronts(mesh, at, queue, dof, cell_place);
    for (size_t k = 0; ok && k < nodes; k++)
        dof[k]--;
    const bool rows_differ = (d->dimension == 3 || d->order == 2) && !is_worth_factoring(d);
    ok = ok && (!rows_differ || group_by_valence(nodes, at, queue, dof)) && move_points(mesh) &&
         move_cells(&mesh->cells, cell_place);
    if (ok) {
        renumber_nodes(&mesh->cells, dof);
        renumber_nodes(&mesh->contact_faces, dof);
        renumber_nodes(&mesh->sections, dof);
        renumber_nodes(&d->faces, dof);
    }
    array_free(at.start);
    array_free(at.cell);
    array_free(queue);
    array_free(cell_place);
    return ok;
}
