/* A 2-D body made of rectangles. */
#pragma once

#include "host/models/model.h"

typedef struct {
    const char *material_name;
    int material;
    double x[2], y[2];
} block;

typedef struct {
    int axisymmetric, control_volume;
    material_list materials;
    ITEMS(block) blocks;
    boundary_list boundaries;
    ITEMS(contact) contacts;
    struct blocks_mesh {
        point size;
        long nodes;
    } mesh;
} blocks_model;

bool describe_blocks(const problem *p, domain *d, fault *f);
