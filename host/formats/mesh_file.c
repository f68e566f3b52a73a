#include "host/formats/mesh_file.h"

#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

void mesh_file_free(mesh_file *file) {
    for (size_t k = 0; k < file->groups.count; k++)
        free(file->groups.item[k].name);
    free(file->nodes.item);
    cell_list_free(&file->elements);
    free(file->node_labels.label.item);
    free(file->element_labels.label.item);
    lookup_free(&file->node_labels.table);
    lookup_free(&file->element_labels.table);
    free(file->groups.item);
    free(file->members.item);
    *file = (mesh_file){0};
}

bool check_mesh_memory(const mesh_file *file, double bytes, const char *pointer, fault *f) {
    return bytes <= file->memory ||
           REFUSE(f, pointer,
                  "Reading this mesh takes about %.0f MB of memory, and %.0f MB is at hand.",
                  bytes / 1e6, file->memory / 1e6);
}

bool index_labels(label_list *labels, int *repeated) {
    const long *label = labels->label.item;
    const size_t count = labels->label.count;
    size_t in_order = 0;
    *repeated = NOT_FOUND;
    while (in_order < count && label[in_order] - label[0] == (long)in_order)
        in_order++;
    lookup_free(&labels->table);
    if (in_order < count && !lookup_init(&labels->table, count, NULL))
        return false;
    for (int k = 0; in_order < count && k < (int)count; k++)
        if (lookup_add(&labels->table, (uint64_t)label[k], NULL, k) != k)
            *repeated = k;
    return true;
}

int find_label(const label_list *labels, long label) {
    lookup table = labels->table;
    if (table.slot)
        return lookup_add(&table, (uint64_t)label, NULL, NOT_FOUND);
    const long index = labels->label.count ? label - labels->label.item[0] : -1;
    return index >= 0 && (size_t)index < labels->label.count ? (int)index : NOT_FOUND;
}

bool add_group(mesh_file *file, const char *name, long number, int *group) {
    const mesh_group made = {
        .name = name ? strdup(name) : NULL, .number = number, .latest = NO_MEMBER};
    *group = (int)file->groups.count;
    if ((made.name || !name) && LIST_PUSH(&file->groups, made))
        return true;
    free(made.name);
    return false;
}

static bool link_member(mesh_file *file, int group, member_run member) {
    member.next = file->groups.item[group].latest;
    if (!LIST_PUSH(&file->members, member))
        return false;
    file->groups.item[group].latest = (int)file->members.count - 1;
    return true;
}

bool add_member(mesh_file *file, int group, int kind, int index) {
    mesh_group *g = &file->groups.item[group];
    const member_run last =
        g->latest == NO_MEMBER ? (member_run){0} : file->members.item[g->latest];
    g->kinds |= 1U << kind;
    if (last.count == 0 || last.kind != kind || last.first + last.count != index)
        return link_member(file, group, (member_run){.first = index, .count = 1, .kind = kind});
    file->members.item[g->latest].count++;
    return true;
}

bool add_subgroup(mesh_file *file, int group, int part) {
    file->groups.item[group].kinds |= file->groups.item[part].kinds;
    return link_member(file, group, (member_run){.first = part});
}

bool gather_members(const mesh_file *file, int group, unsigned kinds, index_list *found) {
    bool *reached = array_new(file->groups.count, sizeof *reached);
    index_list waiting = {0};
    bool ok = reached && LIST_PUSH(&waiting, group);
    while (ok && waiting.count > 0)
        for (int k = file->groups.item[waiting.item[--waiting.count]].latest; ok && k != NO_MEMBER;
             k = file->members.item[k].next) {
            const member_run m = file->members.item[k];
            if (m.count == 0 && !reached[m.first])
                ok = reached[m.first] = LIST_PUSH(&waiting, m.first);
            for (int i = m.count - 1; ok && kinds >> m.kind & 1 && i >= 0; i--)
                ok = LIST_PUSH(found, m.first + i);
        }
    free(waiting.item);
    array_free(reached);
    return ok;
}

typedef enum { EXACTLY, BY_NUMBER, IN_ANY_CASE, IN_ANY_INSTANCE, MATCHES } match;

static bool is_named(const mesh_group *g, const char *name, long number, match how) {
    if (how == BY_NUMBER)
        return number != NO_NUMBER && g->number == number;
    return g->name &&
           (how == EXACTLY ? strcmp(g->name, name)
                           : strcasecmp(g->name + (how == IN_ANY_INSTANCE) * g->prefix, name)) == 0;
}

bool select_group(const mesh_file *file, const char *name, int kind, index_list *found) {
    char *end = NULL;
    const long written = strtol(name, &end, 10), number = *name && !*end ? written : NO_NUMBER;
    bool ok = true;
    found->count = 0;
    for (int how = 0; how < MATCHES && found->count == 0; how++)
        for (int k = 0; ok && k < (int)file->groups.count; k++)
            if (file->groups.item[k].kinds >> kind & 1 &&
                is_named(&file->groups.item[k], name, number, (match)how))
                ok = gather_members(file, k, 1U << kind, found);
    for (size_t k = 0; k < found->count / 2; k++) { /* into the file's order */
        const int held = found->item[k];
        found->item[k] = found->item[found->count - 1 - k];
        found->item[found->count - 1 - k] = held;
    }
    return ok;
}

/* A group's parts come before it, so `holds` is known for those. */
static bool holds_element(const mesh_file *file, const mesh_group *g, int element,
                          const bool *holds) {
    for (int k = g->latest; k != NO_MEMBER; k = file->members.item[k].next) {
        const member_run m = file->members.item[k];
        if (m.count == 0
                ? holds[m.first]
                : m.kind < NODE_MEMBERS && element >= m.first && element < m.first + m.count)
            return true;
    }
    return false;
}

void list_groups(const mesh_file *file, unsigned kinds, int holding, listing *names) {
    bool *holds = array_new(file->groups.count, sizeof *holds);
    for (size_t k = 0; holds && k < file->groups.count; k++) {
        const mesh_group *g = &file->groups.item[k];
        holds[k] = holding == NO_MEMBER || holds_element(file, g, holding, holds);
        if (!holds[k] || !(g->kinds & kinds) || (!g->name && g->number == NO_NUMBER))
            continue;
        text_append(names->all, sizeof names->all, "%s%s", *names->all ? ", " : "",
                    g->name ? excerpt_of(g->name).text : "");
        if (g->number != NO_NUMBER)
            text_append(names->all, sizeof names->all, g->name ? " (tag %ld)" : "tag %ld",
                        g->number);
    }
    array_free(holds);
}
