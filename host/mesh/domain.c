#include "host/mesh/domain.h"

#include "host/support/lookup.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

bool domain_init(domain *d, const problem *p, double memory, fault *f) {
    *d = (domain){
        .problem = p, .memory = memory, .flow_factor = 1, .flow_unit = "W", .worst_aspect = 1};
    d->probes = calloc(p->probes.count + 1, sizeof *d->probes);
    return d->probes || OUT_OF_MEMORY(f);
}

void set_coordinates(domain *d, int coordinates) {
    d->dimension = coordinates == SOLID ? 3 : 2;
    d->axisymmetric = coordinates == AXISYMMETRIC;
    d->flow_unit = coordinates == PLANAR ? "W/m" : "W";
}

void estimate_entries(domain *d, element_type usual) {
    /* A row's mean length, by dimension, by order, and for simplices or others. */
    static const double lengths[2][2][2] = {{{9, 9}, {12, 16}}, {{15, 27}, {29, 64}}};
    const reference_element *element = &elements[usual];
    d->entries = d->nodes *
                 lengths[d->dimension - 2][d->order - 1][element->cell->corners > d->dimension + 1];
    d->element_entries = d->elements * element->nodes * element->nodes;
}

bool add_node_run(domain *d, size_t first, size_t count) {
    return LIST_PUSH(&d->node_runs, ((dof_range){first, count}));
}

/* Items start with a condition and a name. Those of one name share a flow. */
bool add_surfaces(domain *d, const void *items, size_t count, size_t size) {
    name_index names = {0};
    bool ok = LIST_RESERVE(&d->flow_names, count + 1) && LIST_RESERVE(&d->surfaces, count + 1) &&
              names_init(&names, d->flow_names.item, count, sizeof(char *));
    for (size_t k = 0; ok && k < count; k++) {
        const condition *c = (const condition *)((const char *)items + k * size);
        const char *name = *(const char *const *)(c + 1);
        const int flow = names_add(&names, name, (int)d->flow_names.count);
        if ((size_t)flow == d->flow_names.count)
            d->flow_names.item[d->flow_names.count++] = name;
        d->surfaces.item[d->surfaces.count++] = (surface){.condition = c, .flow = flow};
    }
    lookup_free(&names.table);
    return ok;
}

bool constrain_node(domain *d, int dof, int surface_index, point at) {
    if (!d->constraint_of && !(d->constraint_of = array_new(dof_count(d), sizeof(int))))
        return false;
    const constraint node = {dof, surface_index, at};
    if (!d->constraint_of[dof]) {
        d->constraint_of[dof] = (int)d->constraints.count + 1;
        return LIST_PUSH(&d->constraints, node);
    }
    constraint *held = &d->constraints.item[d->constraint_of[dof] - 1];
    *held = surface_index >= held->surface ? node : *held;
    return true;
}

bool constrain_faces(domain *d) {
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        const int index = d->faces.cells.item[k].tag, *dof = nodes_of(&d->faces, k);
        if (!is_given(d->surfaces.item[index].condition->temperature) ||
            (d->exposure && d->exposure[k] < 0.5))
            continue;
        for (int i = 0; i < nodes_in(&d->faces, k); i++)
            if (!constrain_node(d, dof[i], index, domain_node(d, (size_t)dof[i])))
                return false;
    }
    return true;
}

bool complete_nodes(domain *d, fault *f) {
    return (d->node_runs.count > 0 || add_node_run(d, 0, dof_count(d)) || OUT_OF_MEMORY(f)) &&
           check_anchors(d, NULL, f);
}

void warn_of_pinch(domain *d, point at, const char *pointer) {
    warn(&d->warnings, "point_contact", pointer,
         "Two parts of the body meet only in a %s, at %s. No heat can cross there, but the mesh "
         "lets some through, more as it is coarser. Part them, or give the joint its real width.",
         d->dimension == 2 ? "point" : "point or along an edge", position_in(d, at).text);
}

void warn_of_unused_materials(domain *d, const bool *is_used, const char *cause) {
    for (size_t k = 0; k < d->material_count; k++) {
        const char *name = d->materials[k].name;
        if (!is_used[k] && strcmp(name, "*") != 0)
            warn(&d->warnings, "unused_material",
                 at_key(&(reader){.pointer = "/model/materials"}, name)->pointer,
                 "No cell is of the material \"%s\": %s.", excerpt_of(name).text, cause);
    }
}

point probe_position(const domain *d, size_t index) {
    const coordinate_list at = d->problem->probes.item[index].at;
    const point given = {at.item[0], at.item[1], at.count > 2 ? at.item[2] : 0};
    if (at.count == 2 || !d->frame.is_turned)
        return given;
    const point own = in_frame(&d->frame, given);
    return (point){own.x, own.y, fabs(own.z) <= 1e-4 * d->extent ? 0 : d->extent + fabs(own.z)};
}

bool refuse_probe(const domain *d, size_t index, fault *f) {
    const coordinate_list at = d->problem->probes.item[index].at;
    char pointer[32], span[240] = "";
    text_format(pointer, sizeof pointer, "/probes/%zu", index);
    const bounding_box box = bounds_of_body(d);
    for (int a = 0; a < d->dimension && !d->frame.is_turned; a++)
        text_append(span, sizeof span, "%s %c from %.9g to %.9g m",
                    a == 0                 ? ", which lies within"
                    : a + 1 < d->dimension ? ","
                                           : " and",
                    (d->axisymmetric ? "rz" : "xyz")[a], coordinate(box.low, a),
                    coordinate(box.high, a));
    return REFUSE(
        f, pointer, "The probe at %s is outside the body%s.",
        position_of((point){at.item[0], at.item[1], at.item[at.count - 1]}, (int)at.count).text,
        span);
}

temperature_range range_of_nodes(const domain *d, const double *temperature) {
    double least = INFINITY, most = -INFINITY;
    for (size_t run = 0; run < d->node_runs.count; run++) {
        const double *t = temperature + d->node_runs.item[run].first;
#pragma omp simd reduction(min : least) reduction(max : most)
        for (size_t k = 0; k < d->node_runs.item[run].count; k++) {
            least = t[k] < least ? t[k] : least;
            most = t[k] > most ? t[k] : most;
        }
    }
    return (temperature_range){least, most};
}

grid_index grid_node_of(const domain *d, size_t dof) {
    if (d->dimension == 3)
        return node_of_dof(&d->strips, (int)dof);
    const int line = layout_line_of(&d->layout, dof);
    return (grid_index){{line, (int)((ptrdiff_t)dof - d->layout.line[line].origin), 0}};
}

bounding_box bounds_of_body(const domain *d) {
    return d->grid.patch ? grid_bounds(&d->grid)
                         : box_round(d->mesh.points.item, d->mesh.points.count);
}

point domain_node(const domain *d, size_t dof) {
    return is_on_grid(d)         ? grid_node(&d->grid, grid_node_of(d, dof))
           : d->mesh.points.item ? d->mesh.points.item[dof]
                                 : (point){0};
}

void gather_nodes(const domain *d, const double *by_dof, double *by_node) {
    for (size_t k = 0; !d->mesh.dof_of_node && k < d->node_runs.count; k++) {
        const dof_range run = d->node_runs.item[k];
        by_node = mempcpy(by_node, by_dof + run.first, run.count * sizeof(double));
    }
    for (size_t k = 0; d->mesh.dof_of_node && k < dof_count(d); k++)
        by_node[k] = by_dof[d->mesh.dof_of_node[k]];
}

void list_node_dofs(const domain *d, int *dofs) {
    if (d->mesh.dof_of_node)
        memcpy(dofs, d->mesh.dof_of_node, dof_count(d) * sizeof(int));
    for (size_t k = 0; !d->mesh.dof_of_node && k < d->node_runs.count; k++)
        for (size_t i = 0; i < d->node_runs.item[k].count; i++)
            *dofs++ = (int)(d->node_runs.item[k].first + i);
}

void domain_free(domain *d) {
    grid_free(&d->grid);
    layout_free(&d->layout);
    free(d->mesh.points.item);
    strip_layout_free(&d->strips);
    cell_list_free(&d->mesh.cells);
    cell_list_free(&d->mesh.contact_faces);
    cell_list_free(&d->mesh.sections);
    free(d->mesh.contacts.item);
    array_free(d->mesh.dof_of_node);
    array_free(d->mesh.dof_of_grid_dof);
    array_free(d->lattice.is_node);
    free(d->flow_names.item);
    free(d->surfaces.item);
    cell_list_free(&d->faces);
    array_free(d->exposure);
    for (int k = 0; k < d->coarse.count; k++)
        csr_free(&d->coarse.level[k].p);
    free(d->links.item);
    free(d->mirrors.item);
    free(d->lumped_nodes.item);
    free(d->node_runs.item);
    free(d->constraints.item);
    array_free(d->constraint_of);
    free(d->probes);
    *d = (domain){0};
}
