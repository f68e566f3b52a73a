#include "host/mesh/cells.h"

#include "host/support/lookup.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

double cell_weights(const point *corner, int count, point at, double *weight) {
    if (count == 3) {
        const double whole = twice_area(corner[0], corner[1], corner[2]);
        for (int k = 0; k < 3; k++)
            weight[k] = twice_area(at, corner[(k + 1) % 3], corner[(k + 2) % 3]) / whole;
        return fmin(weight[0], fmin(weight[1], weight[2]));
    }
    /* Newton's method on p0 + a u + b v + c u v = at */
    const point a = {corner[1].x - corner[0].x, corner[1].y - corner[0].y};
    const point b = {corner[3].x - corner[0].x, corner[3].y - corner[0].y};
    const point c = {corner[2].x - corner[1].x - b.x, corner[2].y - corner[1].y - b.y};
    double u = 0.5, v = 0.5, step = 1;
    for (int k = 0; k < 20 && step > 1e-12; k++) {
        const point du = {a.x + c.x * v, a.y + c.y * v}, dv = {b.x + c.x * u, b.y + c.y * u};
        const point miss = {at.x - corner[0].x - du.x * u - b.x * v,
                            at.y - corner[0].y - du.y * u - b.y * v};
        const double determinant = du.x * dv.y - du.y * dv.x;
        const double step_u = (miss.x * dv.y - miss.y * dv.x) / determinant,
                     step_v = (du.x * miss.y - du.y * miss.x) / determinant;
        u += step_u;
        v += step_v;
        step = fabs(step_u) + fabs(step_v);
    }
    memcpy(weight, (double[]){(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v},
           4 * sizeof(double));
    return step <= 1e-6 ? fmin(fmin(u, 1 - u), fmin(v, 1 - v)) : -INFINITY;
}

bool for_each_outer_edge(const cell *cells, size_t count, bool (*visit)(void *, int, int),
                         void *context) {
    lookup edges = {0};
    bool *shared = array_new(count, 4 * sizeof(bool));
    bool ok = shared && lookup_init(&edges, 4 * count, NULL);
    for (int pass = 0; pass < 2; pass++)
        for (size_t k = 0; ok && k < 4 * count; k++) {
            const cell *c = &cells[k / 4];
            const int a = c->corner[k % 4], b = c->corner[(int)(k % 4 + 1) % corner_count(c)];
            const int first = a == NO_DOF || pass == 1
                                  ? (int)k
                                  : lookup_add(&edges, edge_key(a, b), NULL, (int)k);
            if (first != (int)k)
                shared[first] = shared[k] = true;
            ok = pass == 0 || a == NO_DOF || shared[k] || visit(context, a, b);
        }
    lookup_free(&edges);
    array_free(shared);
    return ok;
}

/* There is room for the point. */
static int midpoint(cell_mesh *mesh, lookup *made, int a, int b) {
    const int dof = lookup_add(made, edge_key(a, b), NULL, (int)mesh->points.count);
    const point *p = mesh->points.item;
    if ((size_t)dof == mesh->points.count)
        mesh->points.item[mesh->points.count++] =
            (point){(p[a].x + p[b].x) / 2, (p[a].y + p[b].y) / 2};
    return dof;
}

bool refine_cells(domain *d) {
    cell_mesh *mesh = &d->mesh;
    const size_t cells = mesh->cells.count, edges = d->edges.count, most_new = 5 * cells + edges;
    lookup made = {0};
    bool ok = lookup_init(&made, most_new, NULL) &&
              LIST_RESERVE(&mesh->points, mesh->points.count + most_new) &&
              LIST_RESERVE(&mesh->cells, 4 * cells) && LIST_RESERVE(&d->edges, 2 * edges);
    for (size_t k = 0; ok && k < cells; k++) {
        const cell old = mesh->cells.item[k];
        const int n = corner_count(&old);
        int middle[4] = {0};
        for (int i = 0; i < n; i++)
            middle[i] = midpoint(mesh, &made, old.corner[i], old.corner[(i + 1) % n]);
        const int centre = n == 4 ? midpoint(mesh, &made, middle[0], middle[2]) : NO_DOF;
        for (int i = 0; i < 4; i++) {
            const int before = middle[(i + n - 1) % n];
            mesh->cells.item[i == 0 ? k : mesh->cells.count++] =
                n == 4  ? (cell){{old.corner[i], middle[i], centre, before}, old.material}
                : i < 3 ? (cell){{old.corner[i], middle[i], before, NO_DOF}, old.material}
                        : (cell){{middle[0], middle[1], middle[2], NO_DOF}, old.material};
        }
    }
    for (size_t k = 0; ok && k < edges; k++) {
        surface_edge *first = &d->edges.item[k], *second = &d->edges.item[d->edges.count++];
        *second = *first;
        first->dof[1] = second->dof[0] = midpoint(mesh, &made, first->dof[0], first->dof[1]);
        first->at[1] = second->at[0] = mesh->points.item[first->dof[1]];
    }
    lookup_free(&made);
    return ok;
}
