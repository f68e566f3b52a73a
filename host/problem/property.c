#include "host/problem/property.h"

#include "host/problem/formula.h"

/* The first row whose argument is above `at`. */
static size_t row_after(const varying *v, double at) {
    size_t low = 0, high = v->rows;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (v->at[middle] <= at)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static double table_slope(const varying *v, size_t after) {
    if (after == 0 || after == v->rows)
        return 0;
    return (v->value[after] - v->value[after - 1]) / (v->at[after] - v->at[after - 1]);
}

double varying_at(const varying *v, const place *at) {
    if (v->formula)
        return formula_at(v->formula, at);
    double argument = v->depends & OF_TIME ? at->time : at->temperature;
    if (v->period > 0)
        argument -= v->period * floor((argument - period_origin(v)) / v->period);
    const size_t after = row_after(v, argument), row = after - (after > 0);
    return v->value[row] + table_slope(v, after) * (argument - v->at[row]);
}

double property_slope(property p, const place *at) {
    if (!(dependence(p) & OF_TEMPERATURE))
        return 0;
    if (!p.varies->formula)
        return table_slope(p.varies, row_after(p.varies, at->temperature));
    const double step = 1e-6 * fmax(fabs(at->temperature), 1);
    place above = *at, below = *at;
    above.temperature += step;
    below.temperature -= step;
    above.error = below.error = NULL;
    const double slope = (varying_at(p.varies, &above) - varying_at(p.varies, &below)) / (2 * step);
    return isfinite(slope) ? slope : 0;
}

bool is_in_range(property p, double value) {
    return !(dependence(p) & FORMULA) || formula_allows(p.varies->formula, value);
}

double table_row_after(property p, double after) {
    const size_t row = dependence(p) == OF_TEMPERATURE ? row_after(p.varies, after) : 0;
    return dependence(p) == OF_TEMPERATURE && row < p.varies->rows ? p.varies->at[row] : INFINITY;
}

/* Where a piece of the integral must end: at a table's next row, or for a formula, on a lattice
 * that does not move with the limits. */
static double piece_end(property p, double from, double to, double width) {
    const bool is_formula = dependence(p) & OF_TEMPERATURE && p.varies->formula;
    return fmin(to,
                is_formula ? (floor(from / width + 1e-9) + 1) * width : table_row_after(p, from));
}

/* Two Gauss points a piece, which is exact for two tables. */
double integrate_product(property a, property b, double from, const place *at) {
    const double low = fmin(from, at->temperature), high = fmax(from, at->temperature);
    const double width = 0.5 * exp2(fmax(0, ceil(log2((high - low) / 64))));
    place there = *at;
    double sum = 0;
    double start = low;
    while (start < high) {
        double end = piece_end(b, start, piece_end(a, start, high, width), width);
        end = end > start ? end : high;
        for (int side = -1; side <= 1; side += 2) {
            there.temperature = (start + end) / 2 + side * (end - start) / (2 * sqrt(3));
            sum += (end - start) / 2 * property_at(a, &there) * property_at(b, &there);
        }
        start = end;
    }
    return at->temperature < from ? -sum : sum;
}
