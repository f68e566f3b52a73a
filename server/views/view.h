/* Fields and bodies made small enough to draw, as JSON text to be freed. NULL means out of memory.
 */
#pragma once

#include "server/views/raster.h"

enum { MOST_PIXELS_A_SIDE = 2048, MOST_LISTED_NODES = 2000 };

/* With no window, the whole body. A network or a vector is listed instead, thinned if it is long.
 */
char *view_to_json(const saved_field *saved, raster wanted);

/* A completed domain's materials and boundaries. */
char *preview_to_json(const domain *d);
