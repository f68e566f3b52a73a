/* The flows, as a document gives them. */
#include "host/models/tube/tube.h"
#include "host/problem/fields.h"

const char *const side_names[] = {"inside", "outside"};

static const double atmosphere = 101325;

static bool read_correlation(reader *in, const field *spec, const cJSON *value, void *target) {
    *(int *)target = USUAL_CORRELATION;
    return !value || read_choice(in, spec, value, target);
}

#define FLOW(member, reader) KEY(#member, reader, offsetof(tube_flow, member))
/* clang-format off */
#define FLOW_FIELDS \
    {FLOW(fluid, read_either), .about = "a fluid's name, its composition, or its properties", \
     .required = true, .item = &a_fluid_by_keys, .otherwise = &a_fluid_by_name}, \
    {FLOW(temperature, read_quantity), .about = "its temperature; in a rating, where it enters", \
     .required = true, .kind = &quantity_temperature, .least = 1, .most = 1e4}, \
    {FLOW(pressure, read_quantity), .about = "its absolute pressure; 1 atm by default", \
     .kind = &quantity_pressure, .least = 1, .most = 1e10}
/* clang-format on */
#define A_MASS_FLOW .kind = &quantity_mass_flow, .least = 1e-12, .most = 1e6
#define A_VELOCITY .kind = &quantity_velocity, .least = 1e-9, .most = 1e4

static const field inner_flow_fields[] = {
    FLOW_FIELDS,
    {FLOW(mass_flow, read_quantity), .about = "the flow in one tube", A_MASS_FLOW},
    {FLOW(velocity, read_quantity), .about = "the mean velocity in the bore", A_VELOCITY},
    {FLOW(length, read_quantity), .about = "the heated length of a straight tube", A_LENGTH},
    {FLOW(correlation, read_correlation), .about = "for the film coefficient",
     .option = tube_correlation_name},
    {0},
};

static const field outer_flow_fields[] = {
    FLOW_FIELDS,
    {FLOW(mass_flow, read_quantity), .about = "the flow through the whole coil of a rating",
     A_MASS_FLOW},
    {FLOW(velocity, read_quantity), .about = "the velocity in front of the bank", A_VELOCITY},
    {FLOW(correlation, read_correlation), .about = "for the film coefficient",
     .option = bank_correlation_name},
    {0},
};

static bool check_flow(reader *in, void *target) {
    tube_flow *flow = target;
    if (isnan(flow->mass_flow) == isnan(flow->velocity))
        return COMPLAIN(in, "needs either mass_flow or velocity%s.",
                        isnan(flow->velocity) ? "" : ", not both");
    flow->fluid.pressure = isnan(flow->pressure) ? atmosphere : flow->pressure;
    flow->fluid.highest_pressure = INFINITY;
    return flow->fluid.type->prepare(in, &flow->fluid, flow->temperature);
}

#define A_FLOW                                                                                     \
    KEY("flow", read_object, offsetof(tube_side, flow)),                                           \
        .check = check_flow,                                                                       \
        .about = "a flow that gives the film coefficient, in place of convection"

const field inside_fields[] = {CONDITION_FIELDS, {A_FLOW, .members = inner_flow_fields}, {0}};
const field outside_fields[] = {CONDITION_FIELDS, {A_FLOW, .members = outer_flow_fields}, {0}};

bool check_tube_side(reader *in, void *target) {
    tube_side *side = target;
    const condition *c = &side->condition;
    if (!has_flow(side))
        return check_condition(in, &side->condition);
    return !(is_given(c->temperature) || is_given(c->convection.coefficient)) ||
           COMPLAIN(at_key(in, "flow"),
                    "takes the place of convection or a fixed temperature. Give only one of them.");
}

static bool check_outer_flow(const problem *p, fault *f) {
    const finned_tube *tube = p->model;
    if (tube->bank.rows < 0)
        return REFUSE(
            f, "/model/bank",
            "model.bank is missing: a flow outside needs the bank's layout, pitches and rows.");
    if (tube_half_gap(&tube->geometry) == 0)
        return REFUSE(f, "/model/outside/flow",
                      "The fins touch each other, and the correlations are for finned tubes. Give "
                      "convection instead.");
    return isnan(tube->side[OUTSIDE].flow.mass_flow) || p->study.rating.present ||
           REFUSE(f, "/model/outside/flow/mass_flow",
                  "model.outside.flow.mass_flow is that of a whole coil, and so needs a rating. "
                  "Give the "
                  "velocity in front of the bank.");
}

/* A fin that tapers counts with its mean thickness. */
static finned_bank bank_of(const finned_tube *tube) {
    const struct tube_geometry *g = &tube->geometry;
    finned_bank b = {.shape = g->fin_shape,
                     .layout = tube->bank.layout,
                     .rows = (double)tube->bank.rows,
                     .transverse_pitch = tube->bank.transverse_pitch,
                     .longitudinal_pitch = tube->bank.longitudinal_pitch,
                     .diameter = 2 * g->outer_radius,
                     .fin_diameter = 2 * g->fin_radius,
                     .fin_thickness = (g->fin_thickness + g->fin_tip_thickness) / 2,
                     .fin_pitch = g->fin_pitch,
                     .segment_width = g->segment_width,
                     .segment_height = g->segment_height};
    measure_bank(&b);
    return b;
}

/* The metal lies nearer to the fluid inside, whose film is the better one. */
pitch_state inlet_state(const finned_tube *tube) {
    const double inner = tube->side[INSIDE].flow.temperature,
                 outer = tube->side[OUTSIDE].flow.temperature;
    const double from = isnan(inner) ? outer : inner, to = isnan(outer) ? inner : outer;
    return (pitch_state){{inner, outer}, {from, from + 0.3 * (to - from)}, 1};
}

static void doubt_state(const tube_flow *flow, int side, warning_list *warnings) {
    const fluid *own = &flow->fluid;
    char pointer[64];
    text_format(pointer, sizeof pointer, "/model/%s/flow/pressure", side_names[side]);
    if (own->type == &fluid_water && own->is_gas && isnan(flow->pressure))
        warn(warnings, "water_is_steam", pointer,
             "The water %s has no pressure, so it is at 1 atm, and at %g K it is steam. Give its "
             "pressure.",
             side_names[side], flow->temperature);
    if (own->pressure > own->highest_pressure)
        warn(warnings, "fluid_out_of_range", pointer,
             "The %s %s is at %g Pa, but is taken as an ideal gas, which holds to about %.3g Pa. "
             "Give its "
             "properties as tables.",
             own->name, side_names[side], own->pressure, own->highest_pressure);
}

static bool start_flow(finned_tube *tube, int side, double area, fault *f) {
    tube_flow *flow = &tube->side[side].flow;
    if (!has_flow(&tube->side[side]))
        return true;
    flow->mass_flux = isnan(flow->velocity)
                          ? flow->mass_flow / area
                          : flow->velocity * state_of(&flow->fluid, flow->temperature).density;
    doubt_state(flow, side, &tube->warnings);
    return check_phase(tube, side, flow->temperature, "as it is given", &tube->warnings, f);
}

/* All the heat must pass from one fluid to the other. */
static bool check_rating(const problem *p, fault *f) {
    const finned_tube *tube = p->model;
    const condition *bore = &tube->side[INSIDE].condition;
    if (!has_flow(&tube->side[OUTSIDE]))
        return REFUSE(f, "/model/outside/flow",
                      "model.outside.flow is missing: a rating needs the flow across the bank.");
    if (!has_flow(&tube->side[INSIDE]) && isnan(bore->temperature.constant) &&
        !(bore->convection.coefficient.constant > 0 && !bore->convection.temperature.varies))
        return REFUSE(f, "/model/inside",
                      "A rating needs a flow inside; or for a fluid that boils or condenses, "
                      "convection with a "
                      "constant h and temperature.");
    for (int k = 0; k < SIDES; k++) {
        const condition *c = &tube->side[k].condition;
        if (condition_adds_heat(c) || is_active(c->radiation.emissivity))
            return COMPLAIN(at_key(&(reader){.f = f, .pointer = "/model"}, side_names[k]),
                            "has radiation or a load, but in a rating heat passes only between the "
                            "two fluids.");
    }
    for (const material *m = tube->materials; m < tube->materials + TUBE_MATERIALS; m++)
        if (is_active(m->heat_source) || is_active(m->power))
            return COMPLAIN(
                at_key(&(reader){.f = f, .pointer = "/model/materials"}, m->name),
                "releases heat, but in a rating heat passes only between the two fluids.");
    if (!isnan(tube->side[INSIDE].flow.length))
        return REFUSE(f, "/model/inside/flow/length",
                      "model.inside.flow.length must be left out: the rating has the length.");
    return p->study.rating.passes <= tube->bank.rows ||
           REFUSE(f, p->study.type == STUDY_RATING ? "/study/passes" : "/study/rating/passes",
                  "There are %ld passes, but the bank has only %ld rows, and a pass takes at least "
                  "one.",
                  p->study.rating.passes, tube->bank.rows);
}

bool start_flows(reader *in, problem *p) {
    finned_tube *tube = p->model;
    const coil *rated = &p->study.rating;
    const bool has_outer = has_flow(&tube->side[OUTSIDE]);
    if ((has_outer && !check_outer_flow(p, in->f)) || (rated->present && !check_rating(p, in->f)))
        return false;
    if (has_outer)
        tube->measured = bank_of(tube);
    if (rated->present)
        tube->side[INSIDE].flow.length = rated->length;
    const double bore = M_PI * pow(tube->geometry.inner_radius, 2),
                 face = (double)rated->tubes_per_row * rated->length * tube->bank.transverse_pitch;
    const pitch_state first = inlet_state(tube);
    if (!start_flow(tube, INSIDE, bore, in->f) || !start_flow(tube, OUTSIDE, face, in->f))
        return false;
    tube->warnings_of_fluids = tube->warnings.count;
    return set_films(tube, &first, &tube->warnings, in->f);
}
