/* The preconditioners. Each is built on the host and applied by a back end, as a linear map. */
#pragma once

#include "host/support/fault.h"
#include "kernels/device_ops.h"

enum { COARSE_SPACES = 3 };

/* What a mesh knows of its smooth fields, for the first levels of algebraic multigrid. Each level
 * is a prolongator whose rows are the columns of the one before. */
typedef struct {
    int count;
    struct coarse_space {
        csr p;
        int columns;
    } level[COARSE_SPACES];
} coarse_spaces;

typedef struct {
    const coarse_spaces *coarse; /* may be NULL */
    backend *device;             /* NULL, or one with device_ops, which builds what it can */
    int threads;
    double memory;  /* bytes that the preconditioner may take */
    bool symmetric; /* whether the matrix is */
    double omega;   /* of SOR and SSOR */
    int fill;       /* of ILUT */
} precond_settings;

typedef struct {
    map_source map; /* applies M^-1; points into the storage below */
    double shift;   /* a factorization broke down, and this share of the diagonal was added */
    double *diagonal;
    grid_layout unshared;
    stencil stencil_factors;
    csr sparse_factors;
    multigrid *hierarchy;
    strip_multigrid *strip_hierarchy;
    algebraic *aggregates;
    element_factors elements;
} preconditioner;

/* The caller frees `m` whatever the outcome. Empty rows are dofs with no unknown. */
typedef bool precond_builder(map_source a, const precond_settings *settings, preconditioner *m,
                             fault *f);

#define FROM(kind) (1U << (kind))

typedef struct {
    const char *name, *title;
    precond_builder *build; /* NULL for the identity */
    unsigned sources;       /* the kinds of matrix that it is built from */
    int bytes_per_entry;    /* of the matrix in compressed rows, about */
    int bytes_per_dof;      /* of a stencil, when it is built from one; at most */
    bool needs_symmetry;    /* it is built from the symmetric part of a matrix that has more */
    bool nonsymmetric;      /* even when the matrix is symmetric */
    bool builds_on_device;  /* where there is one; the matrix then need not be on the host */
    bool in_float;
    bool is_triangular; /* it is applied by substitution, in the natural order */
    bool strong;        /* each iteration gains a large factor, whatever the size */
} precond_type;

/* Ends with NULL. */
extern const precond_type *const precond_types[];
extern const precond_type precond_none, precond_jacobi, precond_ssor, precond_ilu0, precond_ic0,
    precond_ilut, precond_cholesky, precond_multigrid, precond_amg, precond_ebe_crout,
    precond_ebe_cholesky, precond_ebe_marchuk, precond_ebe_gauss_seidel;

/* The triangle that SOR sweeps with. It is not for choosing. */
extern const precond_type precond_sor_sweep;

static inline bool precond_suits(const precond_type *type, map_kind kind) {
    return type->sources & FROM(kind);
}

/* Makes stencil_factors a copy of `a` in which no line repeats, as factors do not. */
bool copy_unshared(const stencil *a, preconditioner *m);

/* Then lets lines whose factors have settled to the same values, within rounding, share them. */
void share_settled_lines(preconditioner *m);

/* The factors of M', from those of M in compressed rows. */
bool transpose_factors(const csr *factors, preconditioner *m, fault *f);

/* A copy of `a` in which every row stores its diagonal, as factors must. An empty row gets a 1. */
bool copy_with_diagonal(csr *copy, const csr *a);

void preconditioner_free(preconditioner *m);
