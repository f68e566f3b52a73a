/* Boundary conditions on a grid. */
#include "host/assembly/system.h"
#include "kernels/memory.h"

/* An edge is exposed when just one of the two cells beside it is filled. */
static bool collect_edges(const body *b, int index, grid_system *s) {
    const segment *run = &b->segments[index];
    const int di = run->x1 > run->x0, dj = !di;
    const int line_end = b->x.node[run->x1], row_end = b->y.node[run->y1];
    for (int line = b->x.node[run->x0], row = b->y.node[run->y0]; line < line_end || row < row_end;
         line += di, row += dj) {
        if ((body_cell(b, line, row) == NO_MATERIAL) ==
            (body_cell(b, line - dj, row - di) == NO_MATERIAL))
            continue;
        boundary_edge edge = {
            index, line, row, di, dj, di ? column_element(b, line) : row_element(b, line, row)};
        if (!LIST_PUSH(&s->edges, edge))
            return false;
    }
    return true;
}

/* The flux q + h (T_fluid - T) adds h M to A and (q + h T_fluid) M 1 to b. */
static void add_surface_flux(const boundary_edge *edge, const condition *c, grid_system *s) {
    const line_element e = edge->element;
    double h = or_zero(c->convection.h);
    double flux = or_zero(c->heat_flux) + h * or_zero(c->convection.temperature);
    size_t p = layout_slot(&s->layout, edge->line, edge->row);
    size_t q = layout_slot(&s->layout, edge->line + edge->di, edge->row + edge->dj);
    s->a.leak[p] += h * (e.m00 + e.m01);
    s->a.leak[q] += h * (e.m01 + e.m11);
    *stencil_coupling(&s->a, edge->line, edge->row, edge->di, edge->dj) -= h * e.m01;
    s->b[p] += flux * (e.m00 + e.m01);
    s->b[q] += flux * (e.m01 + e.m11);
}

/* Walks backwards, since of two temperatures that meet the later one holds the node. */
static bool collect_fixed_nodes(const body *b, grid_system *s) {
    bool *taken = NULL, ok = true;
    for (size_t k = s->edges.count; ok && k-- > 0;) {
        const boundary_edge *edge = &s->edges.item[k];
        double temperature = b->segments[edge->segment].condition->temperature;
        if (isnan(temperature))
            continue;
        taken = taken ? taken : array_new(s->layout.slots, sizeof *taken);
        ok = taken != NULL;
        for (int end = 0; ok && end < 2; end++) {
            int line = edge->line + end * edge->di, row = edge->row + end * edge->dj;
            size_t p = layout_slot(&s->layout, line, row);
            fixed_node node = {edge->segment, line,    row,
                               temperature,   s->b[p], stencil_star(&s->a, line, row)};
            ok = taken[p] || LIST_PUSH(&s->fixed, node);
            taken[p] = true;
        }
    }
    array_free(taken);
    return ok;
}

/* A coupling to a fixed node becomes a leak towards its temperature. */
static void cut_couplings(const fixed_node *node, grid_system *s) {
    for (int di = -1; di <= 1; di++)
        for (int dj = -1; dj <= 1; dj++) {
            double c = node->row_of_a.c[1 + di][1 + dj];
            if (c == 0)
                continue;
            size_t q = layout_slot(&s->layout, node->line + di, node->row + dj);
            s->a.leak[q] += c;
            s->b[q] += c * node->temperature;
            *stencil_coupling(&s->a, node->line, node->row, di, dj) = 0;
        }
}

bool assemble_boundaries(const body *b, grid_system *s) {
    for (int index = 0; index < b->segment_count; index++)
        if (!collect_edges(b, index, s))
            return false;
    for (size_t k = 0; k < s->edges.count; k++)
        add_surface_flux(&s->edges.item[k], b->segments[s->edges.item[k].segment].condition, s);
    if (!collect_fixed_nodes(b, s))
        return false;
    for (size_t k = 0; k < s->fixed.count; k++)
        cut_couplings(&s->fixed.item[k], s);
    for (size_t k = 0; k < s->fixed.count; k++) {
        size_t p = layout_slot(&s->layout, s->fixed.item[k].line, s->fixed.item[k].row);
        s->a.leak[p] = s->b[p] = 0;
    }
    return true;
}
