/* What a few rays tell of the surfaces that radiate, before anything is solved. */
#pragma once

#include "host/radiation/emission.h"

/* Of a completed domain. Adds its warnings, and refuses an enclosure that cannot be solved.
 * `faces` receives how many are in enclosures. */
bool survey_radiation(domain *d, int *faces, fault *f);

/* The condition that gives an enclosure's surroundings their temperature, or NULL. */
const radiation_condition *surroundings_of(const domain *d, const char *enclosure);

static inline const char *enclosure_of(const surface *s) {
    return s ? s->condition->radiation.enclosure : NULL;
}

bool share_enclosure(const surface *a, const surface *b);

/* For a patch of an enclosure with no surroundings, some of whose rays escape. Always false. */
bool refuse_leak(const scene *s, emitter rays, int count, fault *f);
