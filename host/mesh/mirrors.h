/* Planes of symmetry. No heat crosses one, and radiation is mirrored in it. */
#pragma once

#include "host/mesh/domain.h"

/* Once the body is described. Refuses a plane that cuts it. */
bool place_mirrors(domain *d, symmetry_list planes, fault *f);

bool lies_on_mirror(const domain *d, const cell_list *faces, size_t k);

/* Takes the faces on those planes from the boundaries that have only what is left over. */
void clear_mirrors(domain *d);
