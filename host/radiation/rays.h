/* Following rays through a scene. In a body of revolution they run in space, where y is along the
 * axis, and start in the plane z = 0. */
#pragma once

#include "host/radiation/scene.h"

typedef struct {
    point from, along;
} ray;

/* A ray is lost when it meets a facet from behind, as one does that starts under a contact. */
enum { RAY_ESCAPES = -1, RAY_IS_LOST = -2 };

/* Makes the scene ready. Many rays in a solid are worth loading Embree for. False when memory is
 * short. */
bool prepare_for_rays(scene *s, bool are_many);

/* The facet that it meets, or one of the above. The ray is left as it was after its last mirror,
 * and `length` receives how far it has gone. */
int follow_ray(const scene *s, ray *r, double *length);

/* From just outside a point of a facet. */
ray ray_from(const scene *s, const facet *piece, point at, point along);

/* In the plane of a body of revolution, where x is the radius. */
static inline point point_along(const scene *s, const ray *r, double t) {
    const point at = add_scaled(r->from, t, r->along);
    return s->domain->axisymmetric ? (point){sqrt(at.x * at.x + at.z * at.z), at.y, 0} : at;
}
