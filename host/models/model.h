/* What a kind of model is. Each has a folder here, and a row in models.c. */
#pragma once

#include "host/assembly/system.h"
#include "host/support/json.h"

enum { MAX_OWN_FIGURES = 8 };

/* Figures that only one kind of model has, as a member of the result. */
typedef struct {
    const char *name; /* NULL when there are none */
    struct {
        const char *name; /* NULL past the last */
        double value;
    } figure[MAX_OWN_FIGURES + 1];
} figure_group;

typedef struct {
    model_schema schema;

    /* The two steps of host/mesh/domain.h. */
    bool (*describe)(const problem *p, domain *d, fault *f);
    bool (*complete)(domain *d, fault *f);
    const system_ops *equations;

    /* Each of these may be NULL. */
    void (*release)(void *own);                  /* frees the domain's `own` */
    void (*inspect)(const domain *d, traits *t); /* adds what its properties do not tell */
    figure_group (*measure)(const domain *d, const double *temperature, const surface_flow *flows,
                            double time);
    void (*report)(const domain *d, const double *heat_flow, json root); /* adds to the result */

    /* A body past this size, in metres, is more likely in millimetres; and what to do then. */
    double huge_extent;
    const char *scale_advice;
} model_type;

#define HUGE_BODY .huge_extent = 50
#define ADVISE_UNITS .scale_advice = "write them with their unit, as \"15 mm\""

/* Each starts a model_type. Ends with NULL. */
extern const model_schema *const model_schemas[];

static inline const model_type *model_of(const domain *d) {
    return (const model_type *)d->problem->schema;
}

/* Refuses what a body of these coordinates cannot have. */
bool check_for_dimension(const domain *d, fault *f);

traits traits_of_model(const domain *d);

/* Describes the problem's model, and finds its traits. Release the domain whatever the outcome. */
bool model_describe(const problem *p, double memory, domain *d, traits *kind, fault *f);
void model_release(domain *d);
