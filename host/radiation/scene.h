/* A body as rays meet it: its whole outer surface in flat facets, and its planes of symmetry.
 *
 * A facet is a triangle in a solid. In a plane it is a segment, which stands for an endless strip
 * or for a cone. Coordinates are from an origin near the body, which keeps their digits. */
#pragma once

#include "host/mesh/box_tree.h"
#include "host/mesh/domain.h"

typedef struct {
    point corner[3], normal;
    double area;
    int face; /* the domain's that lies here, or NOT_FOUND. The facets of one are consecutive */
    int dof;  /* of one of its nodes */
} facet;

/* Consecutive segments in one line, which a ray is tried against as one; or a triangle. */
typedef struct {
    facet whole;
    int first, count;
} flat_run;

typedef struct {
    const domain *domain;
    point origin;
    bounding_box box;
    LIST(facet) facets;
    LIST(mirror) mirrors;
    LIST(flat_run) runs;
    box_tree tree;               /* of the runs */
    struct embree_scene *embree; /* in place of the tree, or NULL */
} scene;

/* False when memory is short. Free it whatever the outcome. */
bool scene_init(scene *s, const domain *d);
void scene_free(scene *s);

/* NULL where it has none. */
static inline const surface *surface_of(const scene *s, const facet *piece) {
    const domain *d = s->domain;
    return piece->face == NOT_FOUND ? NULL
                                    : &d->surfaces.item[d->faces.cells.item[piece->face].tag];
}
