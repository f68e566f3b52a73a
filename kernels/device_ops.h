/* What a back end with a memory of its own can do there, in the host's place. The host has its own
 * way to do each of these, and takes that where an operation says false. */
#pragma once

#include "kernels/backend.h"

struct aggregation;
struct semicoarsening;

/* A node above `floor_from` may fall to a quarter of its temperature, and none rise past `highest`.
 */
typedef struct {
    double floor_from, highest;
} step_limits;

static inline ON_EITHER_SIDE double clipped(step_limits limits, double from, double wanted) {
    const double lowest = from > limits.floor_from ? from / 4 : -HUGE_VAL;
    return wanted < lowest ? lowest : wanted > limits.highest ? limits.highest : wanted;
}

typedef struct {
    size_t first, count;
} dof_range;

/* How one level of algebraic multigrid is made. */
typedef struct {
    const csr *prolongator; /* or NULL, for that of the aggregates */
    const int *aggregate_of;
    int columns;
    double damping, scale;
    double most_products, most_entries; /* of  A P,  and of the coarse matrix */
} algebraic_step;

/* Any assembly may overwrite all but the last. */
typedef enum { HOST_FIELD, HOST_DATUM, HOST_RESIDUAL, HOST_LOAD, HOST_VECTORS } host_vector_role;

struct device_ops {
    /* Room for a vector on the host, which `store` and `fetch` reach with no copy on the way. It is
     * the back end's, and is not zeroed. NULL on failure. */
    double *(*host_vector)(backend *be, host_vector_role role);
    /* v = `value` in one or more ascending runs of dofs, and 0 elsewhere. */
    void (*fill)(backend *be, const dof_range *runs, size_t count, double value, vector v);

    /* As lay_out_rows does. Both sides then have the pattern. Free `rows` whatever the outcome. */
    bool (*lay_out_rows)(backend *be, const weak_form *form, row_allocator *allocate, csr *rows);
    /* As a back end's `assemble`, for a form that needs no function of the host's. The form's
     * arrays must outlive the back end. A matrix then stays on the device, where maps find it. */
    bool (*assemble)(backend *be, const weak_form *form, const assembly *pass, vector u,
                     vector datum, vector residual);
    /* Whether the device has such a matrix; and making the host's arrays hold it too. */
    bool (*holds)(backend *be, map_source a);
    void (*retrieve)(backend *be, map_source a);
    /* Of a matrix that it holds: whether a diagonal entry, or the sum of all entries, has moved by
     * more than a factor. With a factor of 0 it keeps them instead, for next time. */
    bool (*has_drifted)(backend *be, map_source a, double factor);

    /* As kernels/element_loop/bend.h does; and as `clipped`, telling whether that changed anything.
     */
    bool (*bend_step)(backend *be, const weak_form *form, vector from, vector to);
    bool (*clip_step)(backend *be, step_limits limits, vector from, vector to);

    /* As kernels/exchange.h does. The network's areas must outlive the back end, and `revision`
     * rise whenever they change. */
    void (*find_losses)(backend *be, const exchange_network *network, long revision,
                        const double *power, double *loss);

    /* The first levels of geometric multigrid. The host chooses each coarse grid from the strengths
     * and lays it out, and the device finds the numbers. The next map of a hierarchy takes over
     * what has been built. `strength` is by axis, and is lowered to what is found. */
    void (*begin_plane)(backend *be, const stencil *a);
    void (*measure_plane)(backend *be, float *const strength[2]);
    /* Unless `coarse` is NULL, the host receives the next level's matrix there, and goes on alone.
     */
    void (*coarsen_plane)(backend *be, const multigrid_level *level, const stencil *coarse);

    /* Likewise in a solid, where each coarse strip has a block of its own. `unknowns` receives the
     * lanes that each block has, as the step's coarse grid does. */
    void (*begin_solid)(backend *be, const strip_matrix *a, unsigned *unknowns);
    void (*measure_solid)(backend *be, float *const strength[3]);
    void (*coarsen_solid)(backend *be, const struct semicoarsening *step, bool is_smoothed);
    void (*fetch_solid)(backend *be, strip_block *blocks);

    /* The first levels of algebraic multigrid, for which the host founds the aggregates. The steps
     * are those of kernels/setup/aggregation.h, on the level at hand. `diagonal` is of the rows
     * that are not empty. */
    bool (*begin_algebraic)(backend *be, const csr *a, value_range *diagonal);
    void (*find_strong)(backend *be, double sign, double threshold, struct aggregation *groups);
    void (*find_nearest)(backend *be, double sign, const int *aggregate_of, int *choice);
    /* Returns the entries of the next level's matrix; or -1, and the host must take over. */
    int (*coarsen_algebraic)(backend *be, const algebraic_step *step);
    /* Into room for it: the pattern of the level at hand, or else its values. */
    void (*fetch_algebraic)(backend *be, csr *a, bool values);
};

static inline ON_EITHER_SIDE bool has_drifted(double kept, double value, double factor) {
    return (fabs(value) > factor * fabs(kept)) | (fabs(kept) > factor * fabs(value));
}
