/* The table of terms. */
#pragma once

#include "kernels/physics/capacity.h"
#include "kernels/physics/conduction.h"
#include "kernels/physics/film.h"
#include "kernels/physics/radiation.h"
#include "kernels/physics/source.h"
#include "kernels/weak_form.h"

enum {
    GIVES_FLUX = 1,   /* rather than a value */
    IN_CELLS = 2,     /* so it is compiled for each shape of cell */
    ON_FACES = 4,     /* and likewise for each shape of face */
    NONSYMMETRIC = 8, /* even when no parameter depends on temperature */
    COUPLES_AXES = 16,
    ONE_PER_AXIS = 0, /* in place of a count of parameters */
};

/* Its kind, its function, the number of its parameters, and its flags. */
#define TERMS(ROW)                                                                                 \
    ROW(TERM_CONDUCTION, conduction, 1, GIVES_FLUX | IN_CELLS)                                     \
    ROW(TERM_ORTHOTROPIC_CONDUCTION, orthotropic_conduction, ONE_PER_AXIS, GIVES_FLUX | IN_CELLS)  \
    ROW(TERM_CROSS_CONDUCTION, cross_conduction, 3, GIVES_FLUX | COUPLES_AXES)                     \
    ROW(TERM_CAPACITY, capacity, 1, IN_CELLS)                                                      \
    ROW(TERM_ENTHALPY, enthalpy, 1, IN_CELLS)                                                      \
    ROW(TERM_SOURCE, source, 1, IN_CELLS | ON_FACES)                                               \
    ROW(TERM_FILM, film, 2, ON_FACES)                                                              \
    ROW(TERM_RADIATION, radiation, 2, ON_FACES)                                                    \
    ROW(TERM_ENCLOSURE, irradiated, 2, ON_FACES)                                                   \
    ROW(TERM_RADIATIVE_LINK, radiative_link, 1, GIVES_FLUX | NONSYMMETRIC)

#define KIND_OF(kind, function, parameters, flags) kind,
typedef enum { TERMS(KIND_OF) } term_kind;

LANEWISE unsigned term_flags(int kind) {
#define FLAGS_OF(own, function, parameters, flags) kind == (own) ? (unsigned)(flags):
    return TERMS(FLAGS_OF) 0;
}

/* Whether heat enters or leaves the body by a term. */
LANEWISE bool is_load(const weak_term *t) {
    return t->group == GROUP_FLOW && !(term_flags(t->kind) & GIVES_FLUX);
}
