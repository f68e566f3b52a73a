/* The second-order peridynamic differential operator (Madenci, Barut and Futch, 2016), with the
 * cubic weight of Kim, Jin and Hong (2024).
 *
 * A node fits a quadratic to the temperatures within its horizon by weighted least squares, and its
 * row is the Laplacian of that fit. Where it lacks a face neighbour, the fit is held to a zero
 * normal derivative half a spacing out: without that, nothing makes a free face insulated.
 * Nodes with the same neighbourhood share a row, which is computed once. */
#include "host/models/peridynamic/peridynamic.h"
#include "host/support/lookup.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_REACH = 7, MOST_SIDE = 2 * MOST_REACH + 1, TERMS = 9 };

/* Bit dx + reach of row (dz + reach) side + dy + reach tells whether that neighbour is there. */
typedef uint16_t neighbour_row;
typedef neighbour_row neighbourhood[MOST_SIDE * MOST_SIDE];

typedef struct {
    const domain *d;
    int reach, side;
    neighbourhood in_horizon;
    neighbour_row *window; /* by dof: the nodes within reach along x */
    neighbour_row *uncut; /* by column, `side` rows: the bonds that no crack crosses. May be NULL */
    LIST(int) example;    /* a dof of each pattern */
} builder;

static void neighbours_of(const builder *b, int dof, neighbour_row *rows) {
    const lattice *l = &b->d->lattice;
    const int index = dof - LATTICE_MARGIN, layer = l->size[0] * l->size[1], column = index % layer;
    const int j = column / l->size[0], k = index / layer;
    for (int dz = -b->reach, at = 0; dz <= b->reach; dz++)
        for (int dy = -b->reach; dy <= b->reach; dy++, at++) {
            const bool inside =
                j + dy >= 0 && j + dy < l->size[1] && k + dz >= 0 && k + dz < l->size[2];
            rows[at] =
                inside ? b->window[dof + dy * l->size[0] + dz * layer] & b->in_horizon[at] : 0;
            if (b->uncut)
                rows[at] &= b->uncut[(size_t)column * (size_t)b->side + (size_t)(dy + b->reach)];
        }
}

static size_t neighbourhood_bytes(const builder *b) {
    return (size_t)(b->side * b->side) * sizeof(neighbour_row);
}

static void survey_column(builder *b, int i, int j) {
    const lattice *l = &b->d->lattice;
    for (int k = 0; k < l->size[2]; k++)
        for (int bit = 0; bit < b->side; bit++)
            b->window[lattice_dof(l, i, j, k)] |=
                (neighbour_row)(lattice_has(l, i + bit - b->reach, j, k) << bit);
    for (int bond = 0; b->uncut && bond < b->side * b->side; bond++) {
        const point far =
            lattice_column(l, i + bond % b->side - b->reach, j + bond / b->side - b->reach);
        const bool whole = !crack_between(b->d->problem->model, lattice_column(l, i, j), far);
        b->uncut[((size_t)j * (size_t)l->size[0] + (size_t)i) * (size_t)b->side +
                 (size_t)(bond / b->side)] |= (neighbour_row)(whole << bond % b->side);
    }
}

typedef struct {
    const builder *b;
    int dof;
} wanted_node;

static bool same_neighbours(const void *wanted, int pattern) {
    const wanted_node *w = wanted;
    neighbourhood own, other;
    neighbours_of(w->b, w->dof, own);
    neighbours_of(w->b, w->b->example.item[pattern], other);
    return memcmp(own, other, neighbourhood_bytes(w->b)) == 0;
}

static bool find_patterns(builder *b, int threads, int *pattern) {
    const domain *d = b->d;
    const int dofs = (int)d->dofs;
    uint64_t *hash = array_unset(dof_count(d), sizeof *hash);
    lookup seen = {0};
    bool ok = hash && lookup_init(&seen, (size_t)d->nodes, same_neighbours);
    enum { AS_BEFORE = -2 };
#pragma omp parallel num_threads(threads)
    {
        neighbourhood rows[2];
        int previous = -2;
#pragma omp for schedule(static)
        for (int p = 0; p < dofs; p++) {
            pattern[p] = NO_PATTERN;
            if (!ok || !d->lattice.is_node[p] || is_constrained(d, p))
                continue;
            neighbours_of(b, p, rows[p % 2]);
            pattern[p] = previous == p - 1 && memcmp(rows[0], rows[1], neighbourhood_bytes(b)) == 0
                             ? AS_BEFORE
                             : 0;
            hash[p] = pattern[p] == AS_BEFORE ? 0 : hash_bytes(rows[p % 2], neighbourhood_bytes(b));
            previous = p;
        }
    }
    for (int p = 1; ok && p < dofs; p++) {
        if (pattern[p] == NO_PATTERN)
            continue;
        pattern[p] = pattern[p] == AS_BEFORE
                         ? pattern[p - 1]
                         : lookup_add(&seen, hash[p], &(wanted_node){b, p}, (int)b->example.count);
        ok = (size_t)pattern[p] < b->example.count || LIST_PUSH(&b->example, p);
    }
    lookup_free(&seen);
    array_free(hash);
    return ok;
}

static bool has(const builder *b, const neighbour_row *rows, int dx, int dy, int dz) {
    return rows[(dz + b->reach) * b->side + dy + b->reach] >> (dx + b->reach) & 1;
}

static int towards(int offset, int step, int steps) {
    return (2 * offset * step + (offset < 0 ? -steps : steps)) / (2 * steps);
}

/* A bond must run through the body, not across a notch or a hole. */
static bool is_bonded(const builder *b, const neighbour_row *rows, int dx, int dy, int dz) {
    const int across = abs(dx) > abs(dy) ? abs(dx) : abs(dy),
              steps = across > abs(dz) ? across : abs(dz);
    for (int step = steps; step > 0; step--)
        if (!has(b, rows, towards(dx, step, steps), towards(dy, step, steps),
                 towards(dz, step, steps)))
            return false;
    return steps > 0;
}

/* The terms of the fit. Along an axis with one free face, the linear term is tied to the square;
 * with two, both are gone. */
static void terms_at(const int *offset, const bool lacks[3][2], double *term_value) {
    for (int k = 0; k < 3; k++) {
        const double s = offset[k];
        term_value[k] = lacks[k][0] && lacks[k][1] ? 0 : s * s + (lacks[k][0] - lacks[k][1]) * s;
        term_value[3 + k] = lacks[k][0] || lacks[k][1] ? 0 : s;
        term_value[6 + k] = s * offset[(k + 1) % 3];
    }
}

/* Solves the normal equations in place. A term that the neighbours cannot tell is left out. */
static void solve_fit(double moment[TERMS][TERMS], double *x) {
    double size[TERMS];
    for (int k = 0; k < TERMS; k++)
        size[k] = moment[k][k];
    for (int k = 0; k < TERMS; k++) {
        moment[k][k] = moment[k][k] > 1e-9 * size[k] ? moment[k][k] : INFINITY;
        for (int i = k + 1; i < TERMS; i++) {
            const double multiplier = moment[k][i] / moment[k][k];
            x[i] -= multiplier * x[k];
            for (int j = i; j < TERMS; j++)
                moment[i][j] -= multiplier * moment[k][j];
        }
    }
    for (int k = TERMS - 1; k >= 0; k--) {
        for (int j = k + 1; j < TERMS; j++)
            x[k] -= moment[k][j] * x[j];
        x[k] /= moment[k][k];
    }
}

static int runs_in_row(const builder *b) {
    return (b->side + RUN_LENGTH - 1) / RUN_LENGTH;
}

static void make_pattern(const builder *b, int pattern, pattern_matrix *a) {
    const peridynamic_model *m = b->d->problem->model;
    const int *size = b->d->lattice.size;
    neighbourhood rows;
    neighbours_of(b, b->example.item[pattern], rows);
    bool lacks[3][2];
    for (int k = 0; k < 6; k++) {
        const int sign = k % 2 ? 1 : -1;
        lacks[k / 2][k % 2] =
            !has(b, rows, sign * (k / 2 == 0), sign * (k / 2 == 1), sign * (k / 2 == 2));
    }
    double moment[TERMS][TERMS] = {{0}}, laplacian[TERMS] = {2, 2, 2}, term_value[TERMS];
    for (int pass = 0; pass < 2; pass++) {
        for (int row = 0, run = a->start[pattern]; row < b->side * b->side;
             run += rows[row++] ? runs_in_row(b) : 0)
            for (int bit = 0; rows[row] && bit < runs_in_row(b) * RUN_LENGTH; bit++) {
                const int offset[3] = {bit - b->reach, row % b->side - b->reach,
                                       row / b->side - b->reach};
                double *weight = &a->weight[run + bit / RUN_LENGTH][bit % RUN_LENGTH], sum = 0;
                if (bit % RUN_LENGTH == 0)
                    a->offset[run + bit / RUN_LENGTH] =
                        offset[0] + size[0] * (offset[1] + size[1] * offset[2]);
                if (pass == 0
                        ? bit >= b->side || !is_bonded(b, rows, offset[0], offset[1], offset[2])
                        : *weight == 0)
                    continue;
                terms_at(offset, (const bool(*)[2])lacks, term_value);
                const double s =
                    sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]) /
                    m->horizon;
                for (int i = 0; i < TERMS; i++)
                    sum += laplacian[i] * term_value[i];
                *weight = pass == 0 ? 1 + s * s * (2 * s - 3)
                                    : *weight * sum * m->conductivity * m->spacing;
                for (int i = 0; pass == 0 && i < TERMS; i++)
                    for (int j = 0; j < TERMS; j++)
                        moment[i][j] += *weight * term_value[i] * term_value[j];
            }
        if (pass == 0)
            solve_fit(moment, laplacian);
    }
}

static bool make_patterns(const builder *b, int threads, pattern_matrix *a) {
    a->patterns = (int)b->example.count;
    if (!(a->start = array_new(b->example.count + 1, sizeof(int))))
        return false;
    for (int p = 0; p < a->patterns; p++) {
        neighbourhood rows = {0};
        neighbours_of(b, b->example.item[p], rows);
        a->start[p + 1] = a->start[p];
        for (int row = 0; row < b->side * b->side; row++)
            a->start[p + 1] += rows[row] ? runs_in_row(b) : 0;
        if (a->start[p + 1] > 1 << 27)
            return false;
    }
    a->offset = array_new((size_t)a->start[a->patterns], sizeof(int));
    a->weight = array_new((size_t)a->start[a->patterns], sizeof *a->weight);
    if (!a->offset || !a->weight)
        return false;
#pragma omp parallel for schedule(dynamic, 16) num_threads(threads)
    for (int p = 0; p < a->patterns; p++)
        make_pattern(b, p, a);
    return true;
}

bool assemble_peridynamic(const domain *d, int threads, pattern_matrix *a) {
    const peridynamic_model *m = d->problem->model;
    const lattice *l = &d->lattice;
    const int reach = (int)ceil(m->horizon) - 1,
              side = 2 * reach + 1; /* the weight is 0 at the horizon */
    builder b = {.d = d,
                 .reach = reach,
                 .side = side,
                 .window = array_new(dof_count(d), sizeof(neighbour_row))};
    for (int k = 0; k < side * side * side; k++) {
        const int dx = k % side - reach, dy = k / side % side - reach, dz = k / side / side - reach;
        b.in_horizon[k / side] |=
            (neighbour_row)((dx * dx + dy * dy + dz * dz < m->horizon * m->horizon) << k % side);
    }
    if (m->cracks.count > 0)
        b.uncut = array_new((size_t)l->size[0] * (size_t)l->size[1],
                            (size_t)side * sizeof(neighbour_row));
    *a = (pattern_matrix){.rows = (int)d->dofs, .pattern = array_unset(dof_count(d), sizeof(int))};
    bool ok = b.window && a->pattern && (b.uncut || m->cracks.count == 0);
    threads = threads_for(8 * dof_count(d), threads);
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int j = 0; j < l->size[1]; j++)
        for (int i = 0; ok && i < l->size[0]; i++)
            survey_column(&b, i, j);
    ok = ok && find_patterns(&b, threads, a->pattern) && make_patterns(&b, threads, a);
    array_free(b.window);
    array_free(b.uncut);
    free(b.example.item);
    return ok;
}
