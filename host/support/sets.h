/* Disjoint sets of indices. An array of zeros has each in a set of its own. */
#pragma once

/* The least index of the set. */
static inline int set_of(int *back, int index) {
    while (back[index] > 0) { /* the distance back to an earlier member */
        back[index] += back[index - back[index]];
        index -= back[index];
    }
    return index;
}

static inline void join_sets(int *back, int a, int b) {
    a = set_of(back, a);
    b = set_of(back, b);
    back[a > b ? a : b] = a > b ? a - b : b - a;
}
