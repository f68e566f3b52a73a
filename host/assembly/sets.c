#include "host/assembly/sets.h"

#include "host/mesh/validity.h"
#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

const element_basis *basis_of(domain_form *own, const domain *d, element_type type) {
    const int dimension = elements[type].cell->dimension;
    element_basis *made = own->basis[type] ? NULL : form_array(&own->form, 1, sizeof *made);
    if (made) {
        tabulate_basis(type,
                       !d->control_volume || type == LINK_2 ? FINITE_ELEMENTS
                       : dimension == d->dimension          ? CONTROL_VOLUME_CELLS
                                                            : CONTROL_VOLUME_FACES,
                       made);
        own->basis[type] = made;
    }
    return own->basis[type];
}

void add_set(domain_form *own, element_set set, set_notes notes) {
    form_add_set(&own->form, set);
    own->form.failed = own->form.failed || !LIST_PUSH(&own->notes, notes);
}

static void add_power(domain_form *own, property power, bool lumped) {
    const int index = add_power_term(&own->form, power, lumped);
    if (index != NO_TERM)
        own->notes.item[own->notes.count - 1].power_term = index;
}

/* The implicit-explicit partition judges cells by row sums, which of second order may be negative.
 */
void add_cell_set(domain_form *own, const domain *d, element_set set, int material_index) {
    const analysis *a = &d->problem->analysis;
    const bool lumped =
        a->capacity == CAPACITY_LUMPED || a->theta < 0.5 || (a->implicit_explicit && d->order == 2);
    set_notes notes = NO_NOTES;
    notes.material = material_index;
    if (a->implicit_explicit) {
        notes.implicit_share = form_array(&own->form, (size_t)set.count, sizeof(double));
        notes.explicit_share = form_array(&own->form, (size_t)set.count, sizeof(double));
    }
    for (int k = 0; notes.implicit_share && k < set.count; k++)
        notes.implicit_share[k] = 1;
    set.space = d->dimension;
    add_set(own, set, notes);
    add_material_terms(&own->form, &d->materials[material_index],
                       (cell_treatment){d->dimension, a->transient, lumped, d->control_volume,
                                        notes.implicit_share, notes.explicit_share});
    add_power(own, d->materials[material_index].power, d->control_volume);
}

/* One kind of the things that a domain lists. Those of one key are a set. */
typedef struct {
    size_t count, keys;
    int (*key_of)(const domain *d, int item);
    const int *(*dofs_of)(const domain *d, const int *item);
    element_type (*type_of)(int key); /* ELEMENT_TYPES for a key that is no set */
    /* Adds the set, whose elements are the items at `index`. */
    void (*add)(domain_form *own, const domain *d, element_set set, int key, const int *index);
} listed_kind;

static void add_listed_set(domain_form *own, const domain *d, const listed_kind *kind, int key,
                           const int *index, int count) {
    const element_type type = kind->type_of(key);
    if (type == ELEMENT_TYPES)
        return;
    const reference_element *element = &elements[type];
    int *dof = form_array(&own->form, (size_t)count, (size_t)element->nodes * sizeof(int));
    const element_set set = {.basis = basis_of(own, d, type),
                             .count = count,
                             .dof = dof,
                             .radial_axis = d->axisymmetric ? 0 : NO_AXIS};
    for (int first = 0; !own->form.failed && first < count; first += MAX_RUN) {
        element_run run = {.set = (int)own->form.sets.count,
                           .first = first,
                           .count = count - first < MAX_RUN ? count - first : MAX_RUN,
                           .low = INT_MAX};
        for (int k = first; k < first + run.count; k++) {
            const int *from = kind->dofs_of(d, &index[k]);
            for (int i = 0; i < element->nodes; i++, dof++) {
                *dof = from[i];
                run.low = *dof < run.low ? *dof : run.low;
                run.high = *dof > run.high ? *dof : run.high;
            }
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

static int key_in(const cell_list *list, int k) {
    return ELEMENT_TYPES * list->cells.item[k].tag + list->cells.item[k].type;
}

/* A point among the faces is only a constraint. */
static element_type type_of_key(int key) {
    return key % ELEMENT_TYPES == POINT_1 ? ELEMENT_TYPES : (element_type)(key % ELEMENT_TYPES);
}

static int cell_key(const domain *d, int k) {
    return key_in(&d->mesh.cells, k);
}

static const int *cell_dofs(const domain *d, const int *k) {
    return nodes_of(&d->mesh.cells, (size_t)*k);
}

/* A grid keeps no points, so each face has its own. */
static void set_coordinates_of(domain_form *own, const domain *d, element_set *set) {
    const size_t count = (size_t)set->count * (size_t)set->basis->nodes;
    point *points = is_on_grid(d) ? form_array(&own->form, count, sizeof *points) : NULL;
    for (size_t k = 0; points && k < count; k++)
        points[k] = domain_node(d, (size_t)set->dof[k]);
    set->coordinates = (const double *)(points ? points : d->mesh.points.item);
    set->coordinates_by_dof = !points;
    set->space = d->dimension;
}

static void add_cells(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    const bool may_be_flat =
        d->mesh.has_slivers && elements[key % ELEMENT_TYPES].cell == &reference_tetrahedron;
    double *least = may_be_flat ? form_array(&own->form, (size_t)set.count, sizeof(double)) : NULL;
    for (int k = 0; least && k < set.count; k++) {
        placed_element e;
        place_cell(&d->mesh.cells, (size_t)index[k], d->mesh.points.item, &e);
        least[k] = sliver_size(e.node);
    }
    set.least_size = least;
    set_coordinates_of(own, d, &set);
    add_cell_set(own, d, set, key / ELEMENT_TYPES);
}

static int face_key(const domain *d, int k) {
    return key_in(&d->faces, k);
}

static const int *face_dofs(const domain *d, const int *k) {
    return nodes_of(&d->faces, (size_t)*k);
}

static void add_enclosure(domain_form *own, const radiation_condition *r, const element_set *set,
                          const int *index) {
    int *face = form_array(&own->form, (size_t)set->count, sizeof(int));
    double *share = form_array(&own->form, (size_t)set->count, sizeof(double));
    add_enclosure_term(
        &own->form, r, share,
        form_array(&own->form, (size_t)set->count, (size_t)set->basis->points * sizeof(double)));
    if (own->form.failed)
        return;
    set_notes *notes = &own->notes.item[own->notes.count - 1];
    notes->face = memcpy(face, index, (size_t)set->count * sizeof(int));
    notes->radiating_share = share;
    notes->enclosure_term = (int)own->form.terms.count - 1;
}

static void add_faces(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    double *coverage =
        d->exposure ? form_array(&own->form, (size_t)set.count, sizeof(double)) : NULL;
    set_notes notes = NO_NOTES;
    for (int k = 0; coverage && k < set.count; k++)
        coverage[k] = d->exposure[index[k]];
    set.coverage = coverage;
    notes.surface = key / ELEMENT_TYPES;
    set_coordinates_of(own, d, &set);
    add_set(own, set, notes);
    const condition *c = d->surfaces.item[notes.surface].condition;
    add_condition_terms(&own->form, c);
    add_power(own, c->power, false);
    if (c->radiation.enclosure)
        add_enclosure(own, &c->radiation, &set, index);
}

/* A link or a node whose properties vary is a set of its own. */
static int link_key(const domain *d, int k) {
    return d->links.item[k].conductance.varies || d->links.item[k].radiative_area.varies ? k + 1
                                                                                         : 0;
}

static const int *link_dofs(const domain *d, const int *k) {
    return d->links.item[*k].dof;
}

static element_type link_type(int key) {
    (void)key;
    return LINK_2;
}

static void add_links(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    (void)key;
    add_set(own, set, NO_NOTES);
    add_link_terms(&own->form, d->links.item, index);
}

static int node_key(const domain *d, int k) {
    const lumped_node *node = &d->lumped_nodes.item[k];
    return node->capacitance.varies || node->heat.varies || node->thermostat ? k + 1 : 0;
}

static const int *node_dofs(const domain *d, const int *k) {
    (void)d;
    return k;
}

static element_type node_type(int key) {
    (void)key;
    return POINT_1;
}

static void add_nodes(domain_form *own, const domain *d, element_set set, int key,
                      const int *index) {
    (void)key;
    add_set(own, set, NO_NOTES);
    add_node_terms(&own->form, d->lumped_nodes.item, index, d->problem->analysis.transient);
    const thermostat *switched = d->lumped_nodes.item[*index].thermostat;
    if (switched && d->problem->analysis.transient && !own->heater_is_on)
        own->heater_is_on = form_array(&own->form, d->lumped_nodes.count, sizeof(double));
    if (switched)
        add_thermostat_term(&own->form, switched,
                            own->heater_is_on ? own->heater_is_on + *index : NULL);
}

bool domain_form_init(domain_form *own, const domain *d, const int *constrained, fault *f) {
    heat_form *form = &own->form;
    const listed_kind kinds[] = {
        {d->mesh.cells.cells.count, ELEMENT_TYPES * d->material_count, cell_key, cell_dofs,
         type_of_key, add_cells},
        {d->faces.cells.count, ELEMENT_TYPES * d->surfaces.count, face_key, face_dofs, type_of_key,
         add_faces},
        {d->links.count, d->links.count + 1, link_key, link_dofs, link_type, add_links},
        {d->lumped_nodes.count, d->lumped_nodes.count + 1, node_key, node_dofs, node_type,
         add_nodes},
    };
    form->frame = d->frame;
    if (is_on_grid(d))
        add_grid_cells(own, d);
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        add_listed(own, d, kinds[k]);
    form->weak = (weak_form){.dofs = dof_count(d),
                             .layout = has_stencil(d) ? &d->layout : NULL,
                             .strips = has_strips(d) ? &d->strips : NULL,
                             .set = form->sets.item,
                             .term = form->terms.item,
                             .run = form->runs.item,
                             .runs = form->runs.count,
                             .constrained = constrained,
                             .constraints = d->constraints.count,
                             .constraint_of = d->constraint_of};
    return (!form->failed || OUT_OF_MEMORY(f)) && spread_powers(own, d, f);
}

void domain_form_free(domain_form *own) {
    form_free(&own->form);
    free(own->notes.item);
}
