/* The one table of operations that the assembler and every Krylov method are written over.
 *
 * A back end is opened for vectors of one length. Its vectors, scalars and maps may live on a
 * device, and an operation may return before it has run: only those that involve host memory wait.
 * It owns all that it hands out until `close`. After a failure, which is kept in `failure`,
 * operations do nothing, so callers check once where they wait. */
#pragma once

#include "kernels/maps.h"
#include "kernels/scalars.h"
#include "kernels/weak_form.h"

#include <stdio.h>

typedef struct backend backend;
typedef struct vector_storage *vector;
typedef struct linear_map linear_map;
typedef struct device_ops device_ops; /* of kernels/device_ops.h */

enum { MAX_TERMS = 3, MAX_BATCH = 64 };

typedef struct {
    coefficient weight;
    vector v;
} term;

/* Dot products taken while a kernel writes its output y, in the same pass over memory. */
typedef struct {
    vector with;   /* or NULL */
    scalar cross;  /* receives with . y */
    scalar square; /* receives y . y, unless NO_SCALAR */
} fused_dots;

/* All but x start blocks. r_hat may be r. */
typedef struct {
    vector x, r_hat, r, u;
} polynomial_blocks;

typedef struct {
    double least, greatest;
} value_range;

typedef enum { NORM_EUCLIDEAN, NORM_MAX } norm_kind;

/* One iteration of a method, with the rule that ends the loop over it. Unless it is `stepwise`,
 * `body` must issue the same operations at every call and none that waits, since a back end may
 * record and replay them. */
typedef struct {
    void (*body)(void *context);
    void *context;
    vector residual;
    scalar residual_square; /* `body` leaves residual . residual here */
    norm_kind norm;
    double target, ceiling;
    bool stepwise;
} loop_rule;

typedef struct {
    int count; /* completed iterations */
    double norm[MAX_BATCH];
    /* Nothing runs after a halt. With HALT_BREAKDOWN one more iteration ran in part. */
    halt halted;
} batch;

typedef struct {
    const char *name;
    void (*close)(backend *be);

    /* `count` zero vectors in one block, reached by vector_at; NULL on failure. */
    vector (*vectors_new)(backend *be, int count);
    /* A vector that is the very memory at `host`, or on a device one of zeros. So only `store` is
     * sure to give it those values. NULL on failure. */
    vector (*share)(backend *be, double *host);
    void (*store)(backend *be, const double *host, vector v);
    void (*fetch)(backend *be, vector v, double *host);
    /* The entries of v at `count` dofs. */
    void (*pick)(backend *be, vector v, const int *dofs, int count, double *host);
    void (*put)(backend *be, const double *host, const int *dofs, int count, vector v);
    /* The source's arrays must outlive the map. NULL on failure. */
    linear_map *(*map_new)(backend *be, map_source source);
    /* After the values of a stencil, strips or compressed rows have been rewritten in place. */
    void (*map_refresh)(backend *be, linear_map *map, map_source source);
    void (*map_delete)(backend *be, linear_map *map); /* takes NULL */

    void (*assign)(backend *be, scalar to, coefficient value);
    void (*read)(backend *be, scalar first, int count, double *host);

    /* y = the sum of up to MAX_TERMS terms, among which y may be. */
    void (*combine)(backend *be, vector y, int count, const term *terms);
    void (*dot)(backend *be, vector x, vector y, scalar to);
    /* x += alpha d, r -= alpha q, with dots on the new r. d may be r. */
    void (*step)(backend *be, coefficient alpha, vector d, vector q, vector x, vector r,
                 fused_dots dots);
    /* y = map x, with dots on y. x is not y. */
    void (*apply)(backend *be, linear_map *map, vector x, vector y, fused_dots dots);
    /* The least and greatest entries into `first` and the scalar after it. Zeros are passed over,
     * as empty dofs; both are 0 when nothing else is there. */
    void (*extent)(backend *be, vector x, scalar first);

    /* Integrates a weak form at u, into `residual` or into the pass's matrix, on the host. Any
     * vector may be NULL, as kernels/weak_form.h says. */
    void (*assemble)(backend *be, const weak_form *form, const assembly *pass, vector u,
                     vector datum, vector residual);

    /* With v_0 .. v_count the vectors of a block from `first` on, the gamma_1 .. gamma_count that
     * minimise |v_0 - sum gamma_j v_j|, into the scalars from `gamma` on. count <= MAX_DEGREE. */
    void (*least_squares)(backend *be, vector first, int count, scalar gamma);
    /* With j from 1 to `count`, in one pass:  x += sum of gamma_j r^_(j-1),  r_0 -= sum of gamma_j
     * r_j and  u_0 -= sum of gamma_j u_j;  with both dots on the new r_0. */
    void (*polynomial_step)(backend *be, const polynomial_blocks *v, int count, scalar gamma,
                            fused_dots dots);

    /* host[j] = v_j . w, and y += sum of host[j] v_j, over `count` vectors of a block. */
    void (*project)(backend *be, vector first, int count, vector w, double *host);
    void (*accumulate)(backend *be, vector y, vector first, int count, const double *host);

    /* Starts a loop. `advance` then runs between 1 and `most` iterations at each call. */
    void (*loop)(backend *be, const loop_rule *rule);
    void (*advance)(backend *be, int most, batch *done);

    const device_ops *device; /* NULL where the host's memory is the back end's */
} backend_ops;

struct backend {
    const backend_ops *ops;
    size_t length;
    size_t stride; /* between the vectors of a block, in doubles */
    int most_threads;
    int threads;        /* may be set at any time, from 1 to most_threads */
    char failure[200];  /* empty until something fails */
    bool out_of_memory; /* the failure is a lack of the host's memory */
};

/* Where back ends of one kind come from. */
typedef struct {
    /* NULL when memory is short. */
    backend *(*open)(const void *context, size_t length, int threads);
    const void *context;
} backend_source;

static inline bool backend_failed(const backend *be) {
    return be->failure[0] != '\0';
}

static inline void backend_lacks_memory(backend *be) {
    be->out_of_memory |= !backend_failed(be);
    if (be->out_of_memory)
        (void)snprintf(be->failure, sizeof be->failure, "out of memory");
}

static inline vector vector_at(const backend *be, vector block, int index) {
    return (vector)((double *)block + (size_t)index * be->stride);
}

/* y = a x + b z */
static inline void vec_sum(backend *be, vector y, double a, vector x, double b, vector z) {
    const term terms[] = {{{a, {0, 0}, {0, 0}}, x}, {{b, {0, 0}, {0, 0}}, z}};
    be->ops->combine(be, y, 2, terms);
}

/* As `extent` gives it, and NaN after a failure. It waits, and overwrites PROBE. */
static inline value_range extent_of_vector(backend *be, vector x) {
    double range[2] = {NAN, NAN};
    be->ops->extent(be, x, PROBE);
    be->ops->read(be, PROBE, 2, range);
    const value_range found = {range[0], range[1]};
    return found;
}
