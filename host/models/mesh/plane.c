/* A flat mesh may be drawn in any plane. Its first axis is the nearest to x, or failing that to y.
 */
#include "host/models/mesh/mesh.h"

static const double flat = 1e-6;

/* From the first point, the one that is farthest across a line; or for no line, farthest of all. */
static point longest_arm(const cell_mesh *mesh, point line) {
    point longest = {0};
    for (size_t k = 0; k < mesh->points.count; k++) {
        point arm = difference(mesh->points.item[k], mesh->points.item[0]);
        arm = add_scaled(arm, -dot_product(arm, line), line);
        longest = dot_product(arm, arm) > dot_product(longest, longest) ? arm : longest;
    }
    return longest;
}

static point unit(point a) {
    return scaled_by(1 / length_of(a), a);
}

static point normal_of(const cell_mesh *mesh, point size, double extent) {
    if (size.y <= flat * extent || size.x <= flat * extent)
        return (point){size.x < size.y, size.x >= size.y, 0};
    const point along = unit(longest_arm(mesh, (point){0}));
    return unit(cross_product(along, longest_arm(mesh, along)));
}

static plane_frame frame_across(point normal, point on_plane) {
    const point nearest = fabs(normal.x) < 0.9 ? (point){1, 0, 0} : (point){0, 1, 0};
    const point first = unit(add_scaled(nearest, -dot_product(nearest, normal), normal)),
                second = cross_product(normal, first);
    return (plane_frame){
        .is_turned = true,
        .origin = scaled_by(dot_product(on_plane, normal), normal),
        .axis = {first, scaled_by(second.y + second.z < 0 ? -1 : 1, second), normal}};
}

static bool check_materials(const importer *in) {
    for (const material *m = in->d->materials; m < in->d->materials + in->d->material_count; m++) {
        const property *k = m->conductivity;
        if ((is_given(k[K_Z]) && !same_property(k[K_Z], k[K_Y])) || is_active(k[K_XZ]) ||
            is_active(k[K_YZ]))
            return COMPLAIN(
                at_key(at_key(&(reader){.f = in->f, .pointer = "/model/materials"}, m->name),
                       "conductivity"),
                "has entries for z, but the mesh is flat and lies in another plane than x-y. Give "
                "only x and y, for the plane's two axes.");
    }
    return true;
}

bool lay_flat(importer *in) {
    domain *d = in->d;
    point *points = d->mesh.points.item;
    const bounding_box box = box_round(points, d->mesh.points.count);
    const point size = difference(box.high, box.low);
    const double extent = longest_side(box);
    if (size.z > flat * extent)
        d->frame = frame_across(normal_of(&d->mesh, size, extent), points[0]);
    for (size_t k = 0; k < d->mesh.points.count; k++) {
        const point at = d->frame.is_turned ? in_frame(&d->frame, points[k])
                                            : (point){points[k].x, points[k].y, 0};
        if (!(fabs(at.z) <= 10 * flat * extent))
            return REFUSE(in->f, "/model/mesh",
                          "The mesh has no 3-D cells, so it must lie in a plane, but it does not. "
                          "It is only a solid's surface, or a shell. Mesh the volume (gmsh -3), "
                          "and put it in a physical group.");
        points[k] = (point){at.x, at.y, 0};
    }
    return !d->frame.is_turned ||
           (check_materials(in) && (!d->axisymmetric || !has_own_coordinates(&d->frame) ||
                                    REFUSE(in->f, "/model/mesh",
                                           "A body of revolution must be drawn in the x-y or the "
                                           "x-z plane, with x as its radius.")));
}
