/* A Gmsh file's nodes and elements. */
#include "host/formats/gmsh_reader.h"

enum { BYTES_A_NODE = 100, BYTES_AN_ELEMENT = 100 };

static bool take_place(gmsh_reader *r) {
    double xyz[3] = {0};
    return take_reals(r, 3, xyz) &&
           (isfinite(xyz[0] + xyz[1] + xyz[2]) ||
            MISREAD(&r->s, "has a coordinate that is not finite.")) &&
           (LIST_PUSH(&r->file->nodes, point_from(xyz)) || OUT_OF_MEMORY(r->s.f));
}

/* A node may end with its coordinates on its entity. */
static bool end_node(gmsh_reader *r, long parameters) {
    double unused[3];
    return take_reals(r, parameters, unused) && end_record(r);
}

static bool take_dimension(gmsh_reader *r, long *dimension) {
    return take_integer(r, 4, "a dimension", 0, 3, dimension);
}

static bool take_entity(gmsh_reader *r, long *dimension, long *tag) {
    return r->version == VERSION_4_0
               ? take_int(r, "an entity's tag", tag) && take_dimension(r, dimension)
               : take_dimension(r, dimension) && take_int(r, "an entity's tag", tag);
}

static bool take_node_tag(gmsh_reader *r) {
    long tag = 0;
    return take_tag(r, "a node's tag", &tag) &&
           (LIST_PUSH(&r->file->node_labels.label, tag) || OUT_OF_MEMORY(r->s.f));
}

/* Before format 4. In format 3, an entity's tag of 0 ends the node, and in binary one in a volume
 * has three integers. */
static bool read_node(gmsh_reader *r, bool parametric) {
    long dimension = 0, entity = 0;
    return take_node_tag(r) && take_place(r) &&
           (r->version == VERSION_3 ? take_int(r, "an entity's tag", &entity) &&
                                          (entity == 0 || take_dimension(r, &dimension))
                                    : !parametric || take_entity(r, &dimension, &entity)) &&
           (r->version == VERSION_3 && r->binary && dimension == 3
                ? take_bytes(r, (int32_t[3]){0}, 12)
                : end_node(r, r->version == VERSION_3 ? dimension : dimension % 3));
}

/* Format 4.1 gives all the tags first. */
static bool read_node_block(gmsh_reader *r) {
    const bool tags_first = r->version == VERSION_4_1;
    long dimension = 0, tag = 0, parametric = 0, count = 0;
    bool ok = take_entity(r, &dimension, &tag) &&
              take_integer(r, 4, "the parametric flag", 0, 1, &parametric) &&
              take_count(r, "the number of nodes", &count);
    for (long k = 0; ok && tags_first && k < count; k++)
        ok = take_node_tag(r);
    for (long k = 0; ok && k < count; k++)
        ok = (tags_first || take_node_tag(r)) && take_place(r) &&
             end_node(r, parametric * dimension);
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

/* Format 4 counts blocks and then items, and 4.1 adds the range of their tags. */
static bool take_section_counts(gmsh_reader *r, long *blocks, long *items) {
    long unused = 0;
    if (r->version >= VERSION_4_0)
        return take_count(r, "the number of blocks", blocks) &&
               take_count(r, "the number of items", items) &&
               (r->version == VERSION_4_0 || (take_tag(r, "the least tag", &unused) &&
                                              take_tag(r, "the greatest tag", &unused)));
    r->s.binary = false;
    bool ok = take_count(r, "the number of items", items) && end_line(&r->s);
    r->s.binary = r->binary;
    return ok;
}

static bool read_node_section(gmsh_reader *r, bool parametric) {
    const bool in_blocks = r->version >= VERSION_4_0;
    long blocks = 0, count = 0;
    bool ok = (r->file->nodes.count == 0 || MISREAD(&r->s, "has a second section of nodes.")) &&
              take_section_counts(r, &blocks, &count) && has_room(r, (double)count, 0);
    for (long k = 0; ok && k < (in_blocks ? blocks : count); k++)
        ok = in_blocks ? read_node_block(r) : read_node(r, parametric);
    return ok && index_nodes(r);
}

bool read_nodes(gmsh_reader *r) {
    return read_node_section(r, false);
}

bool read_parametric_nodes(gmsh_reader *r) {
    return read_node_section(r, true);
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
            OUT_OF_MEMORY(r->s.f));
}

static bool take_element_tag(gmsh_reader *r, long *tag) {
    return take_tag(r, "an element's number", tag);
}

/* In formats 1 and 2, an element's own tags are its physical group and then its entity. */
static bool read_tagged_element(gmsh_reader *r, const gmsh_type *type, long tag, long tag_count) {
    long tags[2] = {0, 0}, other = 0;
    int entity = 0;
    for (long k = 0; k < tag_count; k++)
        if (!take_int(r, "an element's tag", k < 2 ? &tags[k] : &other))
            return false;
    return find_entity(r, dimension_of(type), tags[1], tags[0], &entity) &&
           read_element_nodes(r, type, tag, entity) && end_record(r);
}

/* Each of these reads one element, or a block, and tells how many. */
typedef bool element_reader(gmsh_reader *r, long *count);

/* Format 1 has two tags, and then the number of nodes. */
static bool read_text_element(gmsh_reader *r, long *count) {
    const gmsh_type *type = NULL;
    long tag = 0, tag_count = 3;
    *count = 1;
    return take_element_tag(r, &tag) && take_type(r, &type) &&
           (r->version == VERSION_1 || take_count(r, "the number of tags", &tag_count)) &&
           read_tagged_element(r, type, tag, tag_count);
}

static bool read_binary_block(gmsh_reader *r, long *count) {
    const gmsh_type *type = NULL;
    long tag = 0, tag_count = 0;
    bool ok = take_type(r, &type) && take_count(r, "the number of elements", count) &&
              take_count(r, "the number of tags", &tag_count);
    for (long k = 0; ok && k < *count; k++)
        ok = take_element_tag(r, &tag) && read_tagged_element(r, type, tag, tag_count);
    return ok;
}

/* Its nodes are followed by its partitions. One that has none, where others do, lies between two
 * partitions, and its entity has the groups of the body. */
static bool read_format_3_element(gmsh_reader *r, long *count) {
    const gmsh_type *type = NULL;
    long tag = 0, entity_tag = 0, values = 0, unused = 0;
    int entity = 0;
    *count = 1;
    if (!take_element_tag(r, &tag) || !take_type(r, &type) ||
        !take_int(r, "an entity's tag", &entity_tag) ||
        !take_count(r, "the number of values", &values))
        return false;
    r->is_partitioned |= values > type->nodes;
    bool ok =
        find_entity(r, dimension_of(type),
                    r->is_partitioned && values == type->nodes ? 0 : entity_tag, 0, &entity) &&
        read_element_nodes(r, type, tag, entity);
    for (long k = type->nodes; ok && k < values; k++)
        ok = take_int(r, "a partition", &unused);
    return ok && end_record(r);
}

static bool read_entity_block(gmsh_reader *r, long *count) {
    const gmsh_type *type = NULL;
    long dimension = 0, tag = 0;
    int entity = 0;
    bool ok = take_entity(r, &dimension, &tag) && take_type(r, &type) &&
              take_count(r, "the number of elements", count) &&
              find_entity(r, dimension_of(type), tag, 0, &entity);
    for (long k = 0; ok && k < *count; k++)
        ok = take_element_tag(r, &tag) && read_element_nodes(r, type, tag, entity) && end_record(r);
    return ok;
}

bool read_elements(gmsh_reader *r) {
    const bool in_blocks = r->version >= VERSION_4_0;
    element_reader *read = in_blocks                 ? read_entity_block
                           : r->version == VERSION_3 ? read_format_3_element
                           : r->binary               ? read_binary_block
                                                     : read_text_element;
    long blocks = 0, count = 0, in_block = 0, done = 0;
    bool ok = take_section_counts(r, &blocks, &count) &&
              has_room(r, (double)r->file->nodes.count, (double)count);
    for (long k = 0; ok && (in_blocks ? k < blocks : done < count); k++, done += in_block)
        ok = read(r, &in_block);
    return ok && (done == count || MISREAD(&r->s, "has %ld elements, but says %ld.", done, count));
}
