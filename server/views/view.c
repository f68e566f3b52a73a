#include "server/views/view.h"

#include "host/support/base64.h"
#include "host/support/json.h"
#include "kernels/memory.h"
#include "server/views/triangles.h"

#include <stdlib.h>
#include <string.h>

enum { PREVIEW_PIXELS = 720, MOST_PREVIEW_LINES = 20000, MOST_PREVIEW_NODES = 2000000 };

static void add_window(json root, const char *key, bounding_box w) {
    json_numbers(root, key, (double[]){w.low.x, w.low.y, w.high.x, w.high.y}, 4);
}

static void add_box(json root, bounding_box b) {
    json_numbers(root, "box", (double[]){b.low.x, b.low.y, b.low.z, b.high.x, b.high.y, b.high.z},
                 6);
}

/* Closes a stream in memory, which may be NULL, and tells whether its text is whole. */
static bool close_text(FILE *out, char *const *text) {
    const bool written = out && !ferror(out);
    return out && fclose(out) == 0 && written && *text;
}

static void add_pixels(json root, const char *key, const raster *r, const void *pixels,
                       size_t size) {
    char *text = NULL;
    size_t length = 0;
    base64_stream s = {.out = open_memstream(&text, &length)};
    if (s.out) {
        base64_put(&s, pixels, (size_t)r->width * (size_t)r->height * size);
        base64_flush(&s);
    }
    *root.failed |= !close_text(s.out, &text);
    json_number(root, "width", r->width);
    json_number(root, "height", r->height);
    json_text(root, key, *root.failed ? "" : text);
    free(text);
}

static void add_list(json root, const saved_field *saved, const double *values) {
    const size_t stride = (saved->nodes + MOST_LISTED_NODES - 1) / MOST_LISTED_NODES;
    const char *name = saved->names;
    json_number(root, "stride", (double)stride);
    json list = json_array(root, "list"), names = name ? json_array(root, "names") : list;
    for (size_t k = 0; k < saved->nodes; k++, name = name ? name + strlen(name) + 1 : NULL) {
        if (k % stride == 0)
            json_number(list, NULL, values[k]);
        if (k % stride == 0 && name)
            json_text(names, NULL, name);
    }
}

static void add_picture(json root, const saved_field *saved, const double *values, raster r) {
    const int slices = slice_count(saved);
    const bounding_box bounds = field_bounds(saved);
    r.shown = r.shown.high.x > r.shown.low.x ? r.shown : bounds;
    r.slice = r.slice < 0 || r.slice >= slices ? slices / 2 : r.slice;
    r.value = array_unset((size_t)r.width * (size_t)r.height, sizeof(float));
    *root.failed |= !r.value || !paint(saved, values, &r);
    json_flag(root, "axisymmetric", saved->axisymmetric);
    add_window(root, "bounds", bounds);
    add_window(root, "window", r.shown);
    if (slices > 0) {
        json slice = json_object(root, "slice");
        json_number(slice, "index", r.slice);
        json_number(slice, "count", slices);
        json_number(slice, "z", slice_height(saved, r.slice));
    }
    if (!*root.failed)
        add_pixels(root, "pixels", &r, r.value, sizeof(float));
    array_free(r.value);
}

static void add_range(json to, temperature_range range) {
    json_number(to, "min", range.min);
    json_number(to, "max", range.max);
}

char *view_to_json(const saved_field *saved, raster wanted) {
    bool failed = false;
    json root = json_start(&failed);
    wanted.base = saved->range.min;
    add_range(root, saved->range);
    add_range(json_object(root, "frame"), range_of_values(saved->values, saved->nodes));
    json_number(root, "nodes", (double)saved->nodes);
    if (!has_geometry(saved))
        add_list(root, saved, saved->values);
    else
        add_picture(root, saved, saved->values, wanted);
    return json_finish(root);
}

/* A face of a plane body is a line already. That of a solid is cut at a height. */
static bool find_line(const domain *d, size_t face, double z, point end[2]) {
    const int corners = reference_of(&d->faces, face)->corners, *node = nodes_of(&d->faces, face);
    int found = 0;
    for (int i = 0; i < corners && found < 2; i++) {
        const point a = domain_node(d, (size_t)node[i]),
                    b = domain_node(d, (size_t)node[(i + 1) % corners]);
        if (d->dimension == 2)
            end[found++] = a;
        else if ((a.z < z) != (b.z < z))
            end[found++] = add_scaled(a, (z - a.z) / (b.z - a.z), difference(b, a));
    }
    return found == 2;
}

static void add_line(json lines, const domain *d, int tag, point from, point to) {
    json_numbers(lines, NULL, (double[]){d->surfaces.item[tag].flow, from.x, from.y, to.x, to.y},
                 5);
}

/* With no faces, the constrained nodes are lines of no length. Many lines are thinned evenly. */
static void add_boundaries(json root, const domain *d, double z) {
    json names = json_array(root, "boundaries"), lines = json_array(root, "lines");
    point end[2];
    size_t count = 0, sides = 0;
    for (size_t k = 0; k < d->flow_names.count; k++)
        json_text(names, NULL, d->flow_names.item[k]);
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        count += find_line(d, k, z, end);
        sides += type_of(&d->faces, k) != POINT_1;
    }
    for (size_t k = 0, seen = 0; k < d->faces.cells.count; k++)
        if (find_line(d, k, z, end) && seen++ % (count / MOST_PREVIEW_LINES + 1) == 0)
            add_line(lines, d, d->faces.cells.item[k].tag, end[0], end[1]);
    for (size_t k = 0; sides == 0 && k < d->constraints.count;
         k += d->constraints.count / MOST_PREVIEW_LINES + 1)
        add_line(lines, d, d->constraints.item[k].surface, d->constraints.item[k].at,
                 d->constraints.item[k].at);
}

static void add_triangles(json root, const char *key, triangle_list *t, point origin) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = t->failed ? NULL : open_memstream(&text, &length);
    if (out) {
        (void)fputc('{', out);
        write_geometry(t, origin, out);
        (void)fputc('}', out);
    }
    *root.failed |= !close_text(out, &text);
    json_raw(root, key, *root.failed ? "null" : text);
    free(text);
    triangles_free(t);
}

/* The surface by material, and the faces that have conditions by boundary. */
static void add_solid(json root, const domain *d, const saved_field *shape, bounding_box bounds) {
    drawn_body body;
    triangle_list outside = {0}, faces = {0};
    outside.failed = !body_open(shape, &body);
    if (!outside.failed)
        find_surface(&body, &outside);
    body_close(&body);
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        int vertices[MAX_NODES_PER_ELEMENT] = {0};
        for (int i = 0; i < nodes_in(&d->faces, k); i++)
            vertices[i] = add_vertex(&faces, domain_node(d, (size_t)nodes_of(&d->faces, k)[i]), 0);
        add_polygon(&faces, type_of(&d->faces, k), vertices,
                    d->surfaces.item[d->faces.cells.item[k].tag].flow);
    }
    add_box(root, bounds);
    add_triangles(root, "surface", &outside, bounds.low);
    add_triangles(root, "faces", &faces, bounds.low);
}

static void add_body(json root, const domain *d) {
    const saved_field shape = {.shape = d->shape,
                               .axisymmetric = d->axisymmetric,
                               .nodes = (size_t)d->nodes,
                               .dimension = d->dimension,
                               .grid = d->grid,
                               .points = d->mesh.points.item,
                               .cells = d->mesh.cells,
                               .lattice = d->lattice};
    const bounding_box bounds = field_bounds(&shape);
    const double aspect = (bounds.high.x - bounds.low.x) / (bounds.high.y - bounds.low.y);
    raster r = {.shown = bounds,
                .width = (int)ceil(PREVIEW_PIXELS * fmin(aspect, 1)),
                .height = (int)ceil(PREVIEW_PIXELS / fmax(aspect, 1)),
                .slice = slice_count(&shape) / 2};
    r.material = array_unset((size_t)r.width * (size_t)r.height, sizeof(int));
    *root.failed |= !r.material || !paint(&shape, NULL, &r);
    unsigned char *bytes = (unsigned char *)r.material;
    for (int k = 0; !*root.failed && k < r.width * r.height; k++)
        bytes[k] = (unsigned char)(r.material[k] == NO_MATERIAL ? 0 : 1 + r.material[k] % 255);
    add_window(root, "bounds", bounds);
    if (!*root.failed)
        add_pixels(root, "pixels", &r, bytes, 1);
    json names = json_array(root, "materials");
    for (size_t k = 0; k < d->material_count; k++)
        json_text(names, NULL, d->materials[k].name);
    add_boundaries(root, d, slice_height(&shape, r.slice));
    array_free(r.material);
    /* A lattice has no faces, so only its slice shows its boundaries. */
    if (d->dimension == 3 && d->shape != SHAPE_LATTICE && d->nodes <= MOST_PREVIEW_NODES)
        add_solid(root, d, &shape, bounds);
}

char *preview_to_json(const domain *d) {
    bool failed = false;
    json root = json_start(&failed);
    json_number(root, "nodes", d->nodes);
    if (has_geometry(&(saved_field){.shape = d->shape}))
        add_body(root, d);
    return json_finish(root);
}
