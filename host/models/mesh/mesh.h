/* A 2-D body from a Gmsh file. */
#pragma once

#include "host/models/model.h"

typedef struct {
    int axisymmetric;
    file_content file;
    double scale;
    material_list materials;
    boundary_list boundaries;
} mesh_model;

bool describe_mesh(const problem *p, domain *d, fault *f);
