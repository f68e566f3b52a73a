#include "server/views/triangles.h"

#include "host/support/base64.h"

#include <stdlib.h>

int add_vertex(triangle_list *t, point at, double value) {
    t->failed = t->failed || !LIST_PUSH(&t->points, at) || !LIST_PUSH(&t->values, value);
    return (int)t->points.count - 1;
}

void add_polygon(triangle_list *t, element_type type, const int *vertices, int tag) {
    static const struct {
        int count;
        unsigned char node[8][3];
    } pieces[ELEMENT_TYPES] = {
        [TRIANGLE_3] = {1, {{0, 1, 2}}},
        [TRIANGLE_6] = {4, {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}},
        [QUADRILATERAL_4] = {2, {{0, 1, 2}, {0, 2, 3}}},
        [QUADRILATERAL_8] = {6, {{0, 4, 7}, {1, 5, 4}, {2, 6, 5}, {3, 7, 6}, {4, 5, 6}, {4, 6, 7}}},
        [QUADRILATERAL_9] = {8,
                             {{0, 4, 8},
                              {4, 1, 8},
                              {1, 5, 8},
                              {5, 2, 8},
                              {2, 6, 8},
                              {6, 3, 8},
                              {3, 7, 8},
                              {7, 0, 8}}},
    };
    for (int k = 0; k < pieces[type].count; k++) {
        for (int c = 0; c < 3; c++)
            t->failed = t->failed || !LIST_PUSH(&t->corners, vertices[pieces[type].node[k][c]]);
        t->failed = t->failed || !LIST_PUSH(&t->tags, tag);
    }
}

void triangles_free(triangle_list *t) {
    free(t->points.item);
    free(t->values.item);
    free(t->corners.item);
    free(t->tags.item);
}

static base64_stream begin_array(const char *key, FILE *out) {
    (void)fprintf(out, "\"%s\":\"", key);
    return (base64_stream){.out = out};
}

static void end_array(base64_stream *s, const char *after) {
    base64_flush(s);
    (void)fprintf(s->out, "\"%s", after);
}

void write_geometry(const triangle_list *t, point origin, FILE *out) {
    base64_stream s = begin_array("points", out);
    for (size_t k = 0; k < t->points.count; k++) {
        const point p = difference(t->points.item[k], origin);
        base64_put(&s, (float[]){(float)p.x, (float)p.y, (float)p.z}, sizeof(float[3]));
    }
    end_array(&s, ",");
    s = begin_array("corners", out);
    base64_put(&s, t->corners.item, t->corners.count * sizeof(int));
    end_array(&s, ",");
    s = begin_array("tags", out);
    for (size_t k = 0; k < t->tags.count; k++)
        base64_put(&s, &(uint16_t){(uint16_t)t->tags.item[k]}, sizeof(uint16_t));
    end_array(&s, "");
}

void write_vertex_values(const triangle_list *t, double base, FILE *out) {
    base64_stream s = begin_array("values", out);
    for (size_t k = 0; k < t->values.count; k++)
        base64_put(&s, &(float){(float)(t->values.item[k] - base)}, sizeof(float));
    end_array(&s, "");
}
