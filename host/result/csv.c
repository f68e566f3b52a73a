/* A field as CSV: one row a node, in metres and kelvin. */
#include "host/result/field.h"

void field_write_csv(const field_mesh *mesh, FILE *out) {
    (void)fputs(mesh->axisymmetric ? "r,z,temperature\n" : "x,y,temperature\n", out);
    for (size_t k = 0; k < mesh->point_count && !ferror(out); k++)
        (void)fprintf(out, "%.15g,%.15g,%.17g\n", mesh->points[k].x, mesh->points[k].y,
                      mesh->temperature[k]);
}
