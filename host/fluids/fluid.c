#include "host/fluids/fluid.h"

fluid_state state_of(const fluid *self, double temperature) {
    return self->type->state(
        self, fmin(fmax(temperature, self->coldest.temperature), self->hottest.temperature));
}

/* By two Gauss points in each of some pieces. */
double mean_specific_heat(const fluid *self, double from, double to) {
    const int pieces = 8;
    double sum = 0;
    for (int k = 0; k < pieces; k++)
        for (int side = -1; side <= 1; side += 2)
            sum += state_of(self, from + (to - from) * (k + 0.5 + side / sqrt(12)) / pieces)
                       .specific_heat;
    return sum / (2 * pieces);
}

const fluid_limit *limit_passed(const fluid *self, double temperature) {
    return temperature < self->coldest.temperature   ? &self->coldest
           : temperature > self->hottest.temperature ? &self->hottest
                                                     : NULL;
}
