/* The nodes and cells of a mesh in an order that suits the cache. */
#include "host/mesh/cells.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* Within a window of so many nodes, rows of like length are put together. */
enum { WINDOW = 512, VALENCES = 64 };
enum { AHEAD = 8 }; /* how early the cache is asked for a cell */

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
        for (const int *p = nodes_of(cells, k), *end = p + nodes_in(cells, k); p < end; p++)
            at->cell[--at->start[*p]] = (int)k;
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
 * aggregates of multigrid grow as a front. `dof` starts as zeros and ends one too high. `order`
 * receives the cells as they are reached, and `is_reached` starts false. */
static void number_by_fronts(const cell_mesh *mesh, incidence at, int *queue, int *dof, int *order,
                             bool *is_reached) {
    const cell_list *cells = &mesh->cells;
    int numbered = 0, done = 0, reached = 0, taken = 0;
    for (int k = -1; k < (int)mesh->points.count; k++) {
        const int seed = k < 0 ? lowest_node(mesh) : k;
        if (!dof[seed])
            dof[queue[numbered] = seed] = numbered + 1, numbered++;
        /* A whole front at a time, so that the cache can fetch many cells at once. */
        while (done < numbered) {
            for (; done < numbered; done++)
                for (size_t n = at.start[queue[done]]; n < at.start[queue[done] + 1]; n++) {
                    order[reached] = at.cell[n];
                    reached += !is_reached[at.cell[n]];
                    is_reached[at.cell[n]] = true;
                }
            for (; taken < reached; taken++) {
                if (taken + 2 * AHEAD < reached) {
                    __builtin_prefetch(&cells->cells.item[order[taken + 2 * AHEAD]]);
                    __builtin_prefetch(nodes_of(cells, (size_t)order[taken + AHEAD]));
                }
                const int *p = nodes_of(cells, (size_t)order[taken]);
                for (const int *end = p + nodes_in(cells, (size_t)order[taken]); p < end; p++)
                    if (!dof[*p]) {
                        queue[numbered++] = *p;
                        dof[*p] = numbered;
                    }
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

/* Their nodes move with them and are renumbered, so that later passes read them in order. */
static bool move_cells(cell_list *list, const int *order, const int *dof) {
    const size_t count = list->cells.count;
    cell *cells = reallocarray(NULL, count + 1, sizeof *cells);
    int *nodes = reallocarray(NULL, list->nodes.count + 1, sizeof *nodes);
    if (!cells || !nodes) {
        free(cells);
        free(nodes);
        return false;
    }
    size_t first = 0;
    for (size_t k = 0; k < count; k++) {
        __builtin_prefetch(&list->cells.item[order[k + 2 * AHEAD < count ? k + 2 * AHEAD : k]]);
        __builtin_prefetch(nodes_of(list, (size_t)order[k + AHEAD < count ? k + AHEAD : k]));
        cells[k] = list->cells.item[order[k]];
        const int *from = list->nodes.item + cells[k].first, length = elements[cells[k].type].nodes;
        for (int i = 0; i < length; i++)
            nodes[first + (size_t)i] = dof[from[i]];
        cells[k].first = first;
        first += (size_t)length;
    }
    cell_list_free(list);
    *list = (cell_list){{.item = cells, .count = count, .capacity = count},
                        {.item = nodes, .count = first, .capacity = first}};
    return true;
}

bool sort_mesh(domain *d) {
    cell_mesh *mesh = &d->mesh;
    const size_t nodes = mesh->points.count;
    int *dof = mesh->dof_of_node = array_new(nodes, sizeof(int)),
        *queue = array_unset(nodes, sizeof(int));
    int *order = array_unset(mesh->cells.cells.count + 1, sizeof(int));
    bool *is_reached = array_new(mesh->cells.cells.count, sizeof(bool));
    incidence at = {0};
    bool ok = dof && queue && order && is_reached && find_incidence(mesh, &at);
    if (ok)
        number_by_fronts(mesh, at, queue, dof, order, is_reached);
    for (size_t k = 0; ok && k < nodes; k++)
        dof[k]--;
    const bool rows_differ = (d->dimension == 3 || d->order == 2) && !is_worth_factoring(d);
    ok = ok && (!rows_differ || group_by_valence(nodes, at, queue, dof));
    array_free(at.start);
    array_free(at.cell);
    ok = ok && move_points(mesh) && move_cells(&mesh->cells, order, dof);
    if (ok) {
        renumber_nodes(&mesh->contact_faces, dof);
        renumber_nodes(&mesh->sections, dof);
        renumber_nodes(&d->faces, dof);
    }
    array_free(queue);
    array_free(order);
    array_free(is_reached);
    return ok;
}
