/* A body from a mesh file. */
#pragma once

#include "host/formats/mesh_file.h"
#include "host/mesh/sides.h"
#include "host/models/model.h"

typedef struct {
    int coordinates;
    long order;
    file_content file;
    double scale;
    material_list materials;
    boundary_list boundaries;
    ITEMS(contact) contacts;
    symmetry_list symmetry;
} mesh_model;

bool describe_mesh(const problem *p, domain *d, fault *f);

enum { UNUSED = -1 };

/* A file on its way into a domain. */
typedef struct {
    const mesh_model *model;
    mesh_file file;
    domain *d;
    fault *f;
    int *dof;          /* by node of the file, or UNUSED */
    int *cell;         /* by element of the file, or UNUSED */
    side_table sides;  /* empty until need_sides */
    index_list found;  /* by the latest select_members */
    index_list astray; /* the elements that the latest select_faces found on no cell */
} importer;

/* The steps, in their order. */
bool import_cells(importer *in);
bool import_boundaries(importer *in);
bool import_contacts(importer *in);

/* For those. Each is false on a fault. */
/* Warns of cells that are not joined as they seem to be. `in_contact` is by side, or NULL. */
bool check_geometry(importer *in, const bool *in_contact);
/* Finds the plane of a mesh that has no solid cells, and turns its points into that. */
bool lay_flat(importer *in);
bool need_sides(importer *in);
bool select_members(importer *in, const char *name, int kind);
/* Complains that the file has no group of that name with these kinds of member. */
bool refuse_group(const importer *in, reader *at, const char *name, unsigned kinds,
                  const char *what);

/* An element of the file with dofs for nodes, of first order unless the mesh has all its nodes.
 * ELEMENT_TYPES if the mesh lacks a corner. */
element_type element_on_mesh(const importer *in, size_t element, int *dofs);

/* Sets `faces` to those that a name stands for: its own, or the outer ones of its cells or nodes.
 * `is_named` receives whether the file has such a group. */
bool select_faces(importer *in, const char *name, cell_list *faces, bool *is_named);
/* The kinds of member that it looks at. */
unsigned face_kinds(const importer *in);
