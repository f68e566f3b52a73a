/* The rays that a patch sends out: evenly over its area, and by Lambert's law over the directions.
 * They are points of Sobol's sequence, which leave far less noise than random ones. */
#pragma once

#include "host/radiation/patches.h"
#include "host/radiation/rays.h"

typedef struct {
    const scene *scene;
    const int *facet, *last; /* the one at hand, and the last */
    double passed;           /* the area of the facets before it */
    double share, jitter;    /* the area that a ray stands for, and where in that it starts */
    uint32_t sent, digits[3], direction[3][32];
} emitter;

/* For a count that is a power of two. Different seeds give independent sets. */
emitter emitter_of(const scene *s, const patch_set *patches, int patch, int count, uint64_t seed);
ray next_ray(emitter *e);
