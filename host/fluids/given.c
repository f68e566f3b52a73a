/* A fluid whose properties the user gives. */
#include "host/fluids/fluid.h"

/* Its limits are those of its shortest table. */
static bool prepare(reader *in, fluid *self, double inlet) {
    range_error error = {0};
    self->coldest = (fluid_limit){0, NULL};
    self->hottest = (fluid_limit){INFINITY, NULL};
    for (int k = 0; k < FLUID_PROPERTIES; k++) {
        const varying *v = self->given[k].varies;
        (void)property_at(self->given[k], &(place){.temperature = inlet, .error = &error});
        if (!v || v->rows < 2)
            continue;
        self->coldest.temperature = fmax(self->coldest.temperature, v->at[0]);
        self->hottest.temperature = fmin(self->hottest.temperature, v->at[v->rows - 1]);
    }
    return in_range(&error, in->f);
}

static fluid_state state(const fluid *self, double temperature) {
    const place at = {.temperature = temperature};
    return (fluid_state){property_at(self->given[0], &at), property_at(self->given[1], &at),
                         property_at(self->given[2], &at), property_at(self->given[3], &at)};
}

const fluid_type fluid_given = {prepare, state};
