/* A field as a VTK XML unstructured grid. Arrays are inline base64, which keeps every bit and
 * leaves the file well-formed XML. */
#include "host/mesh/cells.h"
#include "host/output/files.h"
#include "host/support/base64.h"

enum { VTK_VERTEX = 1, VTK_TRIANGLE = 5, VTK_QUAD = 9 };

typedef struct {
    base64_stream text;
    int64_t corners; /* of the cells so far */
} vtu_writer;

static void put(vtu_writer *s, const void *data, size_t size) {
    base64_put(&s->text, data, size);
}

static void open_array(vtu_writer *s, const char *attributes, uint64_t bytes) {
    (void)fprintf(s->text.out, "<DataArray %s format=\"binary\">\n", attributes);
    put(s, &bytes, sizeof bytes);
}

static void close_array(vtu_writer *s) {
    base64_flush(&s->text);
    (void)fputs("\n</DataArray>\n", s->text.out);
}

static void write_array(vtu_writer *s, const char *attributes, const void *data, size_t bytes) {
    open_array(s, attributes, bytes);
    put(s, data, bytes);
    close_array(s);
}

static void put_point(void *stream, const double xyz[3]) {
    put(stream, xyz, sizeof(double[3]));
}

static void count_corners(void *stream, const cell *c) {
    ((vtu_writer *)stream)->corners += corner_count(c);
}

static void put_corners(void *stream, const cell *c) {
    put(stream, c->corner, (size_t)corner_count(c) * sizeof(int32_t));
}

static void put_offset(void *stream, const cell *c) {
    count_corners(stream, c);
    put(stream, &(int32_t){(int32_t)((vtu_writer *)stream)->corners}, sizeof(int32_t));
}

static void put_type(void *stream, const cell *c) {
    put(stream, &(uint8_t){corner_count(c) == 3 ? VTK_TRIANGLE : VTK_QUAD}, 1);
}

static void put_material(void *stream, const cell *c) {
    put(stream, &c->material, sizeof(int32_t));
}

static bool write_by_cell(vtu_writer *s, const saved_field *saved, const char *attributes,
                          size_t bytes, void (*visit)(void *, const cell *)) {
    open_array(s, attributes, bytes);
    s->corners = 0;
    const bool ok = shape_of_field(saved)->for_each_cell(saved, visit, s);
    close_array(s);
    return ok;
}

static const char connectivity[] = "type=\"Int32\" Name=\"connectivity\"",
                  offsets[] = "type=\"Int32\" Name=\"offsets\"",
                  types[] = "type=\"UInt8\" Name=\"types\"";

static bool write_cells(vtu_writer *s, const saved_field *saved) {
    const size_t count = saved->cell_count;
    bool ok =
        shape_of_field(saved)->for_each_cell(saved, count_corners, s) &&
        write_by_cell(s, saved, connectivity, (size_t)s->corners * sizeof(int32_t), put_corners) &&
        write_by_cell(s, saved, offsets, count * sizeof(int32_t), put_offset) &&
        write_by_cell(s, saved, types, count, put_type);
    (void)fputs("</Cells>\n<CellData>\n", s->text.out);
    ok = ok && write_by_cell(s, saved, "type=\"Int32\" Name=\"material\"", count * sizeof(int32_t),
                             put_material);
    (void)fputs("</CellData>\n", s->text.out);
    return ok;
}

/* Each point as a cell of its own. */
static bool write_vertices(vtu_writer *s, size_t count) {
    for (int first = 0; first < 2; first++) {
        open_array(s, first ? offsets : connectivity, count * sizeof(int32_t));
        for (size_t k = 0; k < count; k++)
            put(s, &(int32_t){first + (int32_t)k}, sizeof(int32_t));
        close_array(s);
    }
    open_array(s, types, count);
    for (size_t k = 0; k < count; k++)
        put(s, &(uint8_t){VTK_VERTEX}, 1);
    close_array(s);
    (void)fputs("</Cells>\n", s->text.out);
    return true;
}

bool field_write_vtu(const saved_field *saved, size_t frame, FILE *out) {
    vtu_writer s = {.text = {.out = out}};
    const bool only_points = !shape_of_field(saved)->for_each_cell;
    (void)fprintf(out,
                  "<?xml version=\"1.0\"?>\n"
                  "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
                  "header_type=\"UInt64\">\n<UnstructuredGrid>\n"
                  "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
                  saved->nodes, only_points ? saved->nodes : saved->cell_count);
    open_array(&s, "type=\"Float64\" NumberOfComponents=\"3\"", saved->nodes * sizeof(double[3]));
    shape_of_field(saved)->for_each_point(saved, put_point, &s);
    close_array(&s);
    (void)fputs("</Points>\n<Cells>\n", out);
    if (!(only_points ? write_vertices(&s, saved->nodes) : write_cells(&s, saved)))
        return false;
    (void)fputs("<PointData Scalars=\"temperature\">\n", out);
    write_array(&s, "type=\"Float64\" Name=\"temperature\"", field_frame(saved, frame),
                saved->nodes * sizeof(double));
    (void)fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
    return true;
}
