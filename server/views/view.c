#include "server/views/view.h"

#include "host/support/base64.h"
#include "host/support/json.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

enum { PREVIEW_PIXELS = 720, MOST_PREVIEW_LINES = 20000 };

static void add_window(json root, const char *key, window w) {
    json_numbers(root, key, (double[]){w.low.x, w.low.y, w.high.x, w.high.y}, 4);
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
    const bool written = s.out && !ferror(s.out);
    *root.failed |= (s.out && fclose(s.out) != 0) || !written || !text;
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
    const lattice *l = &saved->lattice;
    const window bounds = field_bounds(saved);
    r.shown = r.shown.high.x > r.shown.low.x ? r.shown : bounds;
    r.slice = r.slice < 0 || r.slice >= l->size[2] ? l->size[2] / 2 : r.slice;
    r.value = array_unset((size_t)r.width * (size_t)r.height, sizeof(float));
    *root.failed |= !r.value || !paint(saved, values, &r);
    json_flag(root, "axisymmetric", saved->axisymmetric);
    add_window(root, "bounds", bounds);
    add_window(root, "window", r.shown);
    if (l->size[2] > 0) {
        json slice = json_object(root, "slice");
        json_number(slice, "index", r.slice);
        json_number(slice, "count", l->size[2]);
        json_number(slice, "z", l->origin[2] + l->spacing * r.slice);
    }
    if (!*root.failed)
        add_pixels(root, "pixels", &r, r.value, sizeof(float));
    array_free(r.value);
}

/* Returns the least. */
static double add_range(json to, const double *values, size_t count) {
    double least = INFINITY, most = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        least = values[k] < least ? values[k] : least;
        most = values[k] > most ? values[k] : most;
    }
    json_number(to, "min", least);
    json_number(to, "max", most);
    return least;
}

char *view_to_json(const saved_field *saved, size_t frame, raster wanted) {
    bool failed = false;
    json root = json_start(&failed);
    wanted.base = add_range(root, saved->values, saved->frames * saved->nodes);
    (void)add_range(json_object(root, "frame"), field_frame(saved, frame), saved->nodes);
    json_number(root, "nodes", (double)saved->nodes);
    if (!shape_of_field(saved)->coordinates)
        add_list(root, saved, field_frame(saved, frame));
    else
        add_picture(root, saved, field_frame(saved, frame), wanted);
    return json_finish(root);
}

/* With no edges, the constrained nodes are lines of no length. Many lines are thinned evenly. */
static void add_boundaries(json root, const domain *d) {
    const size_t count = d->edges.count == 0 ? d->constraints.count : d->edges.count,
                 stride = count / MOST_PREVIEW_LINES + 1;
    json names = json_array(root, "boundaries"), lines = json_array(root, "lines");
    for (size_t k = 0; k < d->flow_names.count; k++)
        json_text(names, NULL, d->flow_names.item[k]);
    for (size_t k = 0; k < count; k += stride) {
        const constraint *node = d->edges.count == 0 ? &d->constraints.item[k] : NULL;
        const surface_edge edge =
            node ? (surface_edge){.surface = node->surface, .at = {node->at, node->at}}
                 : d->edges.item[k];
        json_numbers(lines, NULL,
                     (double[]){d->surfaces.item[edge.surface].flow, edge.at[0].x, edge.at[0].y,
                                edge.at[1].x, edge.at[1].y},
                     5);
    }
}

static void add_body(json root, const domain *d) {
    const saved_field shape = {.shape = d->shape,
                               .axisymmetric = d->axisymmetric,
                               .nodes = (size_t)d->nodes,
                               .cell_count = d->mesh.cells.count,
                               .grid = d->grid,
                               .points = d->mesh.points.item,
                               .cells = d->mesh.cells.item,
                               .lattice = d->lattice};
    const window bounds = field_bounds(&shape);
    const double aspect = (bounds.high.x - bounds.low.x) / (bounds.high.y - bounds.low.y);
    raster r = {.shown = bounds,
                .width = (int)ceil(PREVIEW_PIXELS * fmin(aspect, 1)),
                .height = (int)ceil(PREVIEW_PIXELS / fmax(aspect, 1)),
                .slice = d->lattice.size[2] / 2};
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
    add_boundaries(root, d);
    array_free(r.material);
}

char *preview_to_json(const domain *d) {
    bool failed = false;
    json root = json_start(&failed);
    json_number(root, "nodes", d->nodes);
    if (shape_of_field(&(saved_field){.shape = d->shape})->coordinates)
        add_body(root, d);
    return json_finish(root);
}
