/* What a mesh file holds, whatever its format: nodes, elements, and named groups of either. */
#pragma once

#include "host/fem/cell_list.h"
#include "host/problem/schema.h"
#include "host/support/warnings.h"

enum { NO_MEMBER = -1, NO_GROUP = -1, NO_NUMBER = -1, MOST_MESH_ITEMS = 200000000 };

/* What a group's members may be: elements of dimension 0 to 3, or these. */
enum { NODE_MEMBERS = 4, OUTER_SIDE_MEMBERS /* cells, for their sides that no other cell has */ };

/* `count` nodes or elements from `first` on; or if `count` is 0, all of the group `first`. */
typedef struct {
    int first, count, kind;
    int next; /* of the same group */
} member_run;

typedef struct {
    char *name;    /* NULL for a group that is only a part of others */
    size_t prefix; /* the bytes of the name that tell its instance, and may be left out */
    long number;
    unsigned kinds; /* a bit for each kind of member, through its parts too */
    int latest;     /* member */
} mesh_group;

/* The numbers by which a file knows its nodes, or its elements. */
typedef struct {
    LIST(long) label;
    lookup table; /* unused while they count up by one */
} label_list;

typedef struct {
    /* The caller sets these. */
    const byte_list *bundle; /* for included files; may be NULL */
    double memory;           /* at hand */

    LIST(point) nodes;
    cell_list elements; /* a tag of 1 marks one that can be a face, but no cell */
    label_list node_labels, element_labels;
    LIST(mesh_group) groups;
    LIST(member_run) members;
    size_t flattened;    /* elements of third or higher order, taken by their corners */
    char other_type[24]; /* of some elements that can be no cells, or "" */
    bool is_deck, axisymmetric;
    bool repeats_cells;   /* once for each group that they are in */
    bool has_lost_groups; /* it names some, but no element is in any */
    warning_list warnings;
} mesh_file;

/* A Gmsh file or an Abaqus deck. Free the file whatever the outcome. */
bool mesh_file_read(file_content content, const char *pointer, mesh_file *file, fault *f);
void mesh_file_free(mesh_file *file);

/* Sets `found` to the members of one kind in the groups of a name, some perhaps twice. Failing an
 * exact match, a number will do, then another letter case, then the name within any instance. False
 * when memory is short. */
bool select_group(const mesh_file *file, const char *name, int kind, index_list *found);

/* The names of the groups that have such members, or that have the element `holding` if that is not
 * NO_MEMBER. */
void list_groups(const mesh_file *file, unsigned kinds, int holding, listing *names);

/* For the readers. Each is false when memory is short; `name` is copied, and may be NULL. */
bool add_group(mesh_file *file, const char *name, long number, int *group);
bool add_member(mesh_file *file, int group, int kind, int index);
bool add_subgroup(mesh_file *file, int group, int part);
bool gather_members(const mesh_file *file, int group, unsigned kinds, index_list *found);

/* Once all are there. `repeated` receives the index of one that is not the first of its label. */
bool index_labels(label_list *labels, int *repeated);
int find_label(const label_list *labels, long label); /* or NOT_FOUND */

/* Refuses a file whose mesh would take more bytes than are at hand. */
bool check_mesh_memory(const mesh_file *file, double bytes, const char *pointer, fault *f);

/* A deck's labels carry their instance above these bits. */
enum { LABEL_BITS = 40 };
static inline long written_label(const mesh_file *file, long label) {
    return file->is_deck ? label & ((1L << LABEL_BITS) - 1) : label;
}
