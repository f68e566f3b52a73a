/* A field as a VTK XML unstructured grid. Arrays are inline base64, which keeps every bit and
 * leaves the file well-formed XML. */
#include "host/output/files.h"
#include "host/output/flux.h"
#include "host/support/base64.h"
#include "kernels/memory.h"

enum { VTK_VERTEX = 1 };

/* VTK's number for each element, and how many nodes it has there: its pyramid has no centre. */
static const struct {
    uint8_t type, nodes;
} vtk_cells[ELEMENT_TYPES] = {
    [TRIANGLE_3] = {5, 3},       [TRIANGLE_6] = {22, 6},      [QUADRILATERAL_4] = {9, 4},
    [QUADRILATERAL_8] = {23, 8}, [QUADRILATERAL_9] = {28, 9}, [TETRAHEDRON_4] = {10, 4},
    [TETRAHEDRON_10] = {24, 10}, [PYRAMID_5] = {14, 5},       [PYRAMID_13] = {27, 13},
    [PYRAMID_14] = {27, 13},     [WEDGE_6] = {13, 6},         [WEDGE_15] = {26, 15},
    [WEDGE_18] = {32, 18},       [HEXAHEDRON_8] = {12, 8},    [HEXAHEDRON_20] = {25, 20},
    [HEXAHEDRON_27] = {29, 27},
};

typedef struct {
    base64_stream text;
    int64_t nodes; /* of the cells so far */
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

static void put_point(void *stream, point at) {
    put(stream, &at, sizeof at);
}

static void count_nodes(void *stream, element_type type, int tag, const int *nodes) {
    (void)tag, (void)nodes;
    ((vtu_writer *)stream)->nodes += vtk_cells[type].nodes;
}

/* Alone among VTK's cells, the wedge of first order is wound the other way. */
static void put_nodes(void *stream, element_type type, int tag, const int *nodes) {
    (void)tag;
    if (type == WEDGE_6)
        put(stream, (int[]){nodes[0], nodes[2], nodes[1], nodes[3], nodes[5], nodes[4]},
            6 * sizeof(int32_t));
    else
        put(stream, nodes, vtk_cells[type].nodes * sizeof(int32_t));
}

static void put_offset(void *stream, element_type type, int tag, const int *nodes) {
    count_nodes(stream, type, tag, nodes);
    put(stream, &(int32_t){(int32_t)((vtu_writer *)stream)->nodes}, sizeof(int32_t));
}

static void put_type(void *stream, element_type type, int tag, const int *nodes) {
    (void)tag, (void)nodes;
    put(stream, &vtk_cells[type].type, 1);
}

static void put_material(void *stream, element_type type, int tag, const int *nodes) {
    (void)type, (void)nodes;
    put(stream, &tag, sizeof(int32_t));
}

static bool write_by_cell(vtu_writer *s, const saved_field *saved, const char *attributes,
                          size_t bytes, cell_visitor *visit) {
    open_array(s, attributes, bytes);
    s->nodes = 0;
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
        shape_of_field(saved)->for_each_cell(saved, count_nodes, s) &&
        write_by_cell(s, saved, connectivity, (size_t)s->nodes * sizeof(int32_t), put_nodes) &&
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

static bool write_point_data(vtu_writer *s, const saved_field *saved) {
    point *flux = saved->materials ? flux_at_nodes(saved) : NULL;
    if (saved->materials && !flux)
        return false;
    (void)fprintf(s->text.out, "<PointData Scalars=\"temperature\"%s>\n",
                  flux ? " Vectors=\"heat_flux\"" : "");
    write_array(s, "type=\"Float64\" Name=\"temperature\"", saved->values,
                saved->nodes * sizeof(double));
    if (flux)
        write_array(s, "type=\"Float64\" Name=\"heat_flux\" NumberOfComponents=\"3\"", flux,
                    saved->nodes * sizeof *flux);
    array_free(flux);
    return true;
}

bool field_write_vtu(const saved_field *saved, FILE *out) {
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
    if (!(only_points ? write_vertices(&s, saved->nodes) : write_cells(&s, saved)) ||
        !write_point_data(&s, saved))
        return false;
    (void)fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
    return true;
}
