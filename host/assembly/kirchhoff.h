/* Steps in the Kirchhoff variable u(T), the integral of k over T.
 *
 * In one material, conduction is linear in u. A Newton step that changes u by k(T) dT, rather than
 * T by dT, is therefore nearly exact however k varies, and the same as the plain one when it is
 * small. */
#pragma once

#include "host/assembly/element.h"

/* Corrects the temperatures `to`, which plain steps reached from those of `now`, at the nodes whose
 * conductivity depends on temperature. `done` is scratch, by dof. */
void step_in_kirchhoff(const domain *d, const instant *now, double *to, bool *done);
