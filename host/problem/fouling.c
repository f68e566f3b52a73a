/* Fouling: a resistance R between a surface and its film, whose h becomes h / (1 + h R). */
#include "host/problem/fields.h"
#include "host/problem/formula.h"

/* A straight line in h is a curve in h / (1 + h R). So many pieces follow that to 1e-4. */
static size_t pieces_between(double from, double to, double resistance) {
    const double growth = fabs(log((1 + to * resistance) / (1 + from * resistance)));
    return (size_t)fmax(ceil(50 * fmax(sqrt(growth), growth)), 1);
}

static bool foul_table(reader *in, varying *v, double resistance) {
    size_t rows = 1;
    for (size_t k = 1; k < v->rows; k++)
        rows += pieces_between(v->value[k - 1], v->value[k], resistance);
    if (rows > MAX_TABLE_ROWS)
        return COMPLAIN(at_key(in, "fouling"),
                        "would take the table of h past the limit of %d rows.", MAX_TABLE_ROWS);
    double *at = reader_allocate(in, rows, 2 * sizeof *at);
    if (!at)
        return false;
    double *value = at + rows;
    at[0] = v->at[0];
    value[0] = in_series(v->value[0], resistance);
    for (size_t k = 1, next = 1; k < v->rows; k++) {
        const double from = v->value[k - 1], to = v->value[k],
                     growth = log1p((to - from) * resistance / (1 + from * resistance));
        const size_t pieces = pieces_between(from, to, resistance);
        for (size_t n = 1; n <= pieces; n++, next++) {
            const double share =
                n == pieces ? 1 : expm1(growth * (double)n / (double)pieces) / expm1(growth);
            at[next] = n == pieces ? v->at[k] : v->at[k - 1] + share * (v->at[k] - v->at[k - 1]);
            value[next] = in_series(from + share * (to - from), resistance);
        }
    }
    v->rows = rows;
    v->at = at;
    v->value = value;
    return true;
}

bool add_fouling(reader *in, condition *c) {
    property *h = &c->convection.coefficient;
    if (!(c->fouling > 0))
        return true;
    if (is_given(c->temperature)) { /* which is then the deposit's */
        c->convection = (film_condition){{.constant = 1 / c->fouling}, c->temperature};
        c->temperature = (property){.constant = NAN};
        return true;
    }
    if (!is_given(*h))
        return COMPLAIN(at_key(in, "fouling"), "lies in series with a film, so it needs convection "
                                               "or a fixed temperature beside it.");
    h->constant = in_series(h->constant, c->fouling);
    varying *v = in->held->varyings;
    while (v && v != h->varies)
        v = v->next;
    if (v && v->formula)
        formula_add_resistance(v->formula, c->fouling);
    return !v || v->formula || foul_table(in, v, c->fouling);
}
