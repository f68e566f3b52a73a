/* Film coefficients and pressure drops, from published correlations. */
#pragma once

#include "host/films/bank.h"
#include "host/fluids/fluid.h"
#include "host/support/warnings.h"

enum { USUAL_CORRELATION = -1, MOST_CORRELATIONS = 8 };

typedef struct {
    const fluid *fluid;
    double temperature, wall_temperature;
    double mass_flux; /* in the bore, or in front of the bank */
    int correlation;  /* as the names below are numbered, or USUAL_CORRELATION */
} stream;

typedef struct {
    fluid_state bulk;
    double h, reynolds, prandtl, nusselt;
    double velocity;      /* where the passage is narrowest */
    double pressure_drop; /* over the bank; or in a tube, over one metre */
    /* The drop grows by this times the rise of 1 / density, where its correlation says so. */
    double acceleration;
    const char *correlation, *friction; /* their names */
    struct {
        const char *name; /* NULL past the last */
        double h;
    } applicable[MOST_CORRELATIONS + 1];
} film_report;

/* Each is NULL past the last. */
const char *tube_correlation_name(int index);
const char *bank_correlation_name(int index);

/* `length` is infinite for a flow that is fully developed. `warnings` may be NULL. */
film_report film_in_tube(const stream *s, double bore, double length, warning_list *warnings);
film_report film_on_bank(const stream *s, const finned_bank *bank, warning_list *warnings);

/* The least or the greatest h of the correlations that apply, as a multiple of the film's own. */
static inline double extreme_share(const film_report *film, double (*extreme)(double, double)) {
    double share = 1;
    for (int k = 0; film->applicable[k].name; k++)
        share = extreme(share, film->applicable[k].h / film->h);
    return share;
}
