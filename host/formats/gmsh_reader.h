/* What the files of the Gmsh reader share. Each function is false on a fault. */
#pragma once

#include "host/formats/gmsh.h"

enum { MOST_ENTITIES = 500000 };

typedef enum { NO_VERSION, VERSION_1, VERSION_2, VERSION_3, VERSION_4_0, VERSION_4_1 } gmsh_version;

/* Elements that are in the same physical groups. Entity k is the mesh's group k. */
typedef struct {
    int dimension;
    long tag;
    size_t first_group, groups; /* in `group_tags` */
} gmsh_entity;

typedef struct {
    int dimension;
    long tag;
    char name[256];
} gmsh_name;

typedef struct {
    scanner s;
    mesh_file *file;
    gmsh_version version;
    bool binary, swapped;
    bool is_partitioned; /* of format 3, as far as it is read */
    size_t size_bytes;   /* of a count, in a binary file */
    LIST(gmsh_entity) entities;
    LIST(long) group_tags;
    LIST(gmsh_name) names;
    lookup entity_of_key;
} gmsh_reader;

/* The next value, in text or in binary. */
bool take_bytes(gmsh_reader *r, void *to, size_t size);
bool take_integer(gmsh_reader *r, size_t size, const char *what, long least, long most,
                  long *value);
bool take_int(gmsh_reader *r, const char *what, long *value);
bool take_tag(gmsh_reader *r, const char *what, long *value);
bool take_count(gmsh_reader *r, const char *what, long *value);
bool take_reals(gmsh_reader *r, long count, double *values);
bool end_record(gmsh_reader *r);

typedef bool section_reader(gmsh_reader *r);
section_reader read_names, read_entities, read_partitioned_entities;
section_reader read_nodes, read_parametric_nodes, read_elements;

/* Finds an entity, or adds one. Formats 1 and 2 tell them apart by `physical` too. */
bool find_entity(gmsh_reader *r, long dimension, long tag, long physical, int *index);
/* Once the whole file is read. */
bool make_physical_groups(const gmsh_reader *r);
