/* A Gmsh file's nodes and elements. */
#include "host/formats/gmsh_reader.h"

enum { BYTES_A_NODE = 100, BYTES_AN_ELEMENT = 100 };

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

bool read_nodes(gmsh_reader *r) {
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

bool read_elements(gmsh_reader *r) {
    long blocks = 0, count = 0, in_block = 0, done = 0;
    bool ok = take_section_counts(r, &blocks, &count) &&
              has_room(r, (double)r->file->nodes.count, (double)count);
    for (long k = 0; ok && (r->version_4 ? k < blocks : done < count); k++, done += in_block)
        ok = read_element_block(r, &in_block);
    return ok && (done == count || MISREAD(&r->s, "has %ld elements, but says %ld.", done, count));
}
