/* The mesh model: a file's cells with their materials, and its groups as boundaries and contacts.
 */
#include "host/models/mesh/mesh.h"

#include "host/mesh/changes.h"
#include "host/mesh/mirrors.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>

bool need_sides(importer *in) {
    return in->sides.across || find_sides(&in->d->mesh.cells, &in->sides) || OUT_OF_MEMORY(in->f);
}

bool select_members(importer *in, const char *name, int kind) {
    return select_group(&in->file, name, kind, &in->found) || OUT_OF_MEMORY(in->f);
}

bool refuse_group(const importer *in, reader *at, const char *name, unsigned kinds,
                  const char *what) {
    listing names = {.wrong = name};
    if (in->file.has_lost_groups)
        return COMPLAIN(
            at,
            "names \"%s\", but no element of the file is in any physical group. Gmsh drops them "
            "when it writes format 2 with Mesh.SaveAll. Turn that off, or save format 4.1.",
            excerpt_of(name).text);
    list_groups(&in->file, kinds, NO_MEMBER, &names);
    return COMPLAIN(at, "names \"%s\", but the file has no such group of %s. It has: %s.",
                    excerpt_of(name).text, what,
                    *names.all ? names.all : "none; the name * stands for all");
}

element_type element_on_mesh(const importer *in, size_t element, int *dofs) {
    const cell_list *all = &in->file.elements;
    int present = 0;
    while (present < nodes_in(all, element) &&
           (dofs[present] = in->dof[nodes_of(all, element)[present]]) != UNUSED)
        present++;
    return present == nodes_in(all, element)                ? type_of(all, element)
           : present >= reference_of(all, element)->corners ? first_order(type_of(all, element))
                                                            : ELEMENT_TYPES;
}

/* As it will be once it is raised and refined. */
static void estimate_size(domain *d) {
    const cell_list *cells = &d->mesh.cells;
    const int halvings = d->problem->refinement * d->dimension;
    double raised = 0, simplices = 0;
    for (size_t k = 0; k < cells->cells.count; k++) {
        raised += order_of(type_of(cells, k)) < d->order;
        simplices += reference_of(cells, k)->corners == d->dimension + 1;
    }
    const reference_cell *usual = (const reference_cell *[2][2]){
        {&reference_quadrilateral, &reference_triangle},
        {&reference_hexahedron,
         &reference_tetrahedron}}[d->dimension - 2][2 * simplices > (double)cells->cells.count];
    d->elements = ldexp((double)cells->cells.count, halvings);
    d->nodes = d->dofs =
        ldexp((double)d->mesh.points.count, halvings + (raised > 0 ? d->dimension : 0));
    estimate_entries(d, element_with(usual, d->order == 1 ? usual->corners : usual->nodes));
}

bool describe_mesh(const problem *p, domain *d, fault *f) {
    const mesh_model *m = p->model;
    importer in = {.model = m, .file = {.bundle = p->bundle, .memory = d->memory}, .d = d, .f = f};
    d->shape = SHAPE_CELLS;
    d->materials = m->materials.item;
    d->material_count = m->materials.count;
    bool ok = mesh_file_read(m->file, "/model/mesh", &in.file, f);
    d->warnings = in.file.warnings;
    if (in.file.flattened > 0)
        warn(&d->warnings, "order_lowered", "/model/mesh",
             "%zu elements are of third or higher order, and were taken by their corners.",
             in.file.flattened);
    ok = ok && import_cells(&in) && import_boundaries(&in) && import_contacts(&in) &&
         place_mirrors(d, m->symmetry, f);
    d->order = p->changes && p->changes->raises_order ? 2 : d->order;
    if (ok)
        estimate_size(d);
    mesh_file_free(&in.file);
    array_free(in.dof);
    array_free(in.cell);
    side_table_free(&in.sides);
    free(in.found.item);
    free(in.astray.item);
    return ok;
}
