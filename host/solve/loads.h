/* What the time steps must know of the loads, so that none slips between them. */
#pragma once

#include "host/assembly/traits.h"
#include "host/physics/load_history.h"

typedef struct {
    load_history history;
    bool is_heat;
    bool is_too_brief;     /* for the steps that were given */
    double taken, pending; /* its integral, as the stages that stand and those at hand have it */
} timed_load;

/* Zero-initialise one. */
typedef struct {
    LIST(timed_load) loads;
    number_list jumps,
        landings; /* ascending. Steps end at each landing, and those hold the jumps */
    double end_time;
} load_set;

/* `temperatures` are those that the body is likely to have. False when memory is short. */
bool loads_init(load_set *set, const domain *d, interval temperatures, warning_list *warnings);
void loads_free(load_set *set);

/* The jump at which a step of dt ends, or NaN. */
double jump_at(const load_set *set, double time, double dt);

/* Shortens a step until it follows every load. */
double step_for_loads(const load_set *set, double time, double dt);
/* Whether a step that was given would lose some load. */
bool loses_load(const load_set *set, double time, double dt);

void take_loads(load_set *set, double time, double weight);
void settle_loads(load_set *set, bool step_stands);
/* Warns of each heat load that the steps up to the end have not put in. */
void check_loads_taken(const load_set *set, warning_list *warnings);
