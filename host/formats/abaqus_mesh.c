/* A deck's nodes and elements. */
#include "host/formats/abaqus_reader.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

/* By Rodrigues' formula. */
static point in_place(const instance *own, point at) {
    at = add_scaled(at, 1, own->shift);
    if (own->angle == 0)
        return at;
    const point arm = difference(at, own->pivot), across = cross_product(own->axis, arm);
    return add_scaled(add_scaled(at, sin(own->angle), across), 1 - cos(own->angle),
                      cross_product(own->axis, across));
}

/* A blank is zero. A normal may follow the coordinates. */
static bool scan_node(scanner *s, long *label, point *at) {
    double values[6] = {0};
    if (!scan_integer(s, "a node's number", 0, MOST_LABEL, label))
        return false;
    for (int k = 0; k < 6 && next_field(s); k++)
        if (*s->at != ',' && !scan_real(s, "a coordinate", &values[k]))
            return false;
    const double normal = length_of(point_from(values + 3));
    *at = point_from(values);
    (void)next_field(s);
    return (normal == 0 || fabs(normal - 1) < 0.01 ||
            MISREAD(s, "gives node %ld more than three coordinates. Numbers take a decimal point.",
                    *label)) &&
           end_line(s);
}

bool read_node_card(deck_reader *r, const card *c, int instance_index) {
    mesh_file *file = r->file;
    const scanner line = keyword_line(&r->deck, c);
    deck_name value;
    int set = NO_GROUP;
    if (find_parameter(line, "system", &value) && !same_name(value.text, "r"))
        return MISREAD(&line, "has nodes with SYSTEM=%s. Only x, y and z are supported.",
                       excerpt_of(value.text).text);
    if (find_parameter(line, "nset", &value) &&
        !extend_set(r, NODE_SET, instance_index, value.text, &set))
        return false;
    for (scanner s = data_lines(&r->deck, c); next_data_line(&s);) {
        long label = 0;
        point at;
        if (!scan_node(&s, &label, &at))
            return false;
        if (!(set == NO_GROUP || add_member(file, set, NODE_MEMBERS, (int)file->nodes.count)) ||
            !LIST_PUSH(&file->nodes, in_place(&r->instances.item[instance_index], at)) ||
            !LIST_PUSH(&file->node_labels.label, label_in(instance_index, label)))
            return OUT_OF_MEMORY(r->f);
    }
    return true;
}

/* A type's name is one of these, then the number of its nodes, then letters that change nothing
 * here. Shells, membranes and trusses may be named as faces, but conduct nothing. */
static const struct family {
    const char *prefix;
    int dimension;
    bool axisymmetric, is_structural;
} families[] = {
    {"C3D", 3, false, false},   {"DC3D", 3, false, false}, {"DCC3D", 3, false, false},
    {"AC3D", 3, false, false},  {"F3D", 3, false, false},  {"CPS", 2, false, false},
    {"CPE", 2, false, false},   {"CPEG", 2, false, false}, {"DC2D", 2, false, false},
    {"DCC2D", 2, false, false}, {"AC2D", 2, false, false}, {"CAX", 2, true, false},
    {"DCAX", 2, true, false},   {"DCCAX", 2, true, false}, {"CGAX", 2, true, false},
    {"S", 2, false, true},      {"DS", 2, false, true},    {"M3D", 2, false, true},
    {"R3D", 2, false, true},    {"T2D", 1, false, false},  {"T3D", 1, false, false},
};

static element_type type_named(const char *name, const struct family **family) {
    for (*family = families; *family < families + sizeof families / sizeof *families; ++*family) {
        const size_t length = strlen((*family)->prefix);
        const long nodes =
            strncasecmp(name, (*family)->prefix, length) == 0 ? strtol(name + length, NULL, 10) : 0;
        for (int type = LINE_2; type < HEXAHEDRON_27; type++)
            if (elements[type].nodes == nodes &&
                elements[type].cell->dimension == (*family)->dimension)
                return (element_type)type;
    }
    return ELEMENT_TYPES;
}

/* A long list goes on in the next line, in CalculiX with or without a comma. */
static bool scan_element(const deck_reader *r, scanner *s, int instance_index, int count,
                         long *label, int *node) {
    enum { FULL_LINE = 7 };
    if (!scan_integer(s, "an element's number", 0, MOST_LABEL, label))
        return false;
    for (int i = 0; i < count; i++) {
        const bool goes_on = !at_line_end(s) || (count > 10 && i >= FULL_LINE);
        long own = 0;
        if (!next_field(s) && !(goes_on && next_data_line(s)))
            return MISREAD(s, "gives element %ld only %d of its %d nodes.", *label, i, count);
        if (!scan_integer(s, "an element's node", 0, MOST_LABEL, &own))
            return false;
        if ((node[i] = find_label(&r->file->node_labels, label_in(instance_index, own))) ==
            NOT_FOUND)
            return MISREAD(s, "has element %ld on node %ld, which it does not define.", *label,
                           own);
    }
    if (next_field(s))
        return MISREAD(s, "gives element %ld more than its %d nodes.", *label, count);
    return true;
}

static void pass_over_type(deck_reader *r, const char *name) {
    char what[DECK_NAME_SIZE + 16];
    text_format(what, sizeof what, "%s elements", name);
    pass_over(r, what);
    text_format(r->file->other_type, sizeof r->file->other_type, "%s", excerpt_of(name).text);
}

bool read_element_card(deck_reader *r, const card *c, int instance_index) {
    mesh_file *file = r->file;
    const scanner line = keyword_line(&r->deck, c);
    const struct family *family = NULL;
    deck_name name, set_name;
    if (!find_parameter(line, "type", &name))
        return MISREAD(&line, "has elements with no TYPE.");
    const element_type type = type_named(name.text, &family);
    if (type == ELEMENT_TYPES && strcasestr(name.text, "C3D"))
        return MISREAD(&line, "has solid elements of type %s, which is not supported.",
                       excerpt_of(name.text).text);
    int set = NO_GROUP, whole = NO_GROUP;
    if ((find_parameter(line, "elset", &set_name) &&
         !extend_set(r, ELEMENT_SET, instance_index, set_name.text, &set)) ||
        (instance_index > 0 &&
         !extend_set(r, ELEMENT_SET, 0, r->instances.item[instance_index].name.text, &whole)))
        return false;
    if (type == ELEMENT_TYPES || family->is_structural)
        pass_over_type(r, name.text);
    if (type == ELEMENT_TYPES)
        return true;
    file->axisymmetric |= family->axisymmetric;
    for (scanner s = data_lines(&r->deck, c); next_data_line(&s);) {
        const int index = (int)file->elements.cells.count;
        int node[MAX_NODES_PER_ELEMENT] = {0};
        long label = 0;
        if (!scan_element(r, &s, instance_index, elements[type].nodes, &label, node))
            return false;
        if (!add_cell(&file->elements, type, family->is_structural,
                      type == LINE_3 ? (int[]){node[0], node[2], node[1]} : node) ||
            !LIST_PUSH(&file->element_labels.label, label_in(instance_index, label)) ||
            (set != NO_GROUP && !add_member(file, set, family->dimension, index)) ||
            (whole != NO_GROUP && !add_member(file, whole, family->dimension, index)))
            return OUT_OF_MEMORY(r->f);
    }
    return true;
}
