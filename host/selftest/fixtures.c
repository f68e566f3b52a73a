#include "host/selftest/fixtures.h"

#include "host/mesh/tube.h"

double random_signed(uint64_t *state) {
    uint64_t bits = *state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return ((double)((bits ^ bits >> 31) >> 12) + 0.5) * 0x1p-51 - 1;
}

bool fixture_tube(struct tube_divisions cells, bool fixed_outside, grid_system *s) {
    const material steel = {{44, 44}}, oxide = {{0.5, 0.5}};
    const finned_tube tube = {
        .geometry = {0.015, 0.02, 0.0005, 0.04, 0.002, 0.01},
        .materials = {steel, oxide, steel},
        .inside = {NAN, NAN, {2000, 673.15}},
        .outside = {fixed_outside ? 873.15 : NAN, NAN, {fixed_outside ? NAN : 60, 873.15}},
        .mesh = {-1, cells},
    };
    body b = {0};
    *s = (grid_system){0};
    bool ok = tube_body(&tube, &b) && system_assemble(&b, 1, s);
    body_free(&b);
    return ok;
}

bool fixture_sparse(int rows, uint64_t seed, csr *a) {
    enum { REACH = 40 };
    if (!csr_init(a, rows, rows * (2 * REACH + 1)))
        return false;
    int count = 0;
    for (int i = 0; i < rows; i++) {
        double density = i % 97 == 5 ? 1 : 0.1 * fabs(random_signed(&seed)), sum = 0;
        int diagonal = 0;
        for (int j = i < REACH ? 0 : i - REACH; j <= i + REACH && j < rows; j++) {
            if (j != i && fabs(random_signed(&seed)) > density)
                continue;
            diagonal = j == i ? count : diagonal;
            a->column[count] = j;
            a->value[count] = random_signed(&seed);
            sum += fabs(a->value[count++]);
        }
        a->value[diagonal] = sum + 0.25;
        a->start[i + 1] = count;
    }
    return true;
}
