/* The field of nodes that have names, or only numbers. */
#include "host/output/field.h"

#include <string.h>

static bool pack(byte_list *packed, const domain *d) {
    size_t bytes = 0;
    for (size_t k = 0; k < d->lumped_nodes.count; k++)
        bytes += strlen(d->lumped_nodes.item[k].name) + 1;
    char *room = add_room(packed, bytes);
    for (size_t k = 0; room && k < d->lumped_nodes.count; k++)
        room = stpcpy(room, d->lumped_nodes.item[k].name) + 1;
    return room != NULL;
}

static void unpack(unpacker *u, saved_field *saved) {
    saved->names = take(u, ANY_COUNT, 1);
}

const shape_type shape_names = {.pack = pack, .unpack = unpack};
const shape_type shape_rows = {0};
