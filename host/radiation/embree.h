/* Rays among triangles, by Intel's Embree. It is large, so it is loaded only when it is needed. */
#pragma once

#include "host/radiation/rays.h"

/* NULL when the library is not there, or fails. */
struct embree_scene *embree_open(const scene *s);
void embree_close(struct embree_scene *e); /* takes NULL */

/* The first facet within `reach`, or NOT_FOUND. From any thread. */
int embree_first_facet(const struct embree_scene *e, const ray *r, double reach);
