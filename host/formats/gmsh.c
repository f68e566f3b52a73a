#include "host/formats/gmsh.h"

#include "host/formats/scanner.h"
#include "host/problem/encoding.h"
#include "host/support/lookup.h"
#include "host/support/text.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ENTITIES = 500000, MOST_ITEMS = 200000000 };

typedef struct {
    scanner s;
    gmsh_file *file;
    bool version_4, binary, swapped;
    size_t size_bytes;  /* of a count, in a binary file */
    lookup node_of_tag; /* unused while the tags count up by one */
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
           (((size_t)*value <= bytes_left(&r->s) && *value <= MOST_ITEMS) ||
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

static bool read_name(gmsh_reader *r) {
    scanner *s = &r->s;
    long dimension = 0, tag = 0;
    if (!take_int(r, "a group's dimension", &dimension) || !take_int(r, "a group's tag", &tag))
        return false;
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
    return ok && (LIST_PUSH(&r->file->names, name) || OUT_OF_MEMORY(s->f));
}

static bool read_names(gmsh_reader *r) {
    long count = 0;
    bool ok = take_count(r, "the number of names", &count) &&
              (count <= 100000 || MISREAD(&r->s, "has more than the limit of 100000 names."));
    for (long k = 0; ok && k < count; k++)
        ok = read_name(r);
    return ok;
}

/* Finds an entity, or adds one with no groups yet. Version 2.2 tells them apart by `physical` too.
 */
static bool find_entity(gmsh_reader *r, long dimension, long tag, long physical, int *index) {
    gmsh_file *file = r->file;
    const uint64_t key =
        (uint64_t)dimension << 62 | (uint64_t)labs(tag) << 31 | (uint64_t)labs(physical);
    if (file->entities.count == MOST_ENTITIES)
        return MISREAD(&r->s, "has more than the limit of %d entities.", MOST_ENTITIES);
    *index = lookup_add(&r->entity_of_key, key, NULL, (int)file->entities.count);
    if ((size_t)*index < file->entities.count)
        return true;
    gmsh_entity made = {(int)dimension, tag, file->group_tags.count, physical != 0};
    return (LIST_PUSH(&file->entities, made) &&
            (!physical || LIST_PUSH(&file->group_tags, labs(physical)))) ||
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
        r->file->entities.item[index] =
            (gmsh_entity){dimension, tag, r->file->group_tags.count, (size_t)groups};
    for (long k = 0; ok && k < groups; k++)
        ok = take_int(r, "a group's tag", &value) &&
             (LIST_PUSH(&r->file->group_tags, labs(value)) || OUT_OF_MEMORY(r->s.f));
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

static bool take_place(gmsh_reader *r, long extra, gmsh_node *node) {
    double xyz[6] = {0};
    if (!take_reals(r, 3 + extra, xyz))
        return false;
    *node = (gmsh_node){xyz[0], xyz[1], xyz[2], node->tag};
    return (isfinite(xyz[0] + xyz[1] + xyz[2]) ||
            MISREAD(&r->s, "has a coordinate that is not finite.")) &&
           end_record(r);
}

static bool take_node_tag(gmsh_reader *r) {
    gmsh_node node = {0};
    return take_tag(r, "a node's tag", &node.tag) &&
           (LIST_PUSH(&r->file->nodes, node) || OUT_OF_MEMORY(r->s.f));
}

static bool read_node_block(gmsh_reader *r) {
    const size_t first = r->file->nodes.count;
    long dimension = 0, tag = 0, parametric = 0, count = 0;
    bool ok = take_integer(r, 4, "a dimension", 0, 3, &dimension) &&
              take_int(r, "an entity's tag", &tag) &&
              take_integer(r, 4, "the parametric flag", 0, 1, &parametric) &&
              take_count(r, "the number of nodes", &count);
    for (long k = 0; ok && k < count; k++)
        ok = take_node_tag(r);
    for (long k = 0; ok && k < count; k++)
        ok = take_place(r, parametric * dimension, &r->file->nodes.item[first + (size_t)k]);
    return ok;
}

static bool index_nodes(gmsh_reader *r) {
    const gmsh_node *nodes = r->file->nodes.item;
    const size_t count = r->file->nodes.count;
    size_t in_order = 0;
    while (in_order < count && nodes[in_order].tag - nodes[0].tag == (long)in_order)
        in_order++;
    lookup_free(&r->node_of_tag);
    if (in_order == count)
        return true;
    if (!lookup_init(&r->node_of_tag, count, NULL))
        return OUT_OF_MEMORY(r->s.f);
    for (size_t k = 0; k < count; k++)
        if (lookup_add(&r->node_of_tag, (uint64_t)nodes[k].tag, NULL, (int)k) != (int)k)
            return MISREAD(&r->s, "has given node %ld twice.", nodes[k].tag);
    return true;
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
              take_section_counts(r, &blocks, &count);
    for (long k = 0; ok && k < (r->version_4 ? blocks : count); k++)
        ok = r->version_4 ? read_node_block(r)
                          : take_node_tag(r) && take_place(r, 0, &r->file->nodes.item[k]);
    return ok && index_nodes(r);
}

typedef struct {
    int type, corners, nodes;
} element_type;

static bool take_type(gmsh_reader *r, element_type *found) {
    static const element_type types[] = {
        {15, 1, 1}, {1, 2, 2},  {8, 2, 3},   {26, 2, 4},  {27, 2, 5},  {28, 2, 6},  {2, 3, 3},
        {9, 3, 6},  {20, 3, 9}, {21, 3, 10}, {22, 3, 12}, {23, 3, 15}, {24, 3, 15}, {25, 3, 21},
        {3, 4, 4},  {16, 4, 8}, {10, 4, 9},  {39, 4, 12}, {36, 4, 16}, {37, 4, 25}, {38, 4, 36}};
    long type = 0;
    if (!take_int(r, "an element type", &type))
        return false;
    for (size_t k = 0; k < sizeof types / sizeof *types; k++)
        if (types[k].type == type) {
            *found = types[k];
            return true;
        }
    bool solid =
        (type >= 4 && type <= 19) || (type >= 29 && type <= 33) || (type >= 90 && type <= 93);
    return MISREAD(
        &r->s, "has %s (type %ld). Only 2-D meshes of triangles and quadrilaterals can be solved.",
        solid ? "3-D cells" : "elements of an unknown kind", type);
}

static int dimension_of(element_type type) {
    return type.corners < 3 ? type.corners - 1 : 2;
}

static int node_of(gmsh_reader *r, long tag) {
    if (r->node_of_tag.slot)
        return lookup_add(&r->node_of_tag, (uint64_t)tag, NULL, NOT_FOUND);
    const long index = r->file->nodes.count ? tag - r->file->nodes.item[0].tag : -1;
    return index >= 0 && (size_t)index < r->file->nodes.count ? (int)index : NOT_FOUND;
}

static bool read_corners(gmsh_reader *r, element_type type, long tag, int entity) {
    gmsh_element element = {{-1, -1, -1, -1}, entity, tag};
    for (int k = 0; k < type.nodes; k++) {
        long node = 0;
        if (!take_tag(r, "an element's node", &node))
            return false;
        if (k < type.corners && (element.node[k] = node_of(r, node)) == NOT_FOUND)
            return MISREAD(&r->s, "has element %ld on node %ld, which it does not define.", tag,
                           node);
    }
    gmsh_file *file = r->file;
    file->curved_cells += type.corners > 2 && type.nodes > type.corners;
    return (type.corners == 1 ||
            LIST_PUSH(type.corners == 2 ? &file->lines : &file->cells, element) ||
            OUT_OF_MEMORY(r->s.f)) &&
           end_record(r);
}

/* In version 2.2 an element's own tags are its physical group and then its entity. */
static bool read_tagged_element(gmsh_reader *r, element_type type, long tag, long tag_count) {
    long tags[2] = {0, 0}, other = 0;
    int entity = 0;
    for (long k = 0; k < tag_count; k++)
        if (!take_int(r, "an element's tag", k < 2 ? &tags[k] : &other))
            return false;
    return find_entity(r, dimension_of(type), tags[1], tags[0], &entity) &&
           read_corners(r, type, tag, entity);
}

/* `count` receives how many elements it had. */
static bool read_element_block(gmsh_reader *r, long *count) {
    element_type type = {0};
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
             (r->version_4 ? read_corners(r, type, tag, entity)
                           : read_tagged_element(r, type, tag, tag_count));
    return ok;
}

static bool read_elements(gmsh_reader *r) {
    long blocks = 0, count = 0, in_block = 0, done = 0;
    bool ok = take_section_counts(r, &blocks, &count);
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

bool gmsh_read(const char *data, size_t length, const char *pointer, gmsh_file *file, fault *f) {
    gmsh_reader r = {.file = file};
    *file = (gmsh_file){0};
    bool ok = scanner_open(&r.s, data, length, pointer, f) &&
              (lookup_init(&r.entity_of_key,
                           (size_t)fmin(MOST_ENTITIES, (double)bytes_left(&r.s) / 4), NULL) ||
               OUT_OF_MEMORY(f));
    while (ok && (skip_blank(&r.s) || r.size_bytes == 0)) {
        const word name = scan_word(&r.s);
        if (r.size_bytes == 0 && strcmp(name.text, "$MeshFormat") != 0 &&
            strcmp(name.text, "$Comments") != 0)
            ok = MISREAD(&r.s, "is not a Gmsh mesh, which starts with $MeshFormat.");
        else if (*name.text != '$')
            ok = MISREAD(&r.s, "has \"%s\" outside any section.", excerpt_of(name.text).text);
        else
            ok = read_section(&r, name);
    }
    scanner_close(&r.s);
    lookup_free(&r.node_of_tag);
    lookup_free(&r.entity_of_key);
    return ok &&
           (file->cells.count > 0 ||
            REFUSE(f, pointer,
                   "The mesh has no triangles or quadrilaterals. Once a file has physical groups, "
                   "Gmsh saves only the surfaces that are in one."));
}

void gmsh_free(gmsh_file *file) {
    free(file->nodes.item);
    free(file->lines.item);
    free(file->cells.item);
    free(file->entities.item);
    free(file->group_tags.item);
    free(file->names.item);
    *file = (gmsh_file){0};
}
