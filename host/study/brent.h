/* Brent's method for a root (1973), as a state that asks for one value at a time. */
#pragma once

typedef struct {
    double x, y;
} sample;

typedef struct {
    sample best, opposite, previous; /* the root lies between the first two */
    double step, step_before;
} root_search;

root_search begin_root_search(sample a, sample b);

/* Where to look next, by at least `least_step` from the best. */
double next_try(root_search *s, double least_step);
void note_try(root_search *s, sample found);
