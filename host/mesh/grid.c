/* From a body to its dofs, its edges and its probes.
 *
 * Where a contact covers only part of its grid line, the nodes along the rest are one with their
 * twins. A stencil cannot say that, so such a body becomes a mesh of cells. */
#include "host/mesh/domain.h"
#include "host/support/sets.h"
#include "kernels/memory.h"

static bool has_ties(const tensor_grid *b) {
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++)
            if (grid_joint(b, i, j) == TIED_JOINT)
                return true;
    return false;
}

/* In the time that a dof takes. Coefficients that do not repeat must come from memory; lines along
 * the axis never repeat, as the radius changes. Each line has a cost of its own, and a very long
 * one outgrows the cache. */
static double sweep_cost(const domain *d) {
    const tensor_grid *b = &d->grid;
    const grid_size size = grid_measure(b);
    const double distinct = d->axisymmetric && !b->transposed ? size.dofs : size.distinct_dofs;
    return (size.dofs + 1.5 * distinct) * (axis_cells(&b->y) > 30000 ? 1.5 : 1) +
           40.0 * axis_cells(&b->x);
}

bool measure_grid(domain *d) {
    tensor_grid *b = &d->grid;
    const double as_it_is = sweep_cost(d);
    b->has_ties = has_ties(b);
    if (!b->has_ties && (!grid_transpose(b) || (sweep_cost(d) >= as_it_is && !grid_transpose(b))))
        return false;
    const grid_size size = grid_measure(b);
    d->distinct_dofs = size.distinct_dofs;
    d->shape = SHAPE_GRID;
    d->nodes = size.nodes;
    d->elements = size.elements;
    d->dofs = size.dofs;
    d->entries = 9 * size.nodes;
    d->worst_aspect = size.worst_aspect;
    d->extent =
        fmax(b->x.edge[b->x.intervals] - b->x.edge[0], b->y.edge[b->y.intervals] - b->y.edge[0]);
    return true;
}

static int dof_at(const domain *d, int line, int row) {
    return (int)layout_dof(&d->layout, line, row);
}

/* The cell edges along one side of a patch, from corner (i, j). */
typedef bool edge_visitor(domain *d, int line, int row, int di, int tag);

static bool along_side(domain *d, int i, int j, int di, edge_visitor *visit, int tag) {
    const tensor_grid *b = &d->grid;
    const int count = di ? b->x.node[i + 1] - b->x.node[i] : b->y.node[j + 1] - b->y.node[j];
    for (int k = 0; k < count; k++)
        if (!visit(d, b->x.node[i] + k * di, b->y.node[j] + k * !di, di, tag))
            return false;
    return true;
}

static bool add_edge(domain *d, int line, int row, int di, int surface_index) {
    const surface_edge edge = {
        {dof_at(d, line, row), dof_at(d, line + di, row + !di)},
        surface_index,
        {grid_node(&d->grid, line, row), grid_node(&d->grid, line + di, row + !di)}};
    return LIST_PUSH(&d->edges, edge);
}

/* Each end takes the area of its half of the edge, on both sides alike, so heat is conserved. */
static bool add_contact_links(domain *d, int line, int row, int di, int joint) {
    const point ends[2] = {grid_node(&d->grid, line, row),
                           grid_node(&d->grid, line + di, row + !di)};
    const double length = ends[1].x - ends[0].x + (ends[1].y - ends[0].y),
                 inwards = d->control_volume ? 0.25 : 1.0 / 3;
    for (int end = 0; end < 2; end++) {
        const int i = line + end * di, j = row + end * !di;
        const double area =
            length / 2 * revolution(d, ends[end].x + inwards * (ends[!end].x - ends[end].x));
        const thermal_link link = {.dof = {dof_at(d, i, j), dof_at(d, i + !di, j + di)},
                                   .conductance.constant =
                                       joint == TIED_JOINT ? INFINITY
                                                           : area / d->contacts[joint].resistance};
        if (!LIST_PUSH(&d->links, link))
            return false;
    }
    return true;
}

static bool collect_edges(domain *d) {
    const tensor_grid *b = &d->grid;
    bool ok = true;
    for (size_t k = 0; k < b->segments.count; k++) {
        const segment *run = &b->segments.item[k];
        const int di = run->x1 > run->x0;
        for (int i = run->x0, j = run->y0; ok && (i < run->x1 || j < run->y1); i += di, j += !di)
            ok = !grid_exposes(b, i, j, di) || along_side(d, i, j, di, add_edge, run->surface);
    }
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; ok && j < b->y.intervals; j++)
            ok = grid_joint(b, i, j) == NO_JOINT ||
                 along_side(d, i, j, axis_is_gap(&b->y, j), add_contact_links, grid_joint(b, i, j));
    return ok;
}

/* `number` receives each grid dof's place among the mesh's points. */
static bool merge_nodes(domain *d, int *twins, int *number) {
    for (size_t k = 0; k < d->links.count; k++)
        if (isinf(d->links.item[k].conductance.constant))
            join_sets(twins, d->links.item[k].dof[0], d->links.item[k].dof[1]);
    for (int line = 0; line < d->layout.lines; line++)
        for (node_run run = {0}; grid_next_run(&d->grid, line, &run);)
            for (int row = run.rows.first; row < run.rows.last; row++) {
                const int p = dof_at(d, line, row), first = set_of(twins, p);
                number[p] = first < p ? number[first] : (int)d->mesh.points.count;
                if (first == p && !LIST_PUSH(&d->mesh.points, grid_node(&d->grid, line, row)))
                    return false;
            }
    return true;
}

static bool become_cells(domain *d) {
    int *twins = array_new(d->layout.dofs, 2 * sizeof(int)),
        *number = twins ? twins + d->layout.dofs : NULL;
    bool ok = twins && merge_nodes(d, twins, number);
    for (int i = 0; ok && i + 1 < d->layout.lines; i++)
        for (int j = d->layout.line[i].nodes.first; ok && j + 1 < d->layout.line[i].nodes.last;
             j++) {
            const int index = grid_cell(&d->grid, i, j), west = dof_at(d, i, j),
                      east = dof_at(d, i + 1, j);
            ok = index == NO_MATERIAL ||
                 LIST_PUSH(&d->mesh.cells,
                           ((cell){{number[west], number[east], number[east + 1], number[west + 1]},
                                   index}));
        }
    for (size_t k = 0; ok && k < 2 * d->edges.count; k++)
        d->edges.item[k / 2].dof[k % 2] = number[d->edges.item[k / 2].dof[k % 2]];
    size_t kept = 0;
    for (size_t k = 0; ok && k < d->links.count; k++) {
        const thermal_link link = d->links.item[k];
        if (number[link.dof[0]] != number[link.dof[1]])
            d->links.item[kept++] = (thermal_link){
                .dof = {number[link.dof[0]], number[link.dof[1]]}, .conductance = link.conductance};
    }
    d->links.count = kept;
    d->shape = SHAPE_CELLS;
    d->nodes = d->dofs = (double)d->mesh.points.count;
    array_free(twins);
    return ok;
}

bool complete_grid(domain *d, fault *f) {
    if (!grid_lay_out(&d->grid, d->lines_repeat, &d->layout) || !collect_edges(d))
        return OUT_OF_MEMORY(f);
    d->dofs = (double)d->layout.dofs;
    if (d->grid.has_ties)
        return (become_cells(d) || OUT_OF_MEMORY(f)) && complete_cells(d, f);
    for (int line = 0; line < d->layout.lines; line++)
        for (node_run run = {0}; grid_next_run(&d->grid, line, &run);)
            if (!add_node_run(d, layout_dof(&d->layout, line, run.rows.first),
                              (size_t)(run.rows.last - run.rows.first)))
                return OUT_OF_MEMORY(f);
    for (size_t k = 0; k < d->problem->probes.count; k++) {
        const double *at = d->problem->probes.item[k].at.item;
        cell_point in;
        if (!grid_locate(&d->grid, (point){at[0], at[1]}, &in))
            return refuse_probe(d, k, f);
        const int west = dof_at(d, in.line, in.row), east = dof_at(d, in.line + 1, in.row);
        d->probes[k] = (probe_site){
            4,
            {west, east, east + 1, west + 1},
            {(1 - in.u) * (1 - in.v), in.u * (1 - in.v), in.u * in.v, (1 - in.u) * in.v}};
    }
    return complete_nodes(d, f);
}
