#include "host/assembly/sets.h"

#include "host/mesh/cells.h"
#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>

static const element_basis *basis_of(domain_form *own, const domain *d,
                                     const reference_element *element) {
    for (size_t k = 0; k < own->bases.count; k++)
        if (own->bases.item[k].element == element)
            return own->bases.item[k].basis;
    element_basis *made = form_array(&own->form, 1, sizeof *made);
    if (made)
        tabulate_basis(element, d->control_volume, made);
    own->form.failed |=
        !made || !LIST_PUSH(&own->bases, ((struct tabulated_element){element, made}));
    return made;
}

static void add_set(domain_form *own, element_set set, set_notes notes) {
    form_add_set(&own->form, set);
    own->form.failed = own->form.failed || !LIST_PUSH(&own->notes, notes);
}

static void add_cell_set(domain_form *own, const domain *d, element_set set, const material *m) {
    const analysis *a = &d->problem->analysis;
    set_notes notes = {.is_cells = true, .surface = NO_SURFACE};
    if (a->implicit_explicit) {
        notes.implicit_share = form_array(&own->form, (size_t)set.count, sizeof(double));
        notes.explicit_share = form_array(&own->form, (size_t)set.count, sizeof(double));
    }
    for (int k = 0; notes.implicit_share && k < set.count; k++)
        notes.implicit_share[k] = 1;
    set.space = 2;
    add_set(own, set, notes);
    add_material_terms(
        &own->form, m,
        (cell_treatment){a->transient, a->capacity == CAPACITY_LUMPED || a->theta < 0.5,
                         d->control_volume, notes.implicit_share, notes.explicit_share});
}

/* The runs of one column of cells. Set k is that of material k, whose cells `count` numbers. */
static void add_column(heat_form *form, const domain *d, int line, int *count) {
    const tensor_grid *g = &d->grid;
    const int i = axis_interval(&g->x, line);
    for (int j = 0; j < g->y.intervals; j++) {
        const int index = grid_patch(g, i, j), end = g->y.node[j + 1];
        for (int row = g->y.node[j]; index != NO_MATERIAL && row < end; row += MAX_RUN) {
            const int cells = end - row < MAX_RUN ? end - row : MAX_RUN;
            const element_run run = {
                .set = index,
                .first = count[index],
                .count = cells,
                .low = (int)layout_dof(&d->layout, line, row),
                .high = (int)layout_dof(&d->layout, line + 1, row + cells),
                .line = line,
                .row = row,
                .corner = {axis_coordinate(&g->x, line), axis_coordinate(&g->y, row)},
                .size = {axis_spacing(&g->x, i), axis_spacing(&g->y, j)}};
            count[index] += cells;
            form->failed = form->failed || !LIST_PUSH(&form->runs, run);
        }
    }
}

static void add_grid_cells(domain_form *own, const domain *d) {
    int *count = form_array(&own->form, d->material_count, sizeof(int));
    element_set set = {.basis = basis_of(own, d, &element_quadrilateral),
                       .radial_axis = d->axisymmetric ? d->grid.transposed : NO_AXIS};
    own->form.swaps_axes = d->grid.transposed;
    for (int line = 0; !own->form.failed && line + 1 < d->layout.lines; line++)
        add_column(&own->form, d, line, count);
    for (size_t k = 0; !own->form.failed && k < d->material_count; k++) {
        set.count = count[k];
        if (count[k] > 0)
            add_cell_set(own, d, set, &d->materials[k]);
        else
            add_set(own, set, (set_notes){.surface = NO_SURFACE});
    }
}

/* One kind of the things that a domain lists. Those of one key are a set. */
typedef struct {
    size_t count, keys;
    int (*key_of)(const domain *d, int item);
    int (*dof_of)(const domain *d, int item, int node);
    const reference_element *(*element_of)(int key);
    /* Adds the set, whose elements are the items at `index`. */
    void (*add)(domain_form *own, const domain *d, element_set set, int key, const int *index);
} listed_kind;

static void add_listed_set(domain_form *own, const domain *d, const listed_kind *kind, int key,
                           const int *index, int count) {
    const reference_element *element = kind->element_of(key);
    int *dof = form_array(&own->form, (size_t)count, (size_t)element->nodes * sizeof(int));
    const element_set set = {.basis = basis_of(own, d, element),
                             .count = count,
                             .dof = dof,
                             .radial_axis = d->axisymmetric ? 0 : NO_AXIS};
    for (int first = 0; !own->form.failed && first < count; first += MAX_RUN) {
        element_run run = {.set = (int)own->form.sets.count,
                           .first = first,
                           .count = count - first < MAX_RUN ? count - first : MAX_RUN,
                           .low = INT_MAX};
        for (int k = first; k < first + run.count; k++)
            for (int i = 0; i < element->nodes; i++, dof++) {
                *dof = kind->dof_of(d, index[k], i);
                run.low = *dof < run.low ? *dof : run.low;
                run.high = *dof > run.high ? *dof : run.high;
            }
        own->form.failed = !LIST_PUSH(&own->form.runs, run);
    }
    if (!own->form.failed)
        kind->add(own, d, set, key, index);
}

/* By a counting sort, which keeps the items of a set in their order. */
static void add_listed(domain_form *own, const domain *d, listed_kind kind) {
    if (kind.count == 0 || own->form.failed)
        return;
    int *start = array_new(kind.keys + 2, sizeof(int)),
        *index = array_unset(kind.count, sizeof(int));
    own->form.failed = !start || !index;
    if (start && index) {
        for (int k = 0; k < (int)kind.count; k++)
            start[kind.key_of(d, k) + 2]++;
        for (size_t key = 0; key < kind.keys; key++)
            start[key + 2] += start[key + 1];
        for (int k = 0; k < (int)kind.count; k++)
            index[start[kind.key_of(d, k) + 1]++] = k;
        for (int key = 0; key < (int)kind.keys; key++)
            if (start[key + 1] > start[key])
                add_listed_set(own, d, &kind, key, index + start[key], start[key + 1] - start[key]);
    }
    array_free(start);
    array_free(index);
}

static const reference_element *const cell_elements[] = {&element_triangle, &element_quadrilateral};
enum { CELL_SHAPES = sizeof cell_elements / sizeof cell_elements[0] };

static int cell_key(const domain *d, int k) {
    return CELL_SHAPES * d->mesh.cells.item[k].material + corner_count(&d->mesh.cells.item[k]) - 3;
}

static int cell_dof(const domain *d, int k, int i) {
    return d->mesh.cells.item[k].corner[i];
}

static const reference_element *cell_element(int key) {
    return cell_elements[key % CELL_SHAPES];
}

static void add_cells(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    (void)index;
    set.coordinates = (const double *)d->mesh.points.item;
    set.coordinates_by_dof = true;
    add_cell_set(own, d, set, &d->materials[key / CELL_SHAPES]);
}

static int edge_surface(const domain *d, int k) {
    return d->edges.item[k].surface;
}

static int edge_dof(const domain *d, int k, int i) {
    return d->edges.item[k].dof[i];
}

static const reference_element *edge_element(int key) {
    (void)key;
    return &element_line;
}

static void add_edges(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    point *ends = form_array(&own->form, (size_t)set.count, 2 * sizeof *ends);
    for (int k = 0; ends && k < 2 * set.count; k++)
        ends[k] = d->edges.item[index[k / 2]].at[k % 2];
    set.coordinates = (const double *)ends;
    set.space = 2;
    add_set(own, set, (set_notes){.surface = key});
    add_condition_terms(&own->form, d->surfaces.item[key].condition);
}

/* A link or a node whose properties vary is a set of its own. */
static int link_key(const domain *d, int k) {
    return d->links.item[k].conductance.varies || d->links.item[k].radiative_area.varies ? k + 1
                                                                                         : 0;
}

static int link_dof(const domain *d, int k, int i) {
    return d->links.item[k].dof[i];
}

static const reference_element *link_element(int key) {
    (void)key;
    return &element_link;
}

static void add_links(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    (void)key;
    add_set(own, set, (set_notes){.surface = NO_SURFACE});
    add_link_terms(&own->form, d->links.item, index);
}

static int node_key(const domain *d, int k) {
    return d->lumped_nodes.item[k].capacitance.varies || d->lumped_nodes.item[k].heat.varies ? k + 1
                                                                                             : 0;
}

static int node_dof(const domain *d, int k, int i) {
    (void)d, (void)i;
    return k;
}

static const reference_element *node_element(int key) {
    (void)key;
    return &element_point;
}

static void add_nodes(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    (void)key;
    add_set(own, set, (set_notes){.surface = NO_SURFACE});
    add_node_terms(&own->form, d->lumped_nodes.item, index, d->problem->analysis.transient);
}

bool domain_form_init(domain_form *own, const domain *d, const int *constrained) {
    heat_form *form = &own->form;
    const listed_kind kinds[] = {
        {d->mesh.cells.count, CELL_SHAPES * d->material_count, cell_key, cell_dof, cell_element,
         add_cells},
        {d->edges.count, d->surfaces.count, edge_surface, edge_dof, edge_element, add_edges},
        {d->links.count, d->links.count + 1, link_key, link_dof, link_element, add_links},
        {d->lumped_nodes.count, d->lumped_nodes.count + 1, node_key, node_dof, node_element,
         add_nodes},
    };
    if (has_stencil(d))
        add_grid_cells(own, d);
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        add_listed(own, d, kinds[k]);
    form->weak = (weak_form){.dofs = dof_count(d),
                             .layout = has_stencil(d) ? &d->layout : NULL,
                             .set = form->sets.item,
                             .term = form->terms.item,
                             .run = form->runs.item,
                             .runs = form->runs.count,
                             .constrained = constrained,
                             .constraints = d->constraints.count,
                             .constraint_of = d->constraint_of};
    return !form->failed;
}

void domain_form_free(domain_form *own) {
    form_free(&own->form);
    free(own->notes.item);
    free(own->bases.item);
}
