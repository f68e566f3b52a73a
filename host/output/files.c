#include "host/output/files.h"

#include "host/formats/matrix_market.h"

#include <string.h>

static bool write_values(const saved_field *saved, FILE *out) {
    market_write_vector(saved->values, saved->nodes, out);
    return true;
}

static bool write_matrix(const saved_field *saved, FILE *out) {
    market_write_matrix(&saved->matrix, out);
    return true;
}

static bool write_rhs(const saved_field *saved, FILE *out) {
    market_write_vector(saved->rhs, (size_t)saved->matrix.rows, out);
    return true;
}

const field_format *field_format_named(const char *name) {
    static const field_format formats[] = {
        {.name = "field.vtu", .write = field_write_vtu, .needs_points = true},
        {.name = "field.csv", .write = field_write_csv},
        {.name = "field.mtx", .write = write_values},
        {.name = "matrix.mtx", .write = write_matrix, .needs_system = true},
        {.name = "rhs.mtx", .write = write_rhs, .needs_system = true},
    };
    for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
        if (strcmp(name, formats[k].name) == 0)
            return &formats[k];
    return NULL;
}

bool field_format_suits(const field_format *format, const saved_field *saved, fault *f) {
    if (format->needs_points && !shape_of_field(saved)->for_each_point)
        return REFUSE(f, "",
                      "This model has no geometry, so it has no VTU file. Ask for .csv or .mtx.");
    return !format->needs_system || saved->matrix.start ||
           REFUSE(f, "", "The system was not kept. Set report.system to true in the document.");
}
