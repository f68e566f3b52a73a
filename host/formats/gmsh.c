#include "host/formats/gmsh.h"

#include "host/problem/encoding.h"
#include "host/support/lookup.h"
#include "host/support/text.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ANY_DIMENSION = -1 };
enum { MOST_ENTITIES = 500000, MOST_NAMES = 100000, BYTES_A_NODE = 100, BYTES_AN_ELEMENT = 100 };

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
    bool version_4, binary, swapped;
    size_t size_bytes; /* of a count, in a binary file */
    LIST(gmsh_entity) entities;
    LIST(long) group_tags;
    LIST(gmsh_name) names;
    lookup entity_of_key;
} gmsh_reader;

static bool take_bytes(gmsh_reader *r, void *to, size_t size) {
    if (bytes_left(&r->s) < size)
        return MISREAD(&r->s, "ends too soon: it is truncated.");
    for (size_t k = 0; k < size; k++)
        ((char *)to)[r->swapped ? size - 1 - k : k] = *r->s.at++;
    return true;
}

static bool take_integer(gmsh_reader *r, size_t size, const char *what, long least, long most,
                         long *value) {
    if (!r->s.binary) {
        (void)skip_blank(&r->s);
        return scan_integer(&r->s, what, least, most, value);
    }
    int32_t narrow = 0;
    int64_t wide = 0;
    if (!take_bytes(r, size == 4 ? (void *)&narrow : &wide, size))
        return false;
    *value = size == 4 ? narrow : wide;
    return (*value >= least && *value <= most) ||
           MISREAD(&r->s, "has %ld for %s, which must be from %ld to %ld.", *value, what, least,
                   most);
}

static bool take_int(gmsh_reader *r, const char *what, long *value) {
    return take_integer(r, 4, what, -INT_MAX, INT_MAX, value);
}

static bool take_tag(gmsh_reader *r, const char *what, long *value) {
    return take_integer(r, r->size_bytes, what, 0, LONG_MAX, value);
}

/* Each item takes a byte at least, so no count is believed beyond the file's size. */
static bool take_count(gmsh_reader *r, const char *what, long *value) {
    return take_tag(r, what, value) &&
           (((size_t)*value <= bytes_left(&r->s) && *value <= MOST_MESH_ITEMS) ||
            MISREAD(&r->s, "gives %s as %ld, more than it can hold: it is truncated or damaged.",
                    what, *value));
}

static bool take_reals(gmsh_reader *r, long count, double *values) {
    for (long k = 0; k < count; k++) {
        if (!r->s.binary)
            (void)skip_blank(&r->s);
        if (!(r->s.binary ? take_bytes(r, &values[k], sizeof(double))
                          : scan_real(&r->s, "a coordinate", &values[k])))
            return false;
    }
    return true;
}

static bool end_record(gmsh_reader *r) {
    return r->s.binary || end_line(&r->s);
}

static bool read_format(gmsh_reader *r) {
    double version = 0;
    long binary = 0, size = 0;
    (void)skip_blank(&r->s);
    if (!scan_real(&r->s, "the version", &version))
        return false;
    if (version != 4.1 && !(version >= 2 && version <= 2.2))
        return MISREAD(&r->s, "has version %g of the format. Save it as 4.1 or 2.2.", version);
    if (!scan_integer(&r->s, "the file type", 0, 1, &binary) ||
        !scan_integer(&r->s, "the data size", 4, 8, &size) || !end_line(&r->s))
        return false;
    r->version_4 = version > 3;
    r->binary = binary;
    r->size_bytes = r->version_4 && size == 8 ? 8 : 4;
    uint32_t one = 1;
    if (binary && !take_bytes(r, &one, sizeof one))
        return false;
    r->swapped = one == 1U << 24;
    return one == 1 || r->swapped ||
           MISREAD(&r->s, "is binary, but damaged, as by a transfer in text mode.");
}

/* Format 2.0 gives no dimension, and the name then holds in each. */
static bool read_name(gmsh_reader *r) {
    scanner *s = &r->s;
    long dimension = ANY_DIMENSION, tag = 0;
    if (!take_int(r, "a group's dimension", &tag))
        return false;
    if (!at_line_end(s) && *s->at != '"') {
        dimension = tag;
        if (!take_int(r, "a group's tag", &tag))
            return false;
    }
    (void)at_line_end(s);
    const char *start = s->at;
    skip_line(s);
    const char *end = s->at;
    while (end > start && strchr(" \t\r\n", end[-1]))
        end--;
    const bool quoted = end - start >= 2 && *start == '"' && end[-1] == '"';
    byte_list utf8 = {0};
    gmsh_name name = {(int)dimension, tag, ""};
    bool ok = decode_text(start + quoted, (size_t)(end - start - (quoted ? 2 : 0)), &utf8, s->f) ||
              (s->f->kind != FAULT_NO_MEMORY && MISREAD(s, "has a group whose name is not text."));
    if (ok)
        text_format(name.name, sizeof name.name, "%s", utf8.item);
    free(utf8.item);
    return ok && (LIST_PUSH(&r->names, name) || OUT_OF_MEMORY(s->f));
}

static bool read_names(gmsh_reader *r) {
    long count = 0;
    bool ok =
        take_count(r, "the number of names", &count) &&
        (count <= MOST_NAMES || MISREAD(&r->s, "has more than the limit of %d names.", MOST_NAMES));
    for (long k = 0; ok && k < count; k++)
        ok = read_name(r);
    return ok;
}

static uint64_t key_of(long dimension, long tag, long physical) {
    return (uint64_t)dimension << 62 | (uint64_t)labs(tag) << 31 | (uint64_t)labs(physical);
}

/* Finds an entity, or adds one with no groups yet. Version 2.2 tells them apart by `physical` too.
 */
static bool find_entity(gmsh_reader *r, long dimension, long tag, long physical, int *index) {
    if (r->entities.count == MOST_ENTITIES)
        return MISREAD(&r->s, "has more than the limit of %d entities.", MOST_ENTITIES);
    *index = lookup_add(&r->entity_of_key, key_of(dimension, tag, physical), NULL,
                        (int)r->entities.count);
    if ((size_t)*index < r->entities.count)
        return true;
    gmsh_entity made = {(int)dimension, tag, r->group_tags.count, physical != 0};
    return (LIST_PUSH(&r->entities, made) && add_group(r->file, NULL, NO_NUMBER, index) &&
            (!physical || LIST_PUSH(&r->group_tags, labs(physical)))) ||
           OUT_OF_MEMORY(r->s.f);
}

static bool read_entity(gmsh_reader *r, int dimension) {
    long tag = 0, groups = 0, bounds = 0, value = 0;
    double extent[6];
    int index = 0;
    bool ok = take_int(r, "an entity's tag", &tag) && take_reals(r, dimension ? 6 : 3, extent) &&
              take_count(r, "an entity's groups", &groups) &&
              find_entity(r, dimension, tag, 0, &index);
    if (ok)
        r->entities.item[index] =
            (gmsh_entity){dimension, tag, r->group_tags.count, (size_t)groups};
    for (long k = 0; ok && k < groups; k++)
        ok = take_int(r, "a group's tag", &value) &&
             (LIST_PUSH(&r->group_tags, labs(value)) || OUT_OF_MEMORY(r->s.f));
    ok = ok && (dimension == 0 || take_count(r, "an entity's bounds", &bounds));
    for (long k = 0; ok && k < bounds; k++)
        ok = take_int(r, "a bounding entity", &value);
    return ok;
}

static bool read_entities(gmsh_reader *r) {
    long count[4] = {0};
    bool ok = true;
    for (int dimension = 0; ok && dimension < 4; dimension++)
        ok = take_count(r, "the number of entities", &count[dimension]);
    for (int dimension = 0; dimension < 4; dimension++)
        for (long k = 0; ok && k < count[dimension]; k++)
            ok = read_entity(r, dimension);
    return ok;
}

static bool take_place(gmsh_reader *r, long extra) {
    double xyz[6] = {0};
    return take_reals(r, 3 + extra, xyz) &&
           (isfinite(xyz[0] + xyz[1] + xyz[2]) ||
            MISREAD(&r->s, "has a coordinate that is not finite.")) &&
           (LIST_PUSH(&r->file->nodes, point_from(xyz)) || OUT_OF_MEMORY(r->s.f)) && end_record(r);
}

static bool take_node_tag(gmsh_reader *r) {
    long tag = 0;
    return take_tag(r, "a node's tag", &tag) &&
           (LIST_PUSH(&r->file->node_labels.label, tag) || OUT_OF_MEMORY(r->s.f));
}

static bool read_node_block(gmsh_reader *r) {

    long dimension = 0, tag = 0, parametric = 0, count = 0;
    bool ok = take_integer(r, 4, "a dimension", 0, 3, &dimension) &&
              take_int(r, "an entity's tag", &tag) &&
              take_integer(r, 4, "the parametric flag", 0, 1, &parametric) &&
              take_count(r, "the number of nodes", &count);
    for (long k = 0; ok && k < count; k++)
        ok = take_node_tag(r);
    for (long k = 0; ok && k < count; k++)
        ok = take_place(r, parametric * dimension);
    return ok;
}

static bool index_nodes(gmsh_reader *r) {
    label_list *labels = &r->file->node_labels;
    int repeated = NOT_FOUND;
    return (index_labels(labels, &repeated) || OUT_OF_MEMORY(r->s.f)) &&
           (repeated == NOT_FOUND ||
            MISREAD(&r->s, "has given node %ld twice.", labels->label.item[repeated]));
}

static bool has_room(const gmsh_reader *r, double nodes, double more_elements) {
    return check_mesh_memory(r->file, BYTES_A_NODE * nodes + BYTES_AN_ELEMENT * more_elements,
                             r->s.pointer, r->s.f);
}

/* Version 4.1 counts blocks, then items, then gives the range of their tags. */
static bool take_section_counts(gmsh_reader *r, long *blocks, long *items) {
    long unused = 0;
    if (r->version_4)
        return take_count(r, "the number of blocks", blocks) &&
               take_count(r, "the number of items", items) &&
               take_tag(r, "the least tag", &unused) && take_tag(r, "the greatest tag", &unused);
    r->s.binary = false;
    bool ok = take_count(r, "the number of items", items) && end_line(&r->s);
    r->s.binary = r->binary;
    return ok;
}

static bool read_nodes(gmsh_reader *r) {
    long blocks = 0, count = 0;
    bool ok = (r->file->nodes.count == 0 || MISREAD(&r->s, "has a second section of nodes.")) &&
              take_section_counts(r, &blocks, &count) && has_room(r, (double)count, 0);
    for (long k = 0; ok && k < (r->version_4 ? blocks : count); k++)
        ok = r->version_4 ? read_node_block(r) : take_node_tag(r) && take_place(r, 0);
    return ok && index_nodes(r);
}

static bool take_type(gmsh_reader *r, const gmsh_type **found) {
    long number = 0;
    return take_int(r, "an element type", &number) &&
           ((*found = gmsh_type_numbered(number)) ||
            MISREAD(&r->s, "has elements of an unknown kind (type %ld). Mesh it at order 1 or 2.",
                    number));
}

static int dimension_of(const gmsh_type *type) {
    return elements[type->type].cell->dimension;
}

static bool read_element_nodes(gmsh_reader *r, const gmsh_type *type, long tag, int entity) {
    mesh_file *file = r->file;
    const int kept = elements[type->type].nodes, index = (int)file->elements.cells.count;
    int written[MAX_NODES_PER_ELEMENT] = {0}, node[MAX_NODES_PER_ELEMENT];
    for (int k = 0; k < type->nodes; k++) {
        long label = 0;
        if (!take_tag(r, "an element's node", &label))
            return false;
        if (k < kept && (written[k] = find_label(&file->node_labels, label)) == NOT_FOUND)
            return MISREAD(&r->s, "has element %ld on node %ld, which it does not define.", tag,
                           label);
    }
    for (int i = 0; i < kept; i++)
        node[i] = written[type->order ? type->order[i] : i];
    file->flattened += dimension_of(type) > 1 && type->nodes > kept;
    return ((add_cell(&file->elements, type->type, 0, node) &&
             LIST_PUSH(&file->element_labels.label, tag) &&
             add_member(file, entity, dimension_of(type), index)) ||
            OUT_OF_MEMORY(r->s.f)) &&
           end_record(r);
}

/* In version 2.2 an element's own tags are its physical group and then its entity. */
static bool read_tagged_element(gmsh_reader *r, const gmsh_type *type, long tag, long tag_count) {
    long tags[2] = {0, 0}, other = 0;
    int entity = 0;
    for (long k = 0; k < tag_count; k++)
        if (!take_int(r, "an element's tag", k < 2 ? &tags[k] : &other))
            return false;
    return find_entity(r, dimension_of(type), tags[1], tags[0], &entity) &&
           read_element_nodes(r, type, tag, entity);
}

/* `count` receives how many elements it had. */
static bool read_element_block(gmsh_reader *r, long *count) {
    const gmsh_type *type = NULL;
    long dimension = 0, tag = 0, tag_count = 0;
    int entity = 0;
    bool ok = true;
    *count = 1;
    if (r->version_4)
        ok = take_int(r, "a dimension", &dimension) && take_int(r, "an entity's tag", &tag) &&
             take_type(r, &type) && take_count(r, "the number of elements", count) &&
             find_entity(r, dimension_of(type), tag, 0, &entity);
    else
        ok = (r->binary || take_tag(r, "an element's number", &tag)) && take_type(r, &type) &&
             (!r->binary || take_count(r, "the number of elements", count)) &&
             take_count(r, "the number of tags", &tag_count);
    for (long k = 0; ok && k < *count; k++)
        ok = (!(r->version_4 || r->binary) || take_tag(r, "an element's number", &tag)) &&
             (r->version_4 ? read_element_nodes(r, type, tag, entity)
                           : read_tagged_element(r, type, tag, tag_count));
    return ok;
}

static bool read_elements(gmsh_reader *r) {
    long blocks = 0, count = 0, in_block = 0, done = 0;
    bool ok = take_section_counts(r, &blocks, &count) &&
              has_room(r, (double)r->file->nodes.count, (double)count);
    for (long k = 0; ok && (r->version_4 ? k < blocks : done < count); k++, done += in_block)
        ok = read_element_block(r, &in_block);
    return ok && (done == count || MISREAD(&r->s, "has %ld elements, but says %ld.", done, count));
}

static bool read_section(gmsh_reader *r, word name) {
    static const struct {
        const char *name;
        bool (*read)(gmsh_reader *r);
        bool always_text;
    } sections[] = {{"$MeshFormat", read_format, true},  {"$PhysicalNames", read_names, true},
                    {"$Entities", read_entities, false}, {"$Nodes", read_nodes, false},
                    {"$Elements", read_elements, false}, {0}};
    scanner *s = &r->s;
    char closing[sizeof name.text + 4];
    text_format(closing, sizeof closing, "$End%s", name.text + 1);
    if (strcmp(name.text, "$PartitionedEntities") == 0)
        return MISREAD(s, "is partitioned. Save the mesh whole.");
    skip_line(s);
    size_t k = 0;
    while (sections[k].name && strcmp(sections[k].name, name.text) != 0)
        k++;
    if (sections[k].name) {
        s->binary = r->binary && !sections[k].always_text;
        if (!sections[k].read(r))
            return false;
    } else {
        const char *found = memmem(s->at, bytes_left(s), closing, strlen(closing));
        s->at = found ? found : s->end;
    }
    if (!skip_blank(s))
        return MISREAD(s, "ends before %s: it is truncated.", excerpt_of(closing).text);
    const word next = scan_word(s);
    return strcmp(next.text, closing) == 0 ||
           MISREAD(s, "has \"%s\" where %s should be: a count in that section is wrong.",
                   excerpt_of(next.text).text, excerpt_of(closing).text);
}

static bool join_physical_group(mesh_file *file, lookup *groups, int entity, int dimension,
                                long tag) {
    int group = lookup_add(groups, key_of(dimension, tag, 0), NULL, (int)file->groups.count);
    return ((size_t)group < file->groups.count || add_group(file, NULL, tag, &group)) &&
           add_subgroup(file, group, entity);
}

static bool name_group(mesh_file *file, int group, const char *name) {
    if (group == NOT_FOUND)
        return true;
    if (!file->groups.item[group].name)
        return (file->groups.item[group].name = strdup(name)) != NULL;
    int second = 0;
    return add_group(file, name, NO_NUMBER, &second) && add_subgroup(file, second, group);
}

/* What is in no physical group has the tag 0. In a dimension that has none at all, an entity's own
 * tag stands in as well. */
static bool make_physical_groups(const gmsh_reader *r) {
    mesh_file *file = r->file;
    bool has_groups[4] = {0};
    lookup groups;
    bool ok = lookup_init(&groups, r->group_tags.count + r->entities.count + 4, NULL);
    for (size_t k = 0; k < r->entities.count; k++)
        has_groups[r->entities.item[k].dimension] |=
            file->groups.item[k].kinds && r->entities.item[k].groups > 0;
    for (int k = 0; k < (int)r->entities.count; k++) {
        const gmsh_entity *e = &r->entities.item[k];
        for (size_t g = 0; ok && g < e->groups; g++)
            ok = join_physical_group(file, &groups, k, e->dimension,
                                     r->group_tags.item[e->first_group + g]);
        ok = ok && (e->groups > 0 || join_physical_group(file, &groups, k, e->dimension, 0)) &&
             (has_groups[e->dimension] ||
              join_physical_group(file, &groups, k, e->dimension, e->tag));
    }
    for (const gmsh_name *n = r->names.item; ok && n < r->names.item + r->names.count; n++)
        for (int dimension = 0; ok && dimension < 4; dimension++)
            if (n->dimension == dimension || n->dimension == ANY_DIMENSION)
                ok = name_group(file,
                                lookup_add(&groups, key_of(dimension, n->tag, 0), NULL, NOT_FOUND),
                                n->name);
    lookup_free(&groups);
    return ok;
}

bool gmsh_read(scanner s, mesh_file *file) {
    gmsh_reader r = {.s = s, .file = file};
    bool ok = lookup_init(&r.entity_of_key, (size_t)fmin(MOST_ENTITIES, (double)bytes_left(&s) / 4),
                          NULL) ||
              OUT_OF_MEMORY(s.f);
    while (ok && (skip_blank(&r.s) || r.size_bytes == 0)) {
        const word name = scan_word(&r.s);
        if (r.size_bytes == 0 && strcmp(name.text, "$MeshFormat") != 0 &&
            strcmp(name.text, "$Comments") != 0)
            ok = MISREAD(&r.s, "is not a Gmsh mesh, which starts with $MeshFormat, nor an Abaqus "
                               "deck, which starts with *.");
        else if (*name.text != '$')
            ok = MISREAD(&r.s, "has \"%s\" outside any section.", excerpt_of(name.text).text);
        else
            ok = read_section(&r, name);
    }
    ok = ok && (make_physical_groups(&r) || OUT_OF_MEMORY(s.f));
    lookup_free(&r.entity_of_key);
    free(r.entities.item);
    free(r.group_tags.item);
    free(r.names.item);
    return ok;
}
