/* From what a document asks of the solver to what will run. */
#pragma once

#include "host/assembly/traits.h"
#include "host/mesh/domain.h"

typedef struct {
    solver_options options; /* with every `auto` and default filled in, the tolerance aside */
    solver_options asked;
    const precond_type *strong; /* for the error estimate, whatever was chosen */
    bool automatic;             /* neither method nor preconditioner was named */
    bool nonsymmetric;          /* the matrix will be, at least at times */
    bool by_elements;
    bool adapts;            /* as a thermal network's solver does */
    const char *sequential; /* why it cannot run on a GPU, or NULL */
} solver_choice;

/* Refuses a pairing that cannot work, and names one that can. */
bool choose_solver(const domain *d, const traits *kind, const solver_options *asked, int cores,
                   solver_choice *choice, warning_list *warnings, fault *f);

static inline method_shape shape_of(const solver_options *s) {
    const unsigned takes = s->method->takes;
    return (method_shape){(int)(takes & TAKES_RESTART ? s->restart
                                : takes & TAKES_PAIRS ? s->bfgs_vectors
                                                      : s->degree),
                          takes & TAKES_AUGMENT ? (int)s->augment : 0};
}

/* The bytes that a solve takes at its peak, a little above the truth. */
double memory_for(const domain *d, const traits *kind, const solver_choice *choice);
double preconditioner_bytes(const domain *d, const precond_type *type);

/* Whether a transient's guesses are projected, which takes some 40 vectors. A weak preconditioner
 * was named to be studied, and is left to show what it can do from the predictor. */
static inline bool keeps_basis(const domain *d, const traits *kind, const solver_choice *choice) {
    const analysis *a = &d->problem->analysis;
    return a->transient && a->theta != 0 && !a->implicit_explicit && !kind->nonlinear &&
           !kind->matrix_varies && choice->options.preconditioner->strong && d->nodes <= 4e6;
}

/* Of that memory, what any solve takes however small it is. */
static const double fixed_bytes = 32e6;
