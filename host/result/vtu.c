/* A field as a VTK XML unstructured grid. Arrays are inline base64, which keeps every bit and
 * leaves the file well-formed XML. */
#include "host/result/field.h"

#include <string.h>

enum { VTK_QUAD = 9, CHUNK_BYTES = 3 * 1024 };

typedef struct {
    FILE *out;
    size_t used;
    unsigned char pending[CHUNK_BYTES + 2];
} base64_stream;

static void flush(base64_stream *s) {
    static const char digit[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[CHUNK_BYTES / 3 * 4];
    size_t length = 0;
    s->pending[s->used] = s->pending[s->used + 1] = 0;
    for (size_t k = 0; k < s->used; k += 3) {
        unsigned bits =
            (unsigned)(s->pending[k] << 16 | s->pending[k + 1] << 8 | s->pending[k + 2]);
        for (size_t d = 0; d < 4; d++)
            text[length++] = (char)(k + d <= s->used ? digit[bits >> (18 - 6 * d) & 63] : '=');
    }
    (void)fwrite(text, 1, length, s->out);
    s->used = 0;
}

static void put(base64_stream *s, const void *data, size_t size) {
    for (const unsigned char *bytes = data; size > 0;) {
        size_t piece = size < CHUNK_BYTES - s->used ? size : CHUNK_BYTES - s->used;
        memcpy(s->pending + s->used, bytes, piece);
        s->used += piece;
        bytes += piece;
        size -= piece;
        if (s->used == CHUNK_BYTES)
            flush(s);
    }
}

static void open_array(base64_stream *s, const char *attributes, uint64_t bytes) {
    (void)fprintf(s->out, "<DataArray %s format=\"binary\">\n", attributes);
    put(s, &bytes, sizeof bytes);
}

static void close_array(base64_stream *s) {
    flush(s);
    (void)fputs("\n</DataArray>\n", s->out);
}

static void write_array(base64_stream *s, const char *attributes, const void *data, size_t bytes) {
    open_array(s, attributes, bytes);
    put(s, data, bytes);
    close_array(s);
}

static void write_points(base64_stream *s, const field_mesh *mesh) {
    open_array(s, "type=\"Float64\" NumberOfComponents=\"3\"",
               mesh->point_count * sizeof(double[3]));
    for (size_t k = 0; k < mesh->point_count; k++)
        put(s, (double[]){mesh->points[k].x, mesh->points[k].y, 0}, sizeof(double[3]));
    close_array(s);
}

static void write_cells(base64_stream *s, const field_mesh *mesh) {
    write_array(s, "type=\"Int32\" Name=\"connectivity\"", mesh->corners,
                mesh->cell_count * sizeof *mesh->corners);
    open_array(s, "type=\"Int32\" Name=\"offsets\"", mesh->cell_count * sizeof(int32_t));
    for (size_t k = 1; k <= mesh->cell_count; k++)
        put(s, &(int32_t){(int32_t)(4 * k)}, sizeof(int32_t));
    close_array(s);
    open_array(s, "type=\"UInt8\" Name=\"types\"", mesh->cell_count);
    for (size_t k = 0; k < mesh->cell_count; k++)
        put(s, &(uint8_t){VTK_QUAD}, 1);
    close_array(s);
}

void field_write_vtu(const field_mesh *mesh, FILE *out) {
    base64_stream s = {.out = out};
    (void)fprintf(out,
                  "<?xml version=\"1.0\"?>\n"
                  "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
                  "header_type=\"UInt64\">\n<UnstructuredGrid>\n"
                  "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
                  __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
                  mesh->point_count, mesh->cell_count);
    write_points(&s, mesh);
    (void)fputs("</Points>\n<Cells>\n", out);
    write_cells(&s, mesh);
    (void)fputs("</Cells>\n<PointData Scalars=\"temperature\">\n", out);
    write_array(&s, "type=\"Float64\" Name=\"temperature\"", mesh->temperature,
                mesh->point_count * sizeof(double));
    (void)fputs("</PointData>\n<CellData>\n", out);
    write_array(&s, "type=\"Int32\" Name=\"material\"", mesh->material,
                mesh->cell_count * sizeof(int32_t));
    (void)fputs("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
}
