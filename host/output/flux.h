/* The heat flux vector, -k grad T. A field keeps its conductivities as the document gave them, and
 * the flux is worked out when a file is written. */
#pragma once

#include "host/output/field.h"

/* False when memory is short. */
bool pack_conductivities(byte_list *packed, const domain *d);

/* Of a field that has `materials`, in the frame that was read. At each node it is the mean over the
 * cells there, weighted by their size. Free it with array_free. NULL when memory is short. */
point *flux_at_nodes(const saved_field *saved);
