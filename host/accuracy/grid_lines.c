/* Where a grid's lines should lie, by equidistribution (de Boor, 1973).
 *
 * The slab of cells between two lines has an error eta, from the field's second differences across
 * it. Cut into n, it has eta / n^2. The fewest cells for a given sum come from n ~ eta^(1/3) along
 * each axis, and the same sum on every axis. */
#include "host/accuracy/local_error.h"
#include "host/accuracy/refiners.h"
#include "kernels/memory.h"

/* Of an axis: narrower slabs lose too many digits of their edges. */
static const double narrowest = 3e-8;
/* A slab at an edge of the body, whose error is this many times its neighbour's, is singular. */
static const double singular_ratio = 2.5;

typedef struct {
    const axis *along;
    const number_list *lines;
    double *eta, *sag; /* by slab; the second is the most at a probe in it */
    double root_sum;   /* of eta^(1/3) */
} slab_errors;

/* The error in the gradient counts twice: by the conductivity for heat flows, and without it for
 * the temperatures in poor conductors. */
enum { WITH_CONDUCTIVITY, WITHOUT, MEASURES };

static void add_patch(const domain *d, const double *u, grid_index patch,
                      double *const sums[][MEASURES]) {
    const index_box cells = cells_of_patch(&d->grid, patch, NO_AXIS);
    const material *m = &d->materials[patch_material(&d->grid, patch)];
    double value[27], volume = 1, width[MAX_DIMENSION] = {1, 1, 1};
    const int count = d->dimension == 3 ? 27 : 9;
    for (int n = 0; n < count; n++)
        value[n] = value_on_grid(d, u,
                                 (grid_index){{cells.low.at[0] + d->order * (n % 3),
                                               cells.low.at[1] + d->order * (n / 3 % 3),
                                               cells.low.at[2] + d->order * (n / 9)}});
    for (int a = 0; a < d->dimension; a++) {
        const double *edge = own_axis(&d->grid, a)->edge + patch.at[a];
        volume *= width[a] = edge[1] - edge[0];
    }
    grid_index middle = cells.low;
    for (int a = 0; a < d->dimension; a++)
        middle.at[a] += d->order;
    const point centre = grid_node(&d->grid, middle);
    place here = place_at(d, centre, 0, NULL);
    here.temperature = value[count / 2];
    for (int a = 0, stride = 1; a < d->dimension; a++, stride *= 3) {
        const property along = m->conductivity[swapped_axis(d->grid.row_axis, a)];
        const double k = property_at(is_given(along) ? along : m->conductivity[0], &here);
        double squares = 0;
        for (int n = 0; n < count; n++)
            if (n / stride % 3 == 1) {
                const double second = value[n - stride] - 2 * value[n] + value[n + stride];
                squares += second * second;
            }
        squares *= volume * revolution(d, centre.x) / (width[a] * width[a]);
        sums[a][WITH_CONDUCTIVITY][patch.at[a]] += k > 0 ? k * squares : 0;
        sums[a][WITHOUT][patch.at[a]] += squares;
    }
}

static double width_of(const axis *along, int slab) {
    return (along->edge[slab + 1] - along->edge[slab]) /
           (along->edge[along->intervals] - along->edge[0]);
}

/* Adds each slab's share of a field's error. */
static bool add_field(const domain *d, const double *u, slab_errors *slabs) {
    double *sums[MAX_DIMENSION][MEASURES] = {{0}}, total[MEASURES] = {0};
    bool ok = true;
    for (int a = 0; a < d->dimension; a++)
        for (int n = 0; n < MEASURES; n++)
            ok &=
                (sums[a][n] = array_new((size_t)slabs[a].along->intervals, sizeof(double))) != NULL;
    const index_box patches = all_patches(&d->grid);
    FOR_EACH_IN_BOX (i, patches)
        if (ok && *patch_entry(&d->grid, i) >= 0)
            add_patch(d, u, i, sums);
    for (int n = 0; ok && n < MEASURES; n++) {
        for (int a = 0; a < d->dimension; a++)
            for (int k = 0; k < slabs[a].along->intervals; k++)
                total[n] += sums[a][n][k];
        for (int a = 0; total[n] > 0 && a < d->dimension; a++)
            for (int k = 0; k < slabs[a].along->intervals; k++)
                slabs[a].eta[k] += (n == WITHOUT ? 0.3 : 1) * sums[a][n][k] / total[n];
    }
    for (int a = 0; a < d->dimension; a++)
        for (int n = 0; n < MEASURES; n++)
            array_free(sums[a][n]);
    return ok;
}

static bool is_edge(double line) {
    return line == floor(line);
}

/* Whether the error crowds towards the end of a slab that is on an edge: -1 for the lower. */
static bool is_singular(const slab_errors *s, int k, int side) {
    const double *line = s->lines->item + k + (side > 0);
    if (!is_edge(*line) || width_of(s->along, k) < 64 * narrowest)
        return false;
    if (is_edge(line[-side]))
        return false;
    /* A smooth field's error goes with the cube of the width. */
    const double widths = width_of(s->along, k) / width_of(s->along, k - side);
    return s->eta[k] > singular_ratio * s->eta[k - side] * widths * widths * widths;
}

/* The count of cells that is wanted from the start of an interval, against the place in it. */
typedef struct {
    number_list place, cells;
} cell_demand;

static bool add_demand(cell_demand *demand, double until, double cells) {
    const double before = demand->cells.count ? demand->cells.item[demand->cells.count - 1] : 0;
    return LIST_PUSH(&demand->place, until) && LIST_PUSH(&demand->cells, before + cells);
}

/* At a singular end the cells shrink geometrically, as the error there falls only slowly. */
static bool add_slab(cell_demand *demand, const slab_errors *s, int k, double split) {
    static const double shares[] = {1.0 / 16, 1.0 / 4, 1};
    const double from = s->lines->item[k], to = s->lines->item[k + 1];
    const bool low = split > 1.2 && is_singular(s, k, -1),
               high = split > 1.2 && is_singular(s, k, 1);
    if (!low && !high)
        return add_demand(demand, to, split);
    bool ok = true;
    for (int n = 0; ok && n < 3; n++) {
        const double share = low ? shares[n] : n == 2 ? 1 : 1 - shares[1 - n];
        ok = add_demand(demand, n == 2 ? to : from + share * (to - from),
                        fmin(split / 2, 0.7 + split / 4));
    }
    return ok;
}

/* Adds the lines that part an interval's demand equally, up to and with its end. */
static bool place_lines(const cell_demand *demand, number_list *lines) {
    const double *at = demand->place.item, *cells = demand->cells.item;
    const size_t last = demand->cells.count - 1;
    const int count = (int)fmax(1, ceil(cells[last] - 0.1));
    size_t k = 1;
    for (int n = 1; n < count; n++) {
        const double wanted = cells[last] * n / count;
        while (k < last && cells[k] < wanted)
            k++;
        const double share = (wanted - cells[k - 1]) / (cells[k] - cells[k - 1]);
        if (!LIST_PUSH(lines, at[k - 1] + share * (at[k] - at[k - 1])))
            return false;
    }
    return LIST_PUSH(lines, at[last]);
}

static double split_of(const slab_errors *s, int k, double axis_error, const grading_goal *asked) {
    const double split = fmax(cbrt(s->eta[k]) * sqrt(s->root_sum / axis_error),
                              fmin(sqrt(s->sag[k] / asked->probe_sag), sqrt(asked->reduction) + 1));
    return fmin(fmax(split, asked->least_split), fmax(width_of(s->along, k) / narrowest, 1));
}

static bool grade_axis(const slab_errors *s, double axis_error, const grading_goal *asked,
                       number_list *lines) {
    cell_demand demand = {0};
    lines->count = 0;
    bool ok = LIST_PUSH(lines, 0);
    for (int k = 0; ok && k < s->along->intervals; k++) {
        if (is_edge(s->lines->item[k])) {
            demand.place.count = demand.cells.count = 0;
            ok = add_demand(&demand, s->lines->item[k], 0);
        }
        ok = ok &&
             add_slab(&demand, s, k,
                      axis_is_gap(s->along, k) ? 1 : split_of(s, k, axis_error, asked)) &&
             (!is_edge(s->lines->item[k + 1]) || place_lines(&demand, lines));
    }
    free(demand.place.item);
    free(demand.cells.item);
    return ok;
}

static bool measure_slabs(const result *r, const grading_goal *asked, slab_errors *slabs,
                          double *total) {
    const domain *d = r->domain;
    if (!add_field(d, r->temperature, slabs) ||
        (asked->includes_peak && !add_field(d, r->history.peak_field, slabs)))
        return false;
    for (size_t k = 0; d->order == 1 && k < d->problem->probes.count; k++) {
        const curvature c = curvature_at(d, r->temperature, probe_position(d, k));
        for (int a = 0; a < d->dimension; a++)
            if (coordinate(c.across, a) > 0 && coordinate(c.across, a) < 1)
                slabs[a].sag[c.patch.at[a]] = fmax(slabs[a].sag[c.patch.at[a]], c.sag[a]);
    }
    for (int a = 0; a < d->dimension; a++)
        for (int k = 0; k < slabs[a].along->intervals; k++) {
            *total += slabs[a].eta[k];
            slabs[a].root_sum += cbrt(slabs[a].eta[k]);
        }
    return true;
}

bool regrade_lines(const result *r, grading_goal asked, mesh_changes *changes, double *growth) {
    const domain *d = r->domain;
    slab_errors slabs[MAX_DIMENSION] = {{0}};
    mesh_changes next = {0};
    double total = 1e-300;
    bool ok = true;
    for (int a = 0; a < d->dimension; a++) {
        const axis *along = own_axis(&d->grid, a);
        slabs[a] = (slab_errors){.along = along,
                                 .lines = &changes->lines[swapped_axis(d->grid.row_axis, a)],
                                 .eta = array_new((size_t)along->intervals, sizeof(double)),
                                 .sag = array_new((size_t)along->intervals, sizeof(double))};
        ok = ok && slabs[a].eta && slabs[a].sag;
    }
    ok = ok && measure_slabs(r, &asked, slabs, &total);
    *growth = INFINITY;
    for (int tries = 0; ok && tries < 12 && *growth > asked.most_growth; tries++) {
        *growth = 1;
        for (int a = 0; ok && a < d->dimension; a++) {
            number_list *lines = &next.lines[swapped_axis(d->grid.row_axis, a)];
            ok = grade_axis(&slabs[a], total / (d->dimension * asked.reduction), &asked, lines);
            *growth *= ((double)lines->count - 1) / slabs[a].along->intervals;
        }
        const double shrinkage = 0.95 * pow(asked.most_growth / *growth, 1.0 / d->dimension);
        asked.reduction *= shrinkage * shrinkage;
        asked.probe_sag /= shrinkage * shrinkage;
        asked.least_split = fmax(asked.least_split * shrinkage, fmin(asked.least_split, 1));
    }
    for (int a = 0; a < d->dimension; a++) {
        array_free(slabs[a].eta);
        array_free(slabs[a].sag);
    }
    const bool fits = ok && *growth <= asked.most_growth;
    mesh_changes_free(fits ? changes : &next);
    *changes = fits ? next : *changes;
    *growth = fits ? *growth : 1;
    return ok;
}
