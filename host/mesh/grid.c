/* From a body on a tensor grid to its dofs, its faces, its contacts and its probes.
 *
 * An element of second order spans two cells of the grid along each axis. */
#include "host/mesh/grid.h"
#include "host/mesh/changes.h"
#include "host/mesh/mirrors.h"

static bool has_ties(const tensor_grid *b) {
    for (size_t k = 0; k < patch_count(b); k++)
        if (b->patch[k] == joint_entry(TIED_JOINT))
            return true;
    return false;
}

/* In the time that a dof takes. Coefficients that do not repeat must come from memory; lines along
 * the axis never repeat, as the radius changes. Each line has a cost of its own, and a very long
 * one outgrows the cache. */
static double sweep_cost(const domain *d) {
    const tensor_grid *b = &d->grid;
    const grid_size size = grid_measure(b);
    const double distinct = d->axisymmetric && b->row_axis != 0 ? size.dofs : size.distinct_dofs;
    return (size.dofs + 1.5 * distinct) * (axis_cells(&b->y) > 30000 ? 1.5 : 1) +
           40.0 * axis_cells(&b->x);
}

static bool turn_plane_grid(domain *d) {
    const double as_it_is = sweep_cost(d);
    return grid_turn(&d->grid, 0) && (sweep_cost(d) < as_it_is || grid_turn(&d->grid, ALONG_ROWS));
}

/* Each run of nodes ends in a strip that is partly empty. So the rows go along the axis that the
 * fewest faces cross. */
static bool turn_solid_grid(tensor_grid *b) {
    double faces[3] = {0};
    const index_box patches = all_patches(b);
    FOR_EACH_IN_BOX (i, patches)
        for (int a = 0; a < 3 && *patch_entry(b, i) >= 0; a++) {
            if (patch_material(b, moved_along(i, a, -1)) != NO_MATERIAL)
                continue;
            faces[a] += box_size(cells_of_patch(b, i, a));
        }
    const int across = faces[0] <= faces[2] ? 0 : 2;
    return grid_turn(b, faces[across] < faces[ALONG_ROWS] ? across : ALONG_ROWS);
}

bool measure_grid(domain *d) {
    tensor_grid *b = &d->grid;
    d->shape = SHAPE_GRID;
    if (d->problem->changes && !grade_grid(d))
        return false;
    b->has_ties = has_ties(b);
    if ((has_stencil(d) && !turn_plane_grid(d)) || (has_strips(d) && !turn_solid_grid(b)))
        return false;
    const grid_size size = grid_measure(b);
    d->distinct_dofs = size.distinct_dofs;
    d->nodes = size.nodes;
    d->elements = size.cells / pow(d->order, d->dimension);
    d->dofs = size.dofs;
    d->worst_aspect = size.worst_aspect;
    d->extent = longest_side(grid_bounds(b));
    estimate_entries(d, grid_element(d, d->dimension));
    d->grid_faces =
        fmin(size.cells, (double)axis_cells(&b->x) * fmax(1, axis_cells(&b->z)) * b->y.intervals) /
        2;
    for (size_t k = 0; k < b->sides.count; k++)
        d->grid_faces +=
            box_size(cells_of_patch(b, b->sides.item[k].corner, b->sides.item[k].normal));
    return true;
}

element_type grid_element(const domain *d, int dimension) {
    static const element_type types[][2] = {
        {LINE_2, LINE_3}, {QUADRILATERAL_4, QUADRILATERAL_9}, {HEXAHEDRON_8, HEXAHEDRON_27}};
    return types[dimension - 1][d->order - 1];
}

grid_index element_node(const domain *d, grid_index lowest, int normal, point xi) {
    for (int a = 0, own = 0; a < d->dimension; a++)
        if (a != normal)
            lowest.at[a] += (int)(d->order * coordinate(xi, own++));
    return lowest;
}

static bool starts_element(const domain *d, index_box cells, grid_index node) {
    for (int a = 0; a < 3; a++)
        if ((node.at[a] - cells.low.at[a]) % d->order)
            return false;
    return true;
}

bool add_grid_elements(const domain *d, grid_index patch, int normal, int tag, cell_list *list) {
    const element_type type = grid_element(d, d->dimension - (normal != NO_AXIS));
    const index_box cells = cells_of_patch(&d->grid, patch, normal);
    FOR_EACH_IN_BOX (lowest, cells) {
        if (!starts_element(d, cells, lowest))
            continue;
        int dof[MAX_NODES_PER_ELEMENT];
        for (int i = 0; i < elements[type].nodes; i++)
            dof[i] = grid_dof(d, element_node(d, lowest, normal, elements[type].cell->node[i]));
        if (!add_cell(list, type, tag, dof))
            return false;
    }
    return true;
}

/* The area that a node has of a face, by the trapezoidal rule or by Simpson's. In a body of
 * revolution, a first-order node's part lies a little inwards of it. */
static double area_of_node(const domain *d, grid_index patch, int normal, point xi, point at) {
    double area = 1;
    for (int a = 0, own = 0; a < d->dimension; a++) {
        if (a == normal)
            continue;
        const double length = d->order * axis_spacing(own_axis(&d->grid, a), patch.at[a]),
                     position = coordinate(xi, own++);
        area *= length * (d->order == 1 ? 0.5 : position == 0.5 ? 4.0 / 6 : 1.0 / 6);
        if (d->order == 1 && swapped_axis(d->grid.row_axis, a) == 0)
            at.x += (1 - 2 * position) * length * (d->control_volume ? 0.25 : 1.0 / 3);
    }
    return area * revolution(d, at.x);
}

/* Each node takes its area on both sides alike, so heat is conserved. */
static bool add_contact_links(domain *d, grid_index patch) {
    const int joint = patch_joint(&d->grid, patch);
    int normal = 0;
    while (!axis_is_gap(own_axis(&d->grid, normal), patch.at[normal]))
        normal++;
    const reference_element *face = &elements[grid_element(d, d->dimension - 1)];
    const index_box cells = cells_of_patch(&d->grid, patch, normal);
    FOR_EACH_IN_BOX (lowest, cells)
        for (int i = 0; i < face->nodes && starts_element(d, cells, lowest); i++) {
            const grid_index node = element_node(d, lowest, normal, face->cell->node[i]);
            const double area =
                area_of_node(d, patch, normal, face->cell->node[i], grid_node(&d->grid, node));
            const thermal_link link = {
                .dof = {grid_dof(d, node), grid_dof(d, moved_along(node, normal, 1))},
                .conductance.constant =
                    joint == TIED_JOINT ? INFINITY : area / d->contacts[joint].resistance};
            if (!LIST_PUSH(&d->links, link))
                return false;
        }
    return true;
}

static bool add_faces_and_links(domain *d) {
    const tensor_grid *b = &d->grid;
    const index_box patches = all_patches(b);
    bool ok = true;
    for (size_t k = 0; ok && k < b->sides.count; k++)
        ok = add_grid_elements(d, b->sides.item[k].corner, b->sides.item[k].normal,
                               b->sides.item[k].surface, &d->faces);
    FOR_EACH_IN_BOX (i, patches)
        ok = ok && (*patch_entry(b, i) >= NO_MATERIAL || add_contact_links(d, i));
    return ok;
}

static bool add_node_runs(domain *d) {
    for (int plane = 0; plane <= axis_cells(&d->grid.z); plane++)
        for (int line = 0; line <= axis_cells(&d->grid.x); line++)
            for (node_run run = {0}; grid_next_run(&d->grid, line, plane, &run);)
                if (!add_node_run(d,
                                  (size_t)grid_dof(d, (grid_index){{line, run.rows.first, plane}}),
                                  (size_t)(run.rows.last - run.rows.first)))
                    return false;
    return true;
}

static bool locate_grid_probes(domain *d, fault *f) {
    const element_type type = grid_element(d, d->dimension);
    for (size_t k = 0; k < d->problem->probes.count; k++) {
        grid_index lowest;
        point across;
        shape_values shape;
        if (!grid_locate(&d->grid, probe_position(d, k), &lowest, &across))
            return refuse_probe(d, k, f);
        evaluate_functions(type, across, &shape);
        probe_site *site = &d->probes[k];
        for (; site->count < elements[type].nodes; site->count++) {
            const point xi = elements[type].cell->node[site->count];
            site->dof[site->count] = grid_dof(d, element_node(d, lowest, NO_AXIS, xi));
            site->weight[site->count] = shape.value[site->count];
        }
    }
    return true;
}

bool complete_grid(domain *d, fault *f) {
    if (!(d->dimension == 2 ? grid_lay_out(&d->grid, d->lines_repeat, &d->layout)
                            : grid_lay_out_strips(&d->grid, &d->strips)) ||
        !add_faces_and_links(d) || !add_node_runs(d))
        return OUT_OF_MEMORY(f);
    d->dofs = (double)(d->dimension == 2 ? d->layout.dofs : strip_dofs(&d->strips));
    if (!is_on_grid(d))
        return (list_grid_cells(d) || OUT_OF_MEMORY(f)) && complete_cells(d, f);
    clear_mirrors(d);
    return locate_grid_probes(d, f) && (constrain_faces(d) || OUT_OF_MEMORY(f)) &&
           complete_nodes(d, f);
}
