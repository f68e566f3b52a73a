/* Patches: groups of neighbouring faces of one boundary, each of which is irradiated evenly. */
#pragma once

#include "host/radiation/scene.h"

/* The most that a level of 0 gives, and that any does. */
enum { USUAL_MOST_PATCHES = 2500, MOST_PATCHES = 5000 };

typedef struct {
    int count;
    int *first, *facet; /* the facets, patch after patch */
    int *of_face;       /* by face of the domain: its patch, or NOT_FOUND */
    bool is_coarser;    /* than the mesh */
    double
        share_too_wide; /* of the area: in patches that are far wider than the gap that they face */
} patch_set;

/* Each is false when memory is short. Free the set whatever the outcome. */

/* A patch for each smooth, connected piece of the boundaries that radiate. */
bool find_pieces(const scene *s, patch_set *out);
/* Those of the enclosures, split as finely as the options say. The scene is ready for rays. */
bool find_patches(const scene *s, struct view_options options, patch_set *out);
void patch_set_free(patch_set *set);

/* At least so many patches, if there are the faces for them; and never more than the second. */
double usual_patches(int dimension, int level);
int most_patches(int faces, int level);

static inline const surface *surface_of_patch(const scene *s, const patch_set *set, int patch) {
    return surface_of(s, &s->facets.item[set->facet[set->first[patch]]]);
}
