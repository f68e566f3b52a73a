#include "host/result/field.h"

#include "kernels/memory.h"

#include <string.h>

static bool touches_body(const body *b, int line, int row) {
    for (int corner = 0; corner < 4; corner++)
        if (body_cell(b, line - corner / 2, row - corner % 2) != NO_MATERIAL)
            return true;
    return false;
}

/* `number` receives the index of each row's point. */
static void add_points(const result *r, int line, int32_t *number, field_mesh *mesh) {
    const row_range nodes = r->layout.line[line].nodes;
    double x = axis_coordinate(&r->body.x, line);
    for (int row = nodes.first; row < nodes.last; row++) {
        if (!touches_body(&r->body, line, row))
            continue;
        size_t k = mesh->point_count++;
        number[row] = (int32_t)k;
        mesh->points[k] = (point){x, axis_coordinate(&r->body.y, row)};
        mesh->temperature[k] = r->temperature[layout_slot(&r->layout, line, row)];
    }
}

static void add_cells(const result *r, int column, const int32_t *west, const int32_t *east,
                      field_mesh *mesh) {
    const row_range nodes = r->layout.line[column].nodes;
    for (int row = nodes.first; row < nodes.last; row++) {
        int index = body_cell(&r->body, column, row);
        if (index == NO_MATERIAL)
            continue;
        int32_t *corner = mesh->corners[mesh->cell_count];
        corner[0] = west[row];
        corner[1] = east[row];
        corner[2] = east[row + 1];
        corner[3] = west[row + 1];
        mesh->material[mesh->cell_count++] = index;
    }
}

bool field_from_result(const result *r, field_mesh *mesh) {
    size_t points = (size_t)r->nodes, cells = (size_t)r->elements, rows = (size_t)r->layout.rows;
    *mesh = (field_mesh){.axisymmetric = r->body.axisymmetric,
                         .points = array_new(points, sizeof(point)),
                         .temperature = array_new(points, sizeof(double)),
                         .corners = array_new(cells, sizeof *mesh->corners),
                         .material = array_new(cells, sizeof(int32_t))};
    int32_t *numbers = array_new(rows, 2 * sizeof(int32_t));
    bool ok = numbers && mesh->points && mesh->temperature && mesh->corners && mesh->material;
    for (int line = 0; ok && line < r->layout.lines; line++) {
        int32_t *here = numbers + line % 2 * rows, *before = numbers + (line + 1) % 2 * rows;
        add_points(r, line, here, mesh);
        if (line > 0)
            add_cells(r, line - 1, before, here, mesh);
    }
    array_free(numbers);
    return ok;
}

void field_free(field_mesh *mesh) {
    array_free(mesh->points);
    array_free(mesh->temperature);
    array_free(mesh->corners);
    array_free(mesh->material);
    *mesh = (field_mesh){0};
}

const field_format *field_format_of(const char *path) {
    static const field_format formats[] = {{".vtu", "application/xml", field_write_vtu},
                                           {".csv", "text/csv; charset=utf-8", field_write_csv}};
    const char *ending = strrchr(path, '.');
    for (size_t k = 0; ending && k < sizeof formats / sizeof *formats; k++)
        if (strcasecmp(ending, formats[k].ending) == 0)
            return &formats[k];
    return NULL;
}

bool field_pack(const result *r, byte_list *packed) {
    field_mesh m;
    bool ok = field_from_result(r, &m) &&
              bytes_append(packed, (uint64_t[]){m.axisymmetric, m.point_count, m.cell_count}, 24) &&
              bytes_append(packed, m.points, m.point_count * sizeof *m.points) &&
              bytes_append(packed, m.temperature, m.point_count * sizeof *m.temperature) &&
              bytes_append(packed, m.corners, m.cell_count * sizeof *m.corners) &&
              bytes_append(packed, m.material, m.cell_count * sizeof *m.material);
    field_free(&m);
    return ok;
}

static void *take_array(const char **at, size_t count, size_t size) {
    void *array = array_new(count, size);
    if (array)
        memcpy(array, *at, count * size);
    *at += count * size;
    return array;
}

bool field_unpack(const byte_list *packed, field_mesh *mesh, fault *f) {
    uint64_t head[3];
    memcpy(head, packed->item, sizeof head);
    const char *at = packed->item + sizeof head;
    *mesh = (field_mesh){head[0], head[1], head[2]};
    mesh->points = take_array(&at, head[1], sizeof *mesh->points);
    mesh->temperature = take_array(&at, head[1], sizeof *mesh->temperature);
    mesh->corners = take_array(&at, head[2], sizeof *mesh->corners);
    mesh->material = take_array(&at, head[2], sizeof *mesh->material);
    return (mesh->points && mesh->temperature && mesh->corners && mesh->material) ||
           OUT_OF_MEMORY(f);
}
