/* A Gmsh file's entities, and its physical groups with their names. */
#include "host/formats/gmsh_reader.h"

#include "host/problem/encoding.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

enum { ANY_DIMENSION = -1, MOST_NAMES = 100000 };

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

bool read_names(gmsh_reader *r) {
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

bool find_entity(gmsh_reader *r, long dimension, long tag, long physical, int *index) {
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

static bool skip_tags(gmsh_reader *r, const char *what, long tags_an_item) {
    long count = 0, tag = 0;
    bool ok = take_count(r, what, &count);
    for (long k = 0; ok && k < tags_an_item * count; k++)
        ok = take_int(r, "a tag", &tag);
    return ok;
}

/* An entity between two partitions lists its parent's groups, which are of another dimension. */
static bool read_entity(gmsh_reader *r, int dimension, bool is_part) {
    long tag = 0, parent_dimension = dimension, groups = 0, value = 0;
    double extent[6];
    int index = 0;
    bool ok = take_int(r, "an entity's tag", &tag) && find_entity(r, dimension, tag, 0, &index) &&
              (!is_part || (take_int(r, "a dimension", &parent_dimension) &&
                            take_int(r, "an entity's tag", &value) &&
                            skip_tags(r, "an entity's partitions", 1))) &&
              (r->version == VERSION_3
                   ? dimension == 0 || skip_tags(r, "an entity's bounds", 1)
                   : take_reals(r, dimension == 0 && r->version == VERSION_4_1 ? 3 : 6, extent)) &&
              take_count(r, "an entity's groups", &groups);
    if (ok)
        r->entities.item[index] = (gmsh_entity){dimension, tag, r->group_tags.count,
                                                parent_dimension == dimension ? (size_t)groups : 0};
    for (long k = 0; ok && k < groups; k++)
        ok = take_int(r, "a group's tag", &value) &&
             (LIST_PUSH(&r->group_tags, labs(value)) || OUT_OF_MEMORY(r->s.f));
    return ok &&
           (dimension == 0 || r->version == VERSION_3 || skip_tags(r, "an entity's bounds", 1));
}

static bool read_entity_lists(gmsh_reader *r, bool are_parts) {
    long count[4] = {0};
    bool ok = true;
    for (int dimension = 0; ok && dimension < 4; dimension++)
        ok = take_count(r, "the number of entities", &count[dimension]);
    for (int dimension = 0; dimension < 4; dimension++)
        for (long k = 0; ok && k < count[dimension]; k++)
            ok = read_entity(r, dimension, are_parts);
    return ok;
}

bool read_entities(gmsh_reader *r) {
    return read_entity_lists(r, false);
}

bool read_partitioned_entities(gmsh_reader *r) {
    long partitions = 0;
    return take_count(r, "the number of partitions", &partitions) &&
           skip_tags(r, "the number of ghost entities", 2) && read_entity_lists(r, true);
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

static bool join_physical_groups(const gmsh_reader *r, lookup *groups, unsigned *dimensions) {
    bool ok = true;
    for (int k = 0; k < (int)r->entities.count; k++) {
        const gmsh_entity *e = &r->entities.item[k];
        if (r->file->groups.item[k].kinds && e->groups > 0)
            *dimensions |= 1U << e->dimension;
        for (size_t g = 0; ok && g < e->groups; g++)
            ok = join_physical_group(r->file, groups, k, e->dimension,
                                     r->group_tags.item[e->first_group + g]);
        ok = ok && (e->groups > 0 || join_physical_group(r->file, groups, k, e->dimension, 0));
    }
    return ok;
}

/* What is in no physical group has the tag 0. In a dimension that has neither groups nor names for
 * any, an entity's own tag stands in as well. */
bool make_physical_groups(const gmsh_reader *r) {
    mesh_file *file = r->file;
    unsigned grouped = 0, named = 0; /* a bit for each dimension */
    lookup groups;
    bool ok = lookup_init(&groups, r->group_tags.count + r->entities.count + 4, NULL) &&
              join_physical_groups(r, &groups, &grouped);
    for (size_t k = 0; k < r->names.count; k++) {
        const gmsh_name *n = &r->names.item[k];
        for (int dimension = 0; ok && dimension < 4; dimension++)
            if (n->dimension == dimension || n->dimension == ANY_DIMENSION) {
                named |= 1U << dimension;
                ok = name_group(file,
                                lookup_add(&groups, key_of(dimension, n->tag, 0), NULL, NOT_FOUND),
                                n->name);
            }
    }
    for (int k = 0; ok && k < (int)r->entities.count; k++) {
        const gmsh_entity *e = &r->entities.item[k];
        ok = (grouped | named) >> e->dimension & 1 ||
             join_physical_group(file, &groups, k, e->dimension, e->tag);
    }
    file->has_lost_groups = named && !grouped;
    lookup_free(&groups);
    return ok || OUT_OF_MEMORY(r->s.f);
}
