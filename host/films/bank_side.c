/* Flow across a bank of finned tubes. The default correlations go by the geometry alone, so that
 * they are the same in every row. */
#include "host/films/correlation.h"
#include "host/films/film.h"

/* Each in the order of preference. */
static const bank_correlation *const correlations[] = {&correlation_esdu,
                                                       &correlation_briggs_young,
                                                       &correlation_wang,
                                                       &correlation_escoa,
                                                       &correlation_vdi,
                                                       &correlation_escoa_1979,
                                                       NULL};
static const friction_correlation *const frictions[] = {&friction_esdu, &friction_wang,
                                                        &friction_escoa, NULL};
_Static_assert(sizeof correlations / sizeof(void *) <= MOST_CORRELATIONS, "each may apply");

static const char flow_pointer[] = "/model/outside/flow";

const char *bank_correlation_name(int index) {
    return correlations[index] ? correlations[index]->name : NULL;
}

/* The first whose ranges hold the bank, or else the last. */
static const bank_correlation *usual_correlation(unsigned kind, const double *value) {
    const bank_correlation *last = &correlation_vdi;
    for (const bank_correlation *const *c = correlations; *c; c++) {
        if (!((*c)->usual_for & kind))
            continue;
        last = *c;
        if (fits_geometry(last->ranges, value) &&
            (!last->friction || fits_geometry(last->friction->ranges, value)))
            break;
    }
    return last;
}

static const friction_correlation *usual_friction(unsigned kind, const double *value) {
    const friction_correlation *last = &friction_escoa;
    for (const friction_correlation *const *c = frictions; *c; c++) {
        if (!((*c)->suits & kind))
            continue;
        last = *c;
        if (fits_geometry(last->ranges, value))
            break;
    }
    return last;
}

static void doubt(const finned_bank *b, const char *title, unsigned suits,
                  const valid_range *ranges, const double *value, warning_list *warnings) {
    if (!(suits & BANKS(b->layout, b->shape)))
        warn(warnings, "correlation_unsuited", flow_pointer,
             "This bank is %s, with %s fins, and %s is not meant for that. Its figure is only a "
             "guess.",
             b->layout == STAGGERED ? "staggered" : "in line",
             (const char *[]){"annular", "serrated", "plate"}[b->shape], title);
    else
        warn_of_ranges(warnings, title, flow_pointer, ranges, value);
}

/* The chosen one, and those that are meant for such a bank. */
static void list_applicable(const finned_bank *b, const cross_flow *flow,
                            const bank_correlation *chosen, const double *value,
                            film_report *film) {
    int count = 0;
    for (const bank_correlation *const *c = correlations; *c; c++) {
        const double h = film->h * (*c)->nusselt(b, flow) / film->nusselt;
        if (*c == chosen || ((*c)->suits & BANKS(b->layout, b->shape) && h > 0 &&
                             covers_geometry((*c)->ranges, value))) {
            film->applicable[count].name = (*c)->name;
            film->applicable[count++].h = h;
        }
    }
}

film_report film_on_bank(const stream *s, const finned_bank *b, warning_list *warnings) {
    const fluid_state bulk = state_of(s->fluid, s->temperature);
    const double openness = b->narrowest_gap / b->transverse_pitch, flux = s->mass_flux / openness;
    const cross_flow flow = {.reynolds = flux * b->diameter / bulk.viscosity,
                             .prandtl = prandtl_of(bulk),
                             .wall_prandtl = prandtl_of(state_of(s->fluid, s->wall_temperature)),
                             .temperature_ratio = s->temperature / s->wall_temperature};
    const double value[PARAMETERS] = {
        [REYNOLDS] = flow.reynolds,
        [PRANDTL] = flow.prandtl,
        [TUBE_DIAMETER] = 1e3 * b->diameter,
        [FIN_HEIGHT] = 1e3 * b->fin_height,
        [FIN_THICKNESS] = 1e3 * b->fin_thickness,
        [FIN_PITCH] = 1e3 * b->fin_pitch,
        [TRANSVERSE_PITCH] = 1e3 * b->transverse_pitch,
        [LONGITUDINAL_PITCH] = 1e3 * b->longitudinal_pitch,
        [GAP_TO_HEIGHT] = b->fin_gap / b->fin_height,
        [PITCH_RATIO] = b->transverse_pitch / b->longitudinal_pitch,
        [DIAMETER_RATIO] = b->fin_diameter / b->diameter,
        [AREA_RATIO] = b->area_ratio,
    };
    const unsigned kind = BANKS(b->layout, b->shape);
    const bank_correlation *heat = s->correlation == USUAL_CORRELATION
                                       ? usual_correlation(kind, value)
                                       : correlations[s->correlation];
    const friction_correlation *drag = heat->friction && heat->friction->suits & kind
                                           ? heat->friction
                                           : usual_friction(kind, value);
    film_report film = {
        .bulk = bulk,
        .reynolds = flow.reynolds,
        .prandtl = flow.prandtl,
        .nusselt = heat->nusselt(b, &flow),
        .velocity = flux / bulk.density,
        .pressure_drop = drag->loss(b, flow.reynolds) * flux * flux / (2 * bulk.density),
        .acceleration = drag->counts_acceleration ? (1 + openness * openness) / 2 * flux * flux : 0,
        .correlation = heat->name,
        .friction = drag->name};
    film.h = film.nusselt * bulk.conductivity / b->diameter;
    list_applicable(b, &flow, heat, value, &film);
    if (warnings) {
        doubt(b, heat->title, heat->suits, heat->ranges, value, warnings);
        doubt(b, drag->title, drag->suits, drag->ranges, value, warnings);
    }
    return film;
}
