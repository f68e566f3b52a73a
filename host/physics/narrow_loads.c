/* Interval arithmetic finds the elements where a formula switches, or reaches far past its values
 * at the points. Each of those is mapped from a cube, whose most doubtful piece is halved again and
 * again. */
#include "host/physics/narrow_loads.h"

#include "host/fem/mapping.h"
#include "host/problem/formula.h"
#include "host/problem/schema.h"
#include "kernels/threads.h"

/* Pieces of one element; and of all, for a load that is found once or at every stage. */
enum { FEWEST_PIECES = 6, MOST_PIECES = 200, PIECES_ONCE = 20000, PIECES_A_STAGE = 2000 };
enum { PIECES_OF_A_LINE = 24 };

/* Of an element's load: what one piece may leave in doubt, and the error that is left alone. */
static const double small_doubt = 1e-4, small_error = 0.01;
static const double gauss_point = 0.21132486540518712;
/* Of the whole load. */
static const double worth_a_warning = 0.1;

typedef struct {
    const binding *b;
    const element_set *set;
    int points;
    double largest, sum; /* of the sizes of the values, and of their means by element */
    int most_pieces;     /* 0 while the elements are only counted */
} search;

typedef struct {
    double elements, missed, most_missed;
    point where; /* most was missed */
} findings;

static formula_bounds bounds_in(const search *s, bounding_box box) {
    const heat_form *form = s->b->form;
    bounding_box seen = EMPTY_BOX;
    for (int corner = 0; corner < 8; corner += has_own_coordinates(&form->frame) ? 1 : 7) {
        const place at = place_in(&form->frame, s->set->space, corner_of_box(box, corner));
        seen = box_with(seen, (point){at.x, at.y, at.z});
    }
    return bound_formula(s->b->of.factor[0].varies->formula, (interval[]){{seen.low.x, seen.high.x},
                                                                          {seen.low.y, seen.high.y},
                                                                          {seen.low.z, seen.high.z},
                                                                          {form->time, form->time},
                                                                          {0, 0}});
}

static double width_of(formula_bounds found) {
    return fmin(found.range.high - found.range.low, 1e100);
}

static void place_element(const search *s, const element_run *run, int k, placed_element *e) {
    const element_basis *basis = s->set->basis;
    e->type = LINE_2;
    while (elements[e->type].nodes != basis->nodes ||
           elements[e->type].cell->dimension != basis->dimension)
        e->type++;
    for (int i = 0; i < basis->nodes; i++)
        e->node[i] = form_node(s->b->form, run, k, i);
}

static double measure_at(const search *s, const mapped_point *m) {
    return fabs(m->determinant) * (s->set->radial_axis == NO_AXIS ? 1 : m->at.x);
}

/* The mean that the element loop will make of the values. */
static double mean_of_values(const search *s, const placed_element *e, const double *values) {
    const element_basis *basis = s->set->basis;
    double integral = 0, measure = 0;
    for (int q = 0; q < basis->points; q++) {
        shape_values shape;
        for (int i = 0; i < basis->nodes; i++) {
            shape.value[i] = basis->map_shape[q][i];
            shape.gradient[i] = (point){basis->map_gradient[q][0][i], basis->map_gradient[q][1][i],
                                        basis->map_gradient[q][2][i]};
        }
        const mapped_point m = map_point(e, &shape);
        for (int i = 0; i < s->points; i++) {
            const double weight = basis->weight[q] * measure_at(s, &m) *
                                  (s->b->lumped ? basis->lumping[q][i] : i == q);
            integral += weight * values[i];
            measure += weight;
        }
    }
    return integral / measure;
}

/* The same region, as a line, a quadrilateral or a hexahedron some of whose corners coincide. */
static placed_element as_cube(const placed_element *e) {
    static const element_type cubes[][2] = {
        {LINE_2, LINE_3}, {QUADRILATERAL_4, QUADRILATERAL_9}, {HEXAHEDRON_8, HEXAHEDRON_27}};
    static const int corners[][8] = {[2] = {0, 1},
                                     [3] = {0, 1, 2, 2},
                                     [4] = {0, 1, 2, 3},
                                     [5] = {0, 1, 2, 3, 4, 4, 4, 4},
                                     [6] = {0, 1, 2, 2, 3, 4, 5, 5},
                                     [8] = {0, 1, 2, 3, 4, 5, 6, 7}},
                     tetrahedron[] = {0, 1, 2, 2, 3, 3, 3, 3};
    const reference_cell *own = elements[e->type].cell;
    placed_element cube = {.type = cubes[own->dimension - 1][order_of(e->type) - 1]};
    for (int i = 0; i < elements[cube.type].nodes; i++) {
        shape_values shape;
        evaluate_functions(
            e->type,
            point_among_nodes(own,
                              own == &reference_tetrahedron ? tetrahedron : corners[own->corners],
                              first_order(cube.type), elements[cube.type].cell->node[i]),
            &shape);
        cube.node[i] = map_point(e, &shape).at;
    }
    return cube;
}

typedef struct {
    double low[3], high[3]; /* within the cube */
    double measure, integral, size, doubt;
    double first_mean; /* of a sum of pieces: before any was halved */
} piece;

/* As evaluate_functions would give them, but sooner. */
static void multilinear_functions(const reference_cell *cube, const double *xi,
                                  shape_values *shape) {
    for (int i = 0; i < cube->corners; i++) {
        double factor[3] = {1, 1, 1}, slope[3] = {0};
        for (int a = 0; a < cube->dimension; a++) {
            slope[a] = 2 * coordinate(cube->node[i], a) - 1;
            factor[a] = slope[a] > 0 ? xi[a] : 1 - xi[a];
        }
        shape->value[i] = factor[0] * factor[1] * factor[2];
        shape->gradient[i] =
            (point){slope[0] * factor[1] * factor[2], factor[0] * slope[1] * factor[2],
                    factor[0] * factor[1] * slope[2]};
    }
}

/* At a corner of a piece, drawn in towards its centre by a share. */
static mapped_point map_corner(const placed_element *cube, const piece *p, int corner,
                               double inset) {
    double xi[3];
    shape_values shape;
    for (int a = 0; a < 3; a++)
        xi[a] = p->low[a] + (corner >> a & 1 ? 1 - inset : inset) * (p->high[a] - p->low[a]);
    if (order_of(cube->type) == 2)
        evaluate_functions(cube->type, point_from(xi), &shape);
    else
        multilinear_functions(elements[cube->type].cell, xi, &shape);
    return map_point(cube, &shape);
}

static formula_bounds bounds_of_piece(const search *s, const placed_element *cube, const piece *p) {
    bounding_box box = EMPTY_BOX;
    for (int corner = 0; corner < 1 << s->set->basis->dimension; corner++)
        box = box_with(box, map_corner(cube, p, corner, 0).at);
    return bounds_in(s, box);
}

/* By Gauss's rule of two points, which is trusted where the formula is smooth and changes little.
 */
static void integrate_piece(const search *s, const placed_element *cube, piece *p) {
    const int dimension = s->set->basis->dimension;
    double weight = 1, largest = 0;
    for (int a = 0; a < dimension; a++)
        weight *= p->high[a] > p->low[a] ? (p->high[a] - p->low[a]) / 2 : 0.5; /* or a line's */
    p->measure = p->integral = p->size = 0;
    for (int corner = 0; corner < 1 << dimension; corner++) {
        const mapped_point m = map_corner(cube, p, corner, gauss_point);
        place at = place_in(&s->b->form->frame, s->set->space, m.at);
        at.time = s->b->form->time;
        const double value = property_at(s->b->of.factor[0], &at),
                     measure = weight * measure_at(s, &m);
        p->measure += measure;
        p->integral += measure * value;
        p->size += measure * fabs(value);
        largest = fmax(largest, fabs(value));
    }
    const formula_bounds found = bounds_of_piece(s, cube, p);
    p->doubt = !(found.switches & OF_PLACE) && width_of(found) <= 0.3 * largest
                   ? 0
                   : width_of(found) * p->measure;
}

/* How long a piece is along an axis, in the coordinates that the formula has. */
static double length_along(const search *s, const placed_element *cube, const piece *p, int a) {
    const plane_frame *frame = &s->b->form->frame;
    const place from = place_in(frame, s->set->space, map_corner(cube, p, 0, 0.25).at),
                to = place_in(frame, s->set->space, map_corner(cube, p, 1 << a, 0.25).at);
    const struct formula *formula = s->b->of.factor[0].varies->formula;
    return formula_has(formula, VARIABLE_X) * fabs(to.x - from.x) +
           formula_has(formula, VARIABLE_Y) * fabs(to.y - from.y) +
           formula_has(formula, VARIABLE_Z) * fabs(to.z - from.z);
}

/* The longest, with a preference for those that widen the bounds most. */
static int axis_to_halve(const search *s, const placed_element *cube, const piece *p) {
    const double width = p->doubt / p->measure;
    int best = 0;
    double most = 0;
    for (int a = 0; a < s->set->basis->dimension; a++) {
        piece flat = *p;
        flat.low[a] = flat.high[a] = (p->low[a] + p->high[a]) / 2;
        const double length = length_along(s, cube, p, a),
                     merit =
                         length > 0
                             ? sqrt(length) *
                                   fmax(1 - width_of(bounds_of_piece(s, cube, &flat)) / width, 0.01)
                             : 0;
        best = merit > most ? a : best;
        most = fmax(most, merit);
    }
    return best;
}

static void add_piece(piece *sum, double weight, const piece *p) {
    sum->measure += weight * p->measure;
    sum->integral += weight * p->integral;
    sum->size += weight * p->size;
    sum->doubt += weight * p->doubt;
}

/* Starts from the first piece, and returns how many there are. `sum` receives their sums. */
static int subdivide(const search *s, const placed_element *cube, piece *pieces, int most,
                     piece *sum) {
    integrate_piece(s, cube, pieces);
    const double first_mean = pieces->integral / pieces->measure;
    for (int count = 1;; count++) {
        piece *worst = pieces;
        *sum = (piece){.first_mean = first_mean};
        for (piece *p = pieces; p < pieces + count; p++) {
            worst = p->doubt > worst->doubt ? p : worst;
            add_piece(sum, 1, p);
        }
        if (count == most ||
            !(worst->doubt > small_doubt * (sum->size + sum->measure * s->sum / s->set->count)))
            return count;
        const int a = axis_to_halve(s, cube, worst);
        pieces[count] = *worst;
        worst->high[a] = pieces[count].low[a] = (worst->low[a] + worst->high[a]) / 2;
        integrate_piece(s, cube, worst);
        integrate_piece(s, cube, &pieces[count]);
    }
}

/* A thin sheet that lies askew would take too many boxes. But each line that crosses it takes few.
 */
static void add_by_lines(const search *s, const placed_element *cube, const piece *p, piece *sum) {
    const int along = axis_to_halve(s, cube, p), dimension = s->set->basis->dimension;
    for (int corner = 0; corner < 1 << dimension; corner++) {
        piece pieces[PIECES_OF_A_LINE], line;
        double weight = 1;
        pieces[0] = *p;
        for (int a = 0; a < dimension; a++) {
            if (a == along)
                continue;
            weight *= (p->high[a] - p->low[a]) / 2;
            pieces[0].low[a] = pieces[0].high[a] =
                p->low[a] +
                (p->high[a] - p->low[a]) * (corner >> a & 1 ? 1 - gauss_point : gauss_point);
        }
        if (corner >> along & 1)
            continue;
        (void)subdivide(s, cube, pieces, PIECES_OF_A_LINE, &line);
        add_piece(sum, weight, &line);
    }
}

static piece integrate_element(const search *s, const placed_element *e) {
    const placed_element cube = as_cube(e);
    piece pieces[MOST_PIECES], whole, again = {.first_mean = NAN};
    pieces[0] = (piece){.high = {1, 1, 1}};
    const int count = subdivide(s, &cube, pieces, s->most_pieces, &whole);
    if (s->set->basis->dimension == 1 || s->b->depends & OF_TIME ||
        !(whole.doubt > 2 * (whole.size + whole.measure * s->sum / s->set->count)))
        return whole;
    for (const piece *p = pieces; p < pieces + count; p++)
        if (p->doubt > small_doubt * whole.size)
            add_by_lines(s, &cube, p, &again);
        else
            add_piece(&again, 1, p);
    return again;
}

/* The values keep their shape if they are nearly right. */
static void correct_element(const search *s, const element_run *run, int k, findings *found) {
    double *values = s->b->values + (size_t)(run->first + k) * (size_t)s->points;
    placed_element e;
    place_element(s, run, k, &e);
    const piece whole = integrate_element(s, &e);
    const double mean = whole.integral / whole.measure, taken = mean_of_values(s, &e, values),
                 ratio = mean / taken;
    const double allowed = small_error * whole.size / whole.measure + 1e-6 * s->sum;
    /* Control volumes take a smooth load at their nodes, and that error is part of the method. */
    if (!(fabs(mean - taken) > (fabs(mean - whole.first_mean) < allowed / 10 ? 20 : 1) * allowed))
        return;
    for (int q = 0; q < s->points; q++)
        values[q] = ratio > 0.5 && ratio < 2 ? ratio * values[q] : mean;
    found->missed += fabs(mean - taken);
    found->where = fabs(mean - taken) > found->most_missed ? e.node[0] : found->where;
    found->most_missed = fmax(found->most_missed, fabs(mean - taken));
}

/* Of the elements of a run from `first` up to `last`. */
static void search_run(const search *s, const element_run *run, const bounding_box *boxes,
                       int first, int last, findings *found) {
    bounding_box box = EMPTY_BOX;
    for (int k = first; k < last; k++)
        box = box_with(box_with(box, boxes[k].low), boxes[k].high);
    const formula_bounds bounds = bounds_in(s, box);
    if (!(bounds.switches & OF_PLACE) && width_of(bounds) <= fmin(0.25 * s->largest, 1e-3 * s->sum))
        return;
    if (last - first > 1) {
        search_run(s, run, boxes, first, (first + last) / 2, found);
        search_run(s, run, boxes, (first + last) / 2, last, found);
        return;
    }
    found->elements++;
    if (s->most_pieces > 0)
        correct_element(s, run, first, found);
}

static findings search_set(const search *s, int threads) {
    const heat_form *form = s->b->form;
    findings all = {0};
#pragma omp parallel for ordered schedule(dynamic)                                                 \
    num_threads(threads_for(8 * (size_t)s->set->count, threads))
    for (size_t r = 0; r < form->weak.runs; r++) {
        const element_run *run = &form->weak.run[r];
        bounding_box boxes[MAX_RUN];
        findings own = {0};
        if (&form->weak.set[run->set] != s->set)
            continue;
        for (int k = 0; k < run->count; k++) {
            boxes[k] = EMPTY_BOX;
            for (int i = 0; i < s->set->basis->nodes;
                 i += s->set->dof ? 1 : s->set->basis->nodes - 2)
                boxes[k] = box_with(boxes[k], form_node(form, run, k, i));
        }
        search_run(s, run, boxes, 0, run->count, &own);
#pragma omp ordered
        all = (findings){all.elements + own.elements, all.missed + own.missed,
                         fmax(all.most_missed, own.most_missed),
                         own.most_missed > all.most_missed ? own.where : all.where};
    }
    return all;
}

static void weigh_values(search *s) {
    s->largest = s->sum = 0;
    for (size_t k = 0; k < (size_t)s->set->count * (size_t)s->points; k++) {
        s->largest = fabs(s->b->values[k]) > s->largest ? fabs(s->b->values[k]) : s->largest;
        s->sum += fabs(s->b->values[k]) / s->points;
    }
}

void integrate_finely(binding *b, int threads) {
    heat_form *form = b->form;
    const element_set *set = &form->weak.set[b->set];
    search s = {.b = b, .set = set, .points = b->lumped ? set->basis->nodes : set->basis->points};
    weigh_values(&s);
    const double doubtful = search_set(&s, threads).elements;
    if (doubtful == 0 || !isfinite(s.sum))
        return;
    s.most_pieces = (int)fmax(
        FEWEST_PIECES,
        fmin(MOST_PIECES, (b->depends & OF_TIME ? PIECES_A_STAGE : PIECES_ONCE) / doubtful));
    const findings found = search_set(&s, threads);
    weigh_values(&s);
    const char *pointer = b->of.factor[0].varies->pointer;
    b->most_load = fmax(b->most_load, s.sum);
    if (found.missed > worth_a_warning * b->most_load && !b->is_too_narrow) {
        b->is_too_narrow = true;
        const place at = place_in(&form->frame, set->space, found.where);
        const bool is_solid = set->space == 3 || has_own_coordinates(&form->frame);
        warn(&form->warnings, "load_narrower_than_cells", pointer,
             "%s changes within single cells near %s. It is integrated finely there, but spread "
             "over those cells, so the temperatures there are smoothed. Use smaller cells there.",
             path_of(pointer).text, position_of((point){at.x, at.y, at.z}, is_solid ? 3 : 2).text);
    }
}
