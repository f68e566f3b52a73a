/* A temperature field as plain points and cells, and the files that hold one. */
#pragma once

#include "host/result/result.h"

#include <stdint.h>
#include <stdio.h>

typedef struct {
    bool axisymmetric;
    size_t point_count, cell_count;
    point *points;
    double *temperature;
    int32_t (*corners)[4]; /* of each cell, anticlockwise */
    int32_t *material;
} field_mesh;

/* False when memory is short. Free the field whatever the outcome. */
bool field_from_result(const result *r, field_mesh *mesh);
void field_free(field_mesh *mesh);

/* The caller checks the stream for errors. */
void field_write_vtu(const field_mesh *mesh, FILE *out);
void field_write_csv(const field_mesh *mesh, FILE *out);

typedef struct {
    const char *ending, *media_type;
    void (*write)(const field_mesh *mesh, FILE *out);
} field_format;

/* By the ending of a path; NULL when it has no known one. */
const field_format *field_format_of(const char *path);

/* As the job store keeps it. */
bool field_pack(const result *r, byte_list *packed);
bool field_unpack(const byte_list *packed, field_mesh *mesh, fault *f);
