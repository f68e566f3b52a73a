/* Going through a domain's elements. */
#include "host/assembly/element.h"
#include "host/mesh/cells.h"

/* The cells of rows [first, last) in one column. */
static void walk_column(const domain *d, int line, int first, int last, element_visitor *visit,
                        void *context) {
    const tensor_grid *b = &d->grid;
    const int i = axis_interval(&b->x, line);
    if (i < 0 || i >= b->x.intervals)
        return;
    const double west = axis_coordinate(&b->x, line), east = axis_coordinate(&b->x, line + 1);
    first = first < 0 ? 0 : first;
    for (int j = axis_interval(&b->y, first); j < b->y.intervals && b->y.node[j] < last; j++) {
        const int index = grid_patch(b, i, j);
        const double height = axis_spacing(&b->y, j);
        for (int row = first > b->y.node[j] ? first : b->y.node[j];
             index != NO_MATERIAL && row < b->y.node[j + 1] && row < last; row++) {
            const int p = (int)layout_dof(&d->layout, line, row),
                      q = (int)layout_dof(&d->layout, line + 1, row);
            const double south = b->y.edge[j] + (row - b->y.node[j]) * height,
                         north = south + height;
            element e = {CELL,
                         4,
                         {p, q, q + 1, p + 1},
                         (size_t)p,
                         &d->materials[index],
                         {{west, south}, {east, south}, {east, north}, {west, north}},
                         line};
            if (b->transposed)
                e = (element){CELL,
                              4,
                              {p, p + 1, q + 1, q},
                              e.index,
                              e.material,
                              {{south, west}, {north, west}, {north, east}, {south, east}},
                              line};
            visit(context, &e);
        }
    }
}

void for_each_cell(const domain *d, int first, int last, element_visitor *visit, void *context) {
    for (int line = 0; d->shape == SHAPE_GRID && line + 1 < d->layout.lines; line++) {
        const grid_line *here = &d->layout.line[line];
        if (here[1].origin + here[1].nodes.last > first && here->origin + here->nodes.first < last)
            walk_column(d, line, here->nodes.first, here->nodes.last, visit, context);
    }
    for (size_t k = 0; k < d->mesh.cells.count; k++) {
        const cell *c = &d->mesh.cells.item[k];
        bool touches = false;
        for (int i = 0; i < 4; i++)
            touches |= c->corner[i] >= first && c->corner[i] < last;
        if (!touches)
            continue;
        element e = {CELL, corner_count(c), {0}, k, &d->materials[c->material]};
        for (int i = 0; i < e.count; i++)
            e.at[i] = d->mesh.points.item[e.dof[i] = c->corner[i]];
        visit(context, &e);
    }
}

void for_each_cell_at(const domain *d, int dof, element_visitor *visit, void *context) {
    const int line = layout_line_of(&d->layout, (size_t)dof),
              row = (int)(dof - d->layout.line[line].origin);
    walk_column(d, line - 1, row - 1, row + 1, visit, context);
    walk_column(d, line, row - 1, row + 1, visit, context);
}

void for_each_other_element(const domain *d, element_visitor *visit, void *context) {
    for (size_t k = 0; k < d->edges.count; k++) {
        const surface_edge *edge = &d->edges.item[k];
        if (!is_given(d->surfaces.item[edge->surface].condition->temperature))
            visit(context, &(element){SURFACE_EDGE,
                                      2,
                                      {edge->dof[0], edge->dof[1]},
                                      k,
                                      NULL,
                                      {edge->at[0], edge->at[1]}});
    }
    for (size_t k = 0; k < d->links.count; k++)
        visit(context,
              &(element){NETWORK_LINK, 2, {d->links.item[k].dof[0], d->links.item[k].dof[1]}, k});
    for (size_t k = 0; k < d->lumped_nodes.count; k++)
        visit(context, &(element){NETWORK_NODE, 1, {(int)k}, k});
}
