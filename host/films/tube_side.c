/* Flow in a smooth round tube. Between laminar and turbulent flow, the Nusselt number and the
 * friction factor are straight lines in the Reynolds number. */
#include "host/films/film.h"
#include "host/films/ranges.h"

static const double end_of_laminar = 2300, start_of_friction = 4000, fully_turbulent = 1e4;
static const char flow_pointer[] = "/model/inside/flow";

/* Darcy's, by Filonenko (1954). */
static double turbulent_friction(double reynolds) {
    return pow(0.790 * log(reynolds) - 1.64, -2);
}

static double petukhov_form(double friction, double reynolds, double prandtl) {
    return friction / 8 * reynolds * prandtl /
           (1 + 12.7 * sqrt(friction / 8) * (pow(prandtl, 2.0 / 3) - 1));
}

/* Gnielinski (1976, 2013). */
static double gnielinski(double reynolds, double prandtl) {
    return petukhov_form(turbulent_friction(reynolds), reynolds - 1000, prandtl);
}

/* VDI Heat Atlas (2010), G1. */
static double vdi(double reynolds, double prandtl) {
    return petukhov_form(pow(1.8 * log10(reynolds) - 1.5, -2), reynolds, prandtl);
}

static const struct tube_correlation {
    const char *name;
    double (*turbulent)(double reynolds, double prandtl);
    double end_of_transition;
} correlations[] = {{"gnielinski", gnielinski, 4000}, {"vdi", vdi, 1e4}, {0}};

const char *tube_correlation_name(int index) {
    return correlations[index].name;
}

/* The mean over a length at one wall temperature, from the VDI Heat Atlas. */
static double laminar_nusselt(double graetz, double prandtl) {
    const double thermal = 1.615 * cbrt(graetz) - 0.7,
                 hydraulic = pow(2 / (1 + 22 * prandtl), 1.0 / 6) * sqrt(graetz);
    return cbrt(49.371 + pow(thermal, 3) + pow(hydraulic, 3));
}

static double blend(double laminar, double turbulent, double reynolds, double end) {
    const double share = fmin(fmax((reynolds - end_of_laminar) / (end - end_of_laminar), 0), 1);
    return laminar + share * (turbulent - laminar);
}

/* The properties at the wall differ from those of the bulk, which the two factors allow for. */
static double nusselt_by(const struct tube_correlation *c, const stream *s, const film_report *film,
                         double bore_to_length) {
    const double re = film->reynolds, pr = film->prandtl;
    const double of_liquid =
                     s->fluid->is_gas
                         ? 1
                         : pow(pr / prandtl_of(state_of(s->fluid, s->wall_temperature)), 0.11),
                 of_heated_gas = s->fluid->is_gas
                                     ? pow(fmin(s->temperature / s->wall_temperature, 1), 0.45)
                                     : 1;
    const double laminar = laminar_nusselt(fmin(re, end_of_laminar) * pr * bore_to_length, pr),
                 turbulent = c->turbulent(fmax(re, c->end_of_transition), pr) *
                             (1 + pow(bore_to_length, 2.0 / 3));
    return of_liquid * blend(laminar, of_heated_gas * turbulent, re, c->end_of_transition);
}

static void doubt(const film_report *film, warning_list *warnings) {
    static const valid_range ranges[] = {{REYNOLDS, 2300, 5e6}, {PRANDTL, 0.5, 2000}, {0}};
    if (film->reynolds <= end_of_laminar)
        return;
    warn_of_ranges(warnings, "Gnielinski's correlation", flow_pointer, ranges,
                   (double[PARAMETERS]){[REYNOLDS] = film->reynolds, [PRANDTL] = film->prandtl});
    if (film->reynolds < fully_turbulent)
        warn(
            warnings, "transitional_flow", flow_pointer,
            "The Reynolds number inside is %.0f. From %.0f to %.0f the flow is between laminar and "
            "turbulent, and its film coefficient is uncertain by 15%% or more.",
            film->reynolds, end_of_laminar, fully_turbulent);
}

film_report film_in_tube(const stream *s, double bore, double length, warning_list *warnings) {
    const fluid_state bulk = state_of(s->fluid, s->temperature);
    const int chosen = s->correlation == USUAL_CORRELATION ? 0 : s->correlation;
    const double re = s->mass_flux * bore / bulk.viscosity;
    const double friction =
        blend(64 / fmin(re, end_of_laminar), turbulent_friction(fmax(re, start_of_friction)), re,
              start_of_friction);
    film_report film = {.bulk = bulk,
                        .reynolds = re,
                        .prandtl = prandtl_of(bulk),
                        .velocity = s->mass_flux / bulk.density,
                        .pressure_drop =
                            friction / bore * s->mass_flux * s->mass_flux / (2 * bulk.density),
                        .correlation = correlations[chosen].name,
                        .friction = re <= end_of_laminar ? "poiseuille" : "filonenko"};
    for (int k = 0; correlations[k].name; k++) {
        film.applicable[k].name = correlations[k].name;
        film.applicable[k].h =
            nusselt_by(&correlations[k], s, &film, bore / length) * bulk.conductivity / bore;
    }
    film.h = film.applicable[chosen].h;
    film.nusselt = film.h * bore / bulk.conductivity;
    if (warnings)
        doubt(&film, warnings);
    return film;
}
