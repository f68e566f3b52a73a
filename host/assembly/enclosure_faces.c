/* Which of a form's faces are in enclosures, and how their nodes and patches are joined. */
#include "host/assembly/enclosure.h"

#include "host/radiation/survey.h"
#include "kernels/memory.h"

static const element_basis *basis_of_face(const enclosures *e, const enclosed_face *face) {
    return e->form->weak.set[face->run->set].basis;
}

/* By a counting sort. A face that is in no patch, as a later boundary has it, loses its term. */
static void list_faces(enclosures *e, const domain_form *own, int *start) {
    const weak_form *form = &e->form->weak;
    for (const element_run *run = form->run; run < form->run + form->runs; run++) {
        const set_notes *notes = &own->notes.item[run->set];
        for (int k = 0; notes->face && k < run->count; k++) {
            const int patch = e->views->patches.of_face[notes->face[run->first + k]];
            notes->radiating_share[run->first + k] = patch != NOT_FOUND;
            if (patch != NOT_FOUND && e->face)
                e->face[start[patch + 1]++] = (enclosed_face){
                    .run = run, .term = &form->term[notes->enclosure_term], .k = k, .patch = patch};
            else if (patch != NOT_FOUND)
                start[patch + 2]++;
        }
    }
}

/* As the element loop weighs it, or heat would be lost. */
static double measure_at(const enclosures *e, const enclosed_face *face, int q) {
    const element_set *set = &e->form->weak.set[face->run->set];
    const element_basis *basis = set->basis;
    const point first = form_node(e->form, face->run, face->k, 0);
    point at = {0}, tangent[2] = {{0, 0, 0}, {0, 0, basis->dimension == 1}};
    for (int i = 0; i < basis->nodes; i++) {
        const point node = form_node(e->form, face->run, face->k, i);
        at = add_scaled(at, basis->map_shape[q][i], node);
        for (int a = 0; a < basis->dimension && a < 2; a++)
            tangent[a] =
                add_scaled(tangent[a], basis->map_gradient[q][a][i], difference(node, first));
    }
    return basis->weight[q] * length_of(cross_product(tangent[0], tangent[1])) *
           revolution(e->domain, at.x) *
           (set->coverage ? set->coverage[face->run->first + face->k] : 1);
}

/* `number` is by dof, and zeroed. */
static void number_entries(enclosures *e, size_t most, int *number) {
    surface_exchange *x = &e->exchange;
    int *first_of_patch = form_array(e->form, (size_t)x->network.patches + 1, sizeof(int)),
        *patch = form_array(e->form, most, sizeof(int)),
        *dof = form_array(e->form, most, sizeof(int)),
        *first_of_node = form_array(e->form, most + 2, sizeof(int)),
        *by_node = form_array(e->form, most, sizeof(int)),
        *latest = by_node; /* entry of each node, until that is filled */
    if (e->form->failed)
        return;
    for (const enclosed_face *face = e->face; face < e->face + e->faces; face++)
        for (int i = 0; i < basis_of_face(e, face)->nodes; i++) {
            const int own = run_dof(&e->form->weak, face->run, face->k, i);
            const bool is_new = number[own] == 0;
            number[own] = is_new ? ++x->nodes : number[own];
            const int node = e->node_of[face->node + (size_t)i] = number[own] - 1;
            if (is_new || patch[latest[node]] != face->patch) {
                patch[latest[node] = x->entries++] = face->patch;
                dof[latest[node]] = e->dofs[node] = own;
                first_of_node[node + 2]++;
            }
            e->entry_of[face->node + (size_t)i] = latest[node];
            first_of_patch[face->patch + 1] = x->entries;
        }
    for (int node = 0; node < x->nodes; node++)
        first_of_node[node + 2] += first_of_node[node + 1];
    for (int k = 0; k < x->entries; k++)
        by_node[first_of_node[number[dof[k]]]++] = k;
    x->first_of_patch = first_of_patch;
    x->patch = patch;
    x->dof = dof;
    x->first_of_node = first_of_node;
    x->by_node = by_node;
}

static void make_arrays(enclosures *e, size_t points, size_t nodes) {
    const size_t patches = (size_t)e->views->patches.count;
    double **const by_patch[] = {&e->area,        &e->absorbing_area, &e->power,
                                 &e->far_power,   &e->loss,           &e->irradiation,
                                 &e->scratch,     &e->resistance,     &e->reference_area,
                                 &e->to_openings, &e->kept_area,      &e->kept_resistance};
    double **const by_node[] = {&e->temperature, &e->emission, &e->absorption};
    int **const indices[] = {&e->dofs, &e->node_of, &e->entry_of};
    for (size_t k = 0; k < sizeof by_patch / sizeof *by_patch; k++)
        *by_patch[k] = form_array(e->form, patches, sizeof(double));
    for (size_t k = 0; k < 3; k++) {
        *by_node[k] = form_array(e->form, nodes, sizeof(double));
        *indices[k] = form_array(e->form, nodes, sizeof(int));
    }
    e->measure = form_array(e->form, points, sizeof(double));
    e->between = form_array(e->form, patches, patches * sizeof(double));
    e->surroundings = form_array(e->form, patches, sizeof(const radiation_condition *));
    e->exchange = (surface_exchange){
        .network = {(int)patches, 0, e->between, e->to_openings, e->kept_resistance},
        .absorbing_area = e->kept_area,
        .emission = e->emission,
        .absorption = e->absorption};
}

static bool lay_out(enclosures *e, const domain_form *own) {
    const int patches = e->views->patches.count;
    int *start = form_array(e->form, (size_t)patches + 2, sizeof(int));
    if (!start)
        return false;
    list_faces(e, own, start);
    for (int p = 0; p < patches; p++)
        start[p + 2] += start[p + 1];
    if (!(e->face = form_array(e->form, e->faces = (size_t)start[patches + 1], sizeof *e->face)))
        return false;
    list_faces(e, own, start);
    size_t points = 0, nodes = 0;
    for (enclosed_face *face = e->face; face < e->face + e->faces; face++) {
        face->point = points;
        face->node = nodes;
        points += (size_t)basis_of_face(e, face)->points;
        nodes += (size_t)basis_of_face(e, face)->nodes;
    }
    make_arrays(e, points, nodes);
    int *number = array_new(dof_count(e->domain), sizeof(int));
    if (number)
        number_entries(e, nodes, number);
    array_free(number);
    return number && !e->form->failed;
}

bool enclosures_init(enclosures *e, const domain *d, domain_form *own, struct view_options options,
                     int threads, fault *f) {
    *e = (enclosures){.domain = d,
                      .form = &own->form,
                      .views = view_factors_of(d, options, threads, f),
                      .threads = threads};
    if (!e->views || !(lay_out(e, own) || OUT_OF_MEMORY(f)))
        return false;
    for (const enclosed_face *face = e->face; face < e->face + e->faces; face++)
        for (int q = 0; q < basis_of_face(e, face)->points; q++)
            e->area[face->patch] += e->measure[face->point + (size_t)q] = measure_at(e, face, q);
    for (int p = 0; p < e->views->patches.count; p++)
        e->surroundings[p] =
            surroundings_of(d, enclosure_of(&d->surfaces.item[e->views->surface[p]]));
    if (e->views->patches.share_too_wide > 0.2 && options.level >= 0 && !d->problem->wants_error)
        warn(&own->form.warnings, "patches_too_wide", "/model",
             "Some surfaces face each other across a gap that is far narrower than the patches "
             "that they are irradiated by, so radiation spreads "
             "too easily along it. That matters where their temperatures vary. Set report.error to "
             "see by how much.");
    return true;
}

void enclosures_free(enclosures *e) {
    view_factors_release(e->views);
}
