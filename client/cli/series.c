#include "client/cli/series.h"

#include <string.h>

static void write_attribute(const char *text, FILE *out) {
    for (; *text; text++)
        if (strchr("&<>\"", *text))
            (void)fprintf(out, "&#%d;", *text);
        else
            (void)fputc(*text, out);
}

void write_series(const char *stem, const double *times, size_t count, FILE *out) {
    (void)fputs(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n",
        out);
    for (size_t k = 0; k < count; k++) {
        (void)fprintf(out, "<DataSet timestep=\"%.15g\" file=\"", times[k]);
        write_attribute(stem, out);
        (void)fprintf(out, "_%zu.vtu\"/>\n", k);
    }
    (void)fputs("</Collection>\n</VTKFile>\n", out);
}
