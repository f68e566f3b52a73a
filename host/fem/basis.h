/* An element at its quadrature points, as the element loop takes it. */
#pragma once

#include "host/fem/element.h"

/* Control volumes lie round the nodes of a grid's first-order cells. */
typedef enum { FINITE_ELEMENTS, CONTROL_VOLUME_CELLS, CONTROL_VOLUME_FACES } discretization;

/* Fills a zeroed basis. */
void tabulate_basis(element_type type, discretization kind, element_basis *b);
