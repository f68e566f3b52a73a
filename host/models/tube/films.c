/* From the flows to the conditions on the tube, and what they leave in doubt. */
#include "host/models/tube/tube.h"

static const char *const flow_pointers[] = {"/model/inside/flow", "/model/outside/flow"};

/* The fluid touches the deposit, where there is one. */
static double wetted_temperature(const tube_side *side, double bulk, double metal) {
    const double h = side->flow.film.h;
    return h > 0 ? bulk + (metal - bulk) * in_series(h, side->condition.fouling) / h : metal;
}

static bool set_film(finned_tube *tube, int which, const pitch_state *at, warning_list *warnings,
                     fault *f) {
    tube_side *side = &tube->side[which];
    tube_flow *flow = &side->flow;
    const stream s = {.fluid = &flow->fluid,
                      .temperature = at->fluid[which],
                      .wall_temperature =
                          wetted_temperature(side, at->fluid[which], at->metal[which]),
                      .mass_flux = flow->mass_flux * (which == INSIDE ? at->flow_share : 1),
                      .correlation = flow->correlation};
    flow->film = which == OUTSIDE
                     ? film_on_bank(&s, &tube->measured, warnings)
                     : film_in_tube(&s, 2 * tube->geometry.inner_radius,
                                    isnan(flow->length) ? INFINITY : flow->length, warnings);
    side->condition.convection =
        (film_condition){{.constant = in_series(flow->film.h, side->condition.fouling)},
                         {.constant = s.temperature}};
    return (flow->film.h > 0 && flow->film.h < 1e15) ||
           REFUSE(f, flow_pointers[which],
                  "The correlation %s gives no film coefficient %s, at a Reynolds number of %.3g "
                  "and a Prandtl "
                  "number of %.3g. Check the fluid's properties from %g to %g K, or take another "
                  "correlation.",
                  flow->film.correlation, side_names[which], flow->film.reynolds,
                  flow->film.prandtl, s.temperature, s.wall_temperature);
}

bool set_films(finned_tube *tube, const pitch_state *at, warning_list *warnings, fault *f) {
    for (int side = 0; side < SIDES; side++)
        if (has_flow(&tube->side[side]) && !set_film(tube, side, at, warnings, f))
            return false;
    return true;
}

bool check_phase(const finned_tube *tube, int side, double temperature, const char *where,
                 warning_list *warnings, fault *f) {
    const fluid *own = &tube->side[side].flow.fluid;
    const fluid_limit *limit = own->type ? limit_passed(own, temperature) : NULL;
    if (!limit)
        return true;
    if (limit->change)
        return REFUSE(f, flow_pointers[side],
                      "The %s %s would %s: it is at %.5g K %s, and at %g Pa that begins at %.5g K. "
                      "The correlations "
                      "are for one phase.",
                      own->name, side_names[side], limit->change, temperature, where, own->pressure,
                      limit->temperature);
    if (own->type != &fluid_given)
        return REFUSE(f, flow_pointers[side],
                      "The %s %s is at %.5g K %s, but its equations cover only the range from %.5g "
                      "to %.5g K. Give its "
                      "properties as tables.",
                      own->name, side_names[side], temperature, where, own->coldest.temperature,
                      own->hottest.temperature);
    warn(warnings, "fluid_out_of_range", flow_pointers[side],
         "The fluid %s is at %.5g K %s, past the end of its table at %.5g K. The properties there "
         "are taken.",
         side_names[side], temperature, where, limit->temperature);
    return true;
}

void doubt_wall(const finned_tube *tube, int side, double bulk, double metal,
                warning_list *warnings) {
    const fluid *own = &tube->side[side].flow.fluid;
    const double wall = wetted_temperature(&tube->side[side], bulk, metal);
    const fluid_limit *limit = own->type ? limit_passed(own, wall) : NULL;
    if (limit && limit->change)
        warn(warnings, "phase_change_at_wall", flow_pointers[side],
             "The %s %s may %s at the wall, which reaches %.5g K; at %g Pa that begins at %.5g K. "
             "The film "
             "coefficient is for one phase, and counts no latent heat.",
             own->name, side_names[side], limit->change, wall, own->pressure, limit->temperature);
    else if (limit && own->type != &fluid_given && !own->is_gas)
        warn(warnings, "fluid_out_of_range", flow_pointers[side],
             "The wall %s reaches %.5g K, but the equations of the %s end at %.5g K. It may %s "
             "there.",
             side_names[side], wall, own->name, limit->temperature,
             wall > bulk ? "boil" : "freeze");
}

void doubt_pressure_drop(const finned_tube *tube, int side, double drop, warning_list *warnings) {
    const fluid *own = &tube->side[side].flow.fluid;
    if (own->is_gas && drop > 0.1 * own->pressure)
        warn(warnings, "large_pressure_drop", flow_pointers[side],
             "The pressure of the %s %s falls by %.3g Pa of its %g Pa, but its properties are all "
             "taken where it "
             "enters. Lower the flow, or give the mean pressure.",
             own->name, side_names[side], drop, own->pressure);
}
