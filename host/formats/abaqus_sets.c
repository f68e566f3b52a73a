/* A deck's node sets, element sets and surfaces. */
#include "host/formats/abaqus_reader.h"
#include "host/support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { BYTES_A_MEMBER = 16 };

static deck_name full_name(const deck_reader *r, int instance_index, const char *name) {
    deck_name full;
    text_format(full.text, sizeof full.text, "%s%s%s", r->instances.item[instance_index].name.text,
                instance_index > 0 ? "." : "", name);
    return full;
}

/* Each card is a group of its own, so a set that names another holds that as it was then. */
bool extend_set(deck_reader *r, name_kind kind, int instance_index, const char *name, int *group) {
    mesh_file *file = r->file;
    const deck_name full = full_name(r, instance_index, name);
    const int earlier = find_name(r, kind, full.text);
    if (!add_group(file, full.text, NO_NUMBER, group) ||
        (earlier != NOT_FOUND && !add_subgroup(file, *group, earlier)))
        return OUT_OF_MEMORY(r->f);
    file->groups.item[*group].prefix = strlen(full_name(r, instance_index, "").text);
    if (earlier != NOT_FOUND) {
        free(file->groups.item[earlier].name);
        file->groups.item[earlier].name = NULL;
    }
    return define_name(r, kind, full.text, *group);
}

/* The card that is being read. */
typedef struct {
    deck_reader *r;
    scanner s;
    name_kind kind; /* of what it lists */
    int instance, group;
} set_card;

/* What a field of a set names: a group, or else one node or element. Either may be NOT_FOUND. */
typedef struct {
    int group, index;
} entry;

static int index_of(const set_card *c, int instance_index, long label) {
    const mesh_file *file = c->r->file;
    return find_label(c->kind == NODE_SET ? &file->node_labels : &file->element_labels,
                      label_in(instance_index, label));
}

static bool is_label(const char *text) {
    return *text && strlen(text) < 12 && text[strspn(text, "0123456789")] == '\0';
}

/* A number, or a set's name. Either may follow an instance's name and a dot. */
static bool scan_entry(set_card *c, entry *found) {
    deck_name name = scan_name(&c->s);
    char *dot = strrchr(name.text, '.');
    int instance_index = c->instance;
    *found = (entry){NOT_FOUND, NOT_FOUND};
    if (!is_label(name.text))
        found->group = find_name(c->r, c->kind, full_name(c->r, c->instance, name.text).text);
    if (!*name.text || found->group != NOT_FOUND)
        return true;
    if (dot) {
        *dot = '\0';
        instance_index = find_name(c->r, INSTANCE, name.text);
        *dot = '.';
    }
    const char *label = dot ? dot + 1 : name.text;
    if (instance_index == NOT_FOUND || !is_label(label))
        return MISREAD(&c->s, "names \"%s\", which is neither a number nor an earlier %s set.",
                       excerpt_of(name.text).text, c->kind == NODE_SET ? "node" : "element");
    found->index = index_of(c, instance_index, strtol(label, NULL, 10));
    c->r->absent_members += found->index == NOT_FOUND && !*c->r->file->other_type;
    return true;
}

static bool add_index(const set_card *c, int index) {
    mesh_file *file = c->r->file;
    return index == NOT_FOUND ||
           add_member(file, c->group,
                      c->kind == NODE_SET ? NODE_MEMBERS
                                          : reference_of(&file->elements, (size_t)index)->dimension,
                      index) ||
           OUT_OF_MEMORY(c->r->f);
}

/* Sets `found` to the nodes or elements of an entry. */
static bool expand(set_card *c, entry e, index_list *found) {
    found->count = 0;
    if (e.group == NOT_FOUND)
        return e.index == NOT_FOUND || LIST_PUSH(found, e.index) || OUT_OF_MEMORY(c->r->f);
    return (gather_members(c->r->file, e.group, ~0U, found) || OUT_OF_MEMORY(c->r->f)) &&
           deck_spend(&c->r->deck, &c->s,
                      BYTES_A_MEMBER * (double)found->count + (double)c->r->file->groups.count);
}

static bool add_entry(set_card *c) {
    entry e;
    return scan_entry(c, &e) && add_index(c, e.index) &&
           (e.group == NOT_FOUND || e.group == c->group ||
            add_subgroup(c->r->file, c->group, e.group) || OUT_OF_MEMORY(c->r->f));
}

/* First, last and step. The numbers between need not all exist. */
static bool add_range(set_card *c) {
    long first = 0, last = 0, step = 1;
    bool ok = scan_integer(&c->s, "the first of a range", 0, MOST_LABEL, &first);
    (void)next_field(&c->s);
    ok = ok && scan_integer(&c->s, "the last of a range", first, MOST_LABEL, &last) &&
         (!next_field(&c->s) || scan_integer(&c->s, "a range's step", 1, MOST_LABEL, &step)) &&
         deck_spend(&c->r->deck, &c->s, 2 * (double)(last - first) / (double)step);
    for (long label = first; ok && label <= last; label += step) {
        const int index = index_of(c, c->instance, label);
        ok = add_index(c, index) &&
             deck_spend(&c->r->deck, &c->s, index == NOT_FOUND ? 0 : BYTES_A_MEMBER);
    }
    (void)next_field(&c->s);
    return ok && end_line(&c->s);
}

static bool open_set(deck_reader *r, const card *c, int instance_index, name_kind kind,
                     const char *parameter, set_card *own) {
    const scanner line = keyword_line(&r->deck, c);
    deck_name name, other;
    *own = (set_card){r, data_lines(&r->deck, c), kind, instance_index, NO_GROUP};
    if (!find_parameter(line, parameter, &name) || !*name.text)
        return MISREAD(&line, "has a set with no %s.", parameter);
    if (find_parameter(line, "instance", &other) &&
        (own->instance = find_name(r, INSTANCE, other.text)) == NOT_FOUND)
        return MISREAD(&line, "names the instance \"%s\", which it does not define.",
                       excerpt_of(other.text).text);
    return extend_set(r, kind, instance_index, name.text, &own->group);
}

static bool read_members(set_card *c, scanner line) {
    deck_name unused;
    const bool generates = find_parameter(line, "generate", &unused);
    bool ok = true;
    while (ok && next_data_line(&c->s))
        do
            ok = generates ? add_range(c) : add_entry(c);
        while (ok && !generates && next_field(&c->s));
    return ok;
}

bool read_element_set(deck_reader *r, const card *c, int instance_index) {
    set_card own;
    return open_set(r, c, instance_index, ELEMENT_SET, "ELSET", &own) &&
           read_members(&own, keyword_line(&r->deck, c));
}

static bool add_nodes_of(set_card *c, const scanner *line, const char *element_set_name) {
    const cell_list *all = &c->r->file->elements;
    const int group =
        find_name(c->r, ELEMENT_SET, full_name(c->r, c->instance, element_set_name).text);
    index_list found = {0};
    bool ok = group != NOT_FOUND ? expand(c, (entry){group, NOT_FOUND}, &found)
                                 : MISREAD(line, "names \"%s\", which is no earlier element set.",
                                           excerpt_of(element_set_name).text);
    for (size_t k = 0; ok && k < found.count; k++)
        for (int i = 0; ok && i < nodes_in(all, (size_t)found.item[k]); i++)
            ok = add_index(c, nodes_of(all, (size_t)found.item[k])[i]) &&
                 deck_spend(&c->r->deck, line, BYTES_A_MEMBER);
    free(found.item);
    return ok;
}

bool read_node_set(deck_reader *r, const card *c, int instance_index) {
    const scanner line = keyword_line(&r->deck, c);
    set_card own;
    deck_name of_elements;
    return open_set(r, c, instance_index, NODE_SET, "NSET", &own) &&
           (!find_parameter(line, "elset", &of_elements) ||
            add_nodes_of(&own, &line, of_elements.text)) &&
           read_members(&own, line);
}

/* A side becomes an element of its own. SPOS and SNEG are a shell itself; a blank stands for all of
 * a cell's outer sides. */
static bool add_side(set_card *c, int element, const char *side_name) {
    mesh_file *file = c->r->file;
    cell_list *all = &file->elements;
    const size_t k = (size_t)element;
    const bool is_numbered = isalpha((unsigned char)*side_name) && is_label(side_name + 1);
    const long side = is_numbered ? strtol(side_name + 1, NULL, 10) - 1 : -1;
    if (!is_numbered && all->cells.item[k].tag)
        return add_index(c, element);
    if (!*side_name)
        return add_member(file, c->group, OUTER_SIDE_MEMBERS, element) || OUT_OF_MEMORY(c->r->f);
    if (side < 0 || side >= reference_of(all, k)->sides)
        return MISREAD(&c->s, "names the side %s of element %ld, which has only S1 to S%d.",
                       excerpt_of(side_name).text,
                       written_label(file, file->element_labels.label.item[k]),
                       reference_of(all, k)->sides);
    int node[MAX_SIDE_NODES];
    const element_type type = side_element(type_of(all, k), (int)side, node);
    for (int i = 0; i < elements[type].nodes; i++)
        node[i] = nodes_of(all, k)[node[i]];
    return (add_cell(all, type, true, node) || OUT_OF_MEMORY(c->r->f)) &&
           add_index(c, (int)all->cells.count - 1) &&
           deck_spend(&c->r->deck, &c->s, 4 * BYTES_A_MEMBER);
}

bool read_surface(deck_reader *r, const card *c, int instance_index) {
    const scanner line = keyword_line(&r->deck, c);
    deck_name type;
    (void)find_parameter(line, "type", &type);
    const bool of_nodes = same_name(type.text, "node");
    if ((*type.text && !of_nodes && !same_name(type.text, "element")) ||
        find_parameter(line, "combine", &type)) {
        pass_over(r, "surfaces that are not of elements or nodes");
        return true;
    }
    set_card own;
    index_list found = {0};
    bool ok = open_set(r, c, instance_index, SURFACE, "NAME", &own);
    own.kind = of_nodes ? NODE_SET : ELEMENT_SET;
    for (entry e; ok && next_data_line(&own.s); skip_line(&own.s)) {
        ok = scan_entry(&own, &e) && expand(&own, e, &found);
        (void)next_field(&own.s);
        const deck_name side = scan_name(&own.s);
        for (size_t k = found.count; ok && k-- > 0;)
            ok = of_nodes ? add_index(&own, found.item[k])
                          : add_side(&own, found.item[k], side.text);
    }
    free(found.item);
    return ok;
}
