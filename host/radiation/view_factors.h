/* The view factors between the patches of a domain's enclosures, by counting rays. */
#pragma once

#include "host/radiation/patches.h"

/* A row has a column for each patch, and then one for the openings. */
typedef struct {
    patch_set patches;
    int *surface; /* by patch */
    double *area;
    float *direct; /* A_p F_pq. It is symmetric, and a row adds up to its area */
    float *noise;  /* what a row's two sets of rays differ by, which is about its error */
    uint64_t key;
    int owners;
} view_factors;

/* The last few geometries, for the runs of one document. Start with zeros. */
enum { CACHED_VIEWS = 5 };
typedef struct view_cache {
    view_factors *kept[CACHED_VIEWS]; /* the latest first */
} view_cache;

/* The same bits for any number of threads. NULL on a fault. */
view_factors *view_factors_of(const domain *d, struct view_options options, int threads, fault *f);
void view_factors_release(view_factors *v); /* takes NULL */
void view_cache_free(view_cache *cache);

static inline size_t view_entry(const view_factors *v, int from, int to) {
    return (size_t)from * ((size_t)v->patches.count + 1) + (size_t)to;
}
