/* A body made of rectangles, or of boxes. */
#pragma once

#include "host/models/model.h"

typedef struct {
    const char *material_name;
    int material;
    double range[3][2]; /* along each axis; NaN for z in a plane */
} block;

typedef struct {
    int coordinates, control_volume;
    long order;
    material_list materials;
    ITEMS(block) blocks;
    boundary_list boundaries;
    ITEMS(contact) contacts;
    symmetry_list symmetry;
    struct blocks_mesh {
        double size; /* or for each axis: */
        coordinate_list sizes;
        long nodes;
    } mesh;
} blocks_model;

bool describe_blocks(const problem *p, domain *d, fault *f);

/* Adds warnings, once the grid is painted. False when memory is short. */
bool check_blocks_joined(domain *d);
