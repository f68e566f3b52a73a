#include "server/views/line.h"

typedef struct {
    const drawn_body *body;
    point from, step;
    int count;
    double *values;
} line_search;

/* Narrows the range of points to those that lie in the box. */
static void clip(const line_search *line, bounding_box box, double *first, double *last) {
    for (int a = 0; a < 3; a++) {
        const double step = coordinate(line->step, a), start = coordinate(line->from, a),
                     low = coordinate(box.low, a) - start, high = coordinate(box.high, a) - start;
        if (step == 0) {
            *last = low > 0 || high < 0 ? -1 : *last;
            continue;
        }
        *first = fmax(*first, (step > 0 ? low : high) / step);
        *last = fmin(*last, (step > 0 ? high : low) / step);
    }
}

static void sample_cell(void *context, element_type type, int tag, const int *nodes) {
    const line_search *line = context;
    placed_element e;
    (void)tag;
    body_place_cell(line->body, type, nodes, &e);
    const bounding_box box = element_bounds(&e);
    double first = 0, last = line->count - 1;
    clip(line, box_widened(box, 1e-6 * longest_side(box)), &first, &last);
    for (int k = (int)ceil(fmin(first, line->count)); k <= last; k++) {
        point xi;
        shape_values shape;
        if (!locate_point(&e, add_scaled(line->from, k, line->step), &xi, &shape) ||
            depth_in(elements[type].cell, xi) < -1e-6)
            continue;
        line->values[k] = 0;
        for (int i = 0; i < elements[type].nodes; i++)
            line->values[k] += shape.value[i] * line->body->values[nodes[i]];
    }
}

bool sample_line(const drawn_body *body, point from, point to, int count, double *values) {
    for (int k = 0; k < count; k++)
        values[k] = NAN;
    line_search line = {body, from, scaled_by(1.0 / (count - 1), difference(to, from)), count,
                        values};
    return body_for_each_cell(body, sample_cell, &line);
}
