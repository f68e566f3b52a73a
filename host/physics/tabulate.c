#include "host/physics/tabulate.h"

#include "host/support/list.h"

#include <stdlib.h>

enum { DEGREE = MAX_SPLINE_DEGREE - 1, LAST_OCTAVE = 40, MOST_FITS_AN_OCTAVE = 4000 };
/* A fit is checked at so many even points of an octave: 0.5 K and 0.03 K apart at 300 K. */
enum { CHECKS = 512, CHECKS_FOR_PEAKS = 8192 };
/* Of the function's size on a piece; and of the temperature, for the piece that holds a jump. */
static const double tolerance = 1e-10, narrowest = 1e-10;

typedef struct {
    const tabulation *t;
    LIST(spline_piece) pieces;
    /* The octave at hand. */
    double start, spacing, largest;
    double *samples;
    int checks, fits;
} fitting;

static bool has_formula(const tabulation *t) {
    return (dependence(t->factor[0]) | dependence(t->factor[1])) & FORMULA;
}

/* NaN where either factor is out of its range. */
static double product_at(const tabulation *t, double temperature) {
    double product = 1;
    for (int k = 0; k < 2; k++) {
        const double value = property_at(t->factor[k], &(place){.temperature = temperature});
        product *= is_in_range(t->factor[k], value) ? value : NAN;
    }
    return product;
}

static double next_row(const tabulation *t, double after) {
    return fmin(table_row_after(t->factor[0], after), table_row_after(t->factor[1], after));
}

/* Between two rows, each factor is a line. */
static bool add_table_pieces(fitting *fit) {
    const property *factor = fit->t->factor;
    spline_piece p = {.end = -INFINITY};
    do {
        p = (spline_piece){.start = p.end, .end = next_row(fit->t, p.end)};
        const bool has_start = isfinite(p.start);
        p.origin = has_start ? p.start : isfinite(p.end) ? p.end : 0;
        const place at = {.temperature = p.origin - !has_start}; /* the first row may be a jump */
        const double a = property_at(factor[0], &at),
                     da = has_start * property_slope(factor[0], &at);
        const double b = property_at(factor[1], &at),
                     db = has_start * property_slope(factor[1], &at);
        p.degree = (da != 0) + (db != 0);
        p.c[0] = a * b;
        p.c[1] = a * db + da * b;
        p.c[2] = da * db;
        if (!LIST_PUSH(&fit->pieces, p))
            return false;
    } while (p.end < INFINITY);
    return true;
}

/* Through the Chebyshev-Lobatto points, which include the ends, so that pieces join. Returns the
 * size of the values, or NaN when none of them is valid. */
static double interpolate(const tabulation *t, spline_piece *p) {
    double x[DEGREE + 1], y[DEGREE + 1], size = NAN;
    const double half = (p->end - p->start) / 2;
    for (int k = 0; k <= p->degree; k++) {
        x[k] = -half * cos(M_PI * k / p->degree);
        y[k] = product_at(t, p->origin + x[k]);
        size = fmax(size, fabs(y[k]));
    }
    for (int order = 1; order <= p->degree; order++) /* Newton's divided differences */
        for (int k = p->degree; k >= order; k--)
            y[k] = (y[k] - y[k - 1]) / (x[k] - x[k - order]);
    for (int k = p->degree; k >= 0; k--) /* c = c (x - x_k) + y_k */
        for (int power = p->degree; power >= 0; power--)
            p->c[power] = (power > 0 ? p->c[power - 1] : y[k]) - x[k] * p->c[power];
    while (p->degree > 0 && fabs(p->c[p->degree]) * pow(half, p->degree) < 0.01 * tolerance * size)
        p->c[p->degree--] = 0;
    return size;
}

static bool is_close(const fitting *fit, const spline_piece *p, double size) {
    const double allowed = tolerance * fmax(size, 1e-6 * fit->largest);
    double slope = 0;
    for (int k = 1; k < 4; k += 2) { /* a narrow piece may hold no sample */
        const double at = p->start + (0.2 * k - 0.07) * (p->end - p->start);
        if (!(fabs(piece_at(p, at, &slope) - product_at(fit->t, at)) <= allowed))
            return false;
    }
    for (int k = (int)ceil((p->start - fit->start) / fit->spacing); k < fit->checks; k++) {
        const double at = fit->start + k * fit->spacing;
        if (at >= p->end)
            break;
        if (!(fabs(piece_at(p, at, &slope) - fit->samples[k]) <= allowed))
            return false;
    }
    return true;
}

static bool add_fitted_pieces(fitting *fit, double start, double end) {
    const bool is_narrowest = end - start <= narrowest * fmax(fabs(start), 1);
    spline_piece p = {.start = start, .end = end, .origin = (start + end) / 2, .degree = DEGREE};
    if (is_narrowest) { /* a jump has no slope */
        p.c[0] = product_at(fit->t, p.origin = start);
        p.degree = isfinite(p.c[0]) ? 0 : DEFERRED;
        p.c[0] = p.degree == 0 ? p.c[0] : 0;
        return LIST_PUSH(&fit->pieces, p);
    }
    const double size = interpolate(fit->t, &p);
    if (is_close(fit, &p, size))
        return LIST_PUSH(&fit->pieces, p);
    if (isnan(size) || ++fit->fits > MOST_FITS_AN_OCTAVE)
        return LIST_PUSH(
            &fit->pieces,
            ((spline_piece){.start = start, .end = end, .origin = start, .degree = DEFERRED}));
    return add_fitted_pieces(fit, start, p.origin) && add_fitted_pieces(fit, p.origin, end);
}

/* Octave 0 runs from 0 to 1 K, octave 1 on to 2 K, and the negative ones mirror those. */
static double octave_start(int octave) {
    return octave == 0 ? 0 : ldexp(octave > 0 ? 0.5 : -0.5, abs(octave));
}

static int octave_of(double temperature) {
    const int octave = fabs(temperature) >= 1 ? (int)fmin(logb(temperature) + 1, LAST_OCTAVE) : 0;
    return temperature < 0 ? -octave - 1 : octave;
}

static bool add_octave(fitting *fit, int octave) {
    const double end = octave_start(octave + 1);
    double start = fit->start = octave_start(octave);
    fit->spacing = (end - start) / fit->checks;
    fit->largest = fit->fits = 0;
    for (int k = 0; k < fit->checks; k++)
        fit->largest = fmax(fit->largest,
                            fabs(fit->samples[k] = product_at(fit->t, start + k * fit->spacing)));
    bool ok = true;
    while (ok && start < end) {
        const double stop = fmin(end, next_row(fit->t, start));
        ok = add_fitted_pieces(fit, start, stop);
        start = stop;
    }
    return ok;
}

static bool add_formula_pieces(fitting *fit) {
    const double first = octave_start(fit->t->first_octave),
                 last = octave_start(fit->t->last_octave + 1);
    fit->checks = fit->t->has_peaks ? CHECKS_FOR_PEAKS : CHECKS;
    fit->samples = calloc((size_t)fit->checks, sizeof(double));
    bool ok =
        fit->samples &&
        LIST_PUSH(&fit->pieces,
                  ((spline_piece){
                      .start = -INFINITY, .end = first, .origin = first, .degree = DEFERRED}));
    for (int octave = fit->t->first_octave; ok && octave <= fit->t->last_octave; octave++)
        ok = add_octave(fit, octave);
    free(fit->samples);
    return ok &&
           LIST_PUSH(&fit->pieces,
                     ((spline_piece){
                         .start = last, .end = INFINITY, .origin = last, .degree = DEFERRED}));
}

/* An integrated piece's value. A stretch with no valid values adds nothing. */
static double integral_at(const tabulation *t, const spline_piece *p, double temperature) {
    double slope = 0;
    if (p->degree != DEFERRED)
        return piece_at(p, temperature, &slope);
    const double rise = integrate_product(t->factor[0], t->factor[1], p->origin,
                                          &(place){.temperature = temperature});
    return p->c[0] +
           (isfinite(rise) && isfinite(product_at(t, (p->origin + temperature) / 2)) ? rise : 0);
}

/* The constants are summed outwards from the anchor, so widening the spline changes none. */
static void integrate(const tabulation *t) {
    const spline *s = &t->spline;
    for (spline_piece *p = s->piece; p < s->piece + s->pieces; p++) {
        for (int power = p->degree; power >= 0; power--)
            p->c[power + 1] = p->c[power] / (power + 1);
        p->c[0] = 0;
        p->degree += p->degree != DEFERRED;
    }
    const int first = spline_find(s, t->anchor, 0);
    s->piece[first].c[0] = -integral_at(t, &s->piece[first], t->anchor);
    for (spline_piece *p = s->piece + first + 1; p < s->piece + s->pieces; p++)
        p->c[0] = integral_at(t, p - 1, p->start) - integral_at(t, p, p->start);
    for (spline_piece *p = s->piece + first; p > s->piece; p--)
        p[-1].c[0] = integral_at(t, p, p->start) - integral_at(t, p - 1, p->start);
}

bool tabulate(tabulation *t, double coldest, double hottest) {
    const int first = octave_of(coldest), last = octave_of(hottest);
    const bool is_new = !t->spline.piece;
    if (!is_new && (!has_formula(t) || (first >= t->first_octave && last <= t->last_octave)))
        return true;
    t->first_octave = is_new || first < t->first_octave ? first : t->first_octave;
    t->last_octave = is_new || last > t->last_octave ? last : t->last_octave;
    t->anchor = is_new ? octave_start(first) : t->anchor;
    fitting fit = {.t = t};
    const bool ok = has_formula(t) ? add_formula_pieces(&fit) : add_table_pieces(&fit);
    free(ok ? t->spline.piece : fit.pieces.item);
    if (!ok)
        return false;
    t->spline = (spline){(int)fit.pieces.count, fit.pieces.item};
    if (t->integrated)
        integrate(t);
    return true;
}
