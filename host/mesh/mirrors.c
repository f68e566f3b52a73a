#include "host/mesh/mirrors.h"

/* Of the body's size: decks often have only six digits. */
static const double same_plane = 2e-6;

static point point_of(coordinate_list at) {
    return (point){at.item[0], at.item[1], at.count > 2 ? at.item[2] : 0};
}

/* In a plane body, z is another name for y. */
static mirror mirror_of(const domain *d, const symmetry_plane *given) {
    double across[3] = {0}, at[3] = {0};
    const bool is_flat = d->dimension == 2 && !has_own_coordinates(&d->frame);
    for (int a = 0; a < 3; a++)
        if (!isnan(given->across[a])) {
            across[is_flat && a == 2 ? 1 : a] = 1;
            at[is_flat && a == 2 ? 1 : a] = given->across[a];
        }
    point normal = given->normal.count ? point_of(given->normal) : point_from(across),
          through = given->normal.count ? point_of(given->through) : point_from(at);
    normal = scaled_by(1 / length_of(normal), normal);
    if (d->frame.is_turned && (given->normal.count ? given->normal.count == 3 : !is_flat)) {
        normal = in_frame(&d->frame, add_scaled(d->frame.origin, 1, normal));
        through = in_frame(&d->frame, through);
    }
    return (mirror){normal, dot_product(normal, through)};
}

static value_range heights_above(const domain *d, mirror m) {
    const bounding_box box = bounds_of_body(d);
    value_range heights = {INFINITY, -INFINITY};
    for (size_t k = 0; k < (d->grid.patch ? 8 : d->mesh.points.count); k++) {
        const double height = dot_product(m.normal, d->grid.patch ? corner_of_box(box, (int)k)
                                                                  : d->mesh.points.item[k]) -
                              m.offset;
        heights = (value_range){fmin(heights.least, height), fmax(heights.greatest, height)};
    }
    return heights;
}

bool place_mirrors(domain *d, symmetry_list planes, fault *f) {
    for (size_t k = 0; k < planes.count; k++) {
        reader in = {.f = f, .pointer = "/model/symmetry"};
        const mirror m = mirror_of(d, &planes.item[k]);
        at_index(&in, k);
        if (!isfinite(m.offset))
            return COMPLAIN(at_key(&in, "normal"), "has no length.");
        if (d->dimension == 2 && fabs(m.normal.z) > same_plane)
            return COMPLAIN(&in, "must stand upright on the plane of this flat body.");
        if (d->axisymmetric && fabs(m.normal.x) > same_plane)
            return COMPLAIN(&in, "must lie across the axis of a body of revolution: give y.");
        const value_range heights = heights_above(d, m);
        if (fmin(-heights.least, heights.greatest) > same_plane * d->extent)
            return COMPLAIN(&in,
                            "cuts the body, which reaches %g m to one side of it and %g m to the "
                            "other. Model only one side.",
                            -heights.least, heights.greatest);
        const double side = heights.greatest > -heights.least ? 1 : -1;
        if (!LIST_PUSH(&d->mirrors, ((mirror){scaled_by(side, m.normal), side * m.offset})))
            return OUT_OF_MEMORY(f);
    }
    return true;
}

bool lies_on_mirror(const domain *d, const cell_list *faces, size_t k) {
    for (size_t n = 0; n < d->mirrors.count; n++) {
        const mirror *m = &d->mirrors.item[n];
        bool all = true;
        for (int i = 0; all && i < nodes_in(faces, k); i++)
            all =
                dot_product(m->normal, domain_node(d, (size_t)nodes_of(faces, k)[i])) - m->offset <=
                same_plane * d->extent;
        if (all)
            return true;
    }
    return false;
}

void clear_mirrors(domain *d) {
    cell_list *faces = &d->faces;
    size_t kept = 0;
    for (size_t k = 0; k < faces->cells.count; k++)
        if (!d->surfaces.item[faces->cells.item[k].tag].takes_rest || !lies_on_mirror(d, faces, k))
            faces->cells.item[kept++] = faces->cells.item[k];
    faces->cells.count = kept;
}
