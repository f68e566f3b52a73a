/* The sections of a Gmsh file. */
#include "host/formats/gmsh_reader.h"

#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

static bool read_format(gmsh_reader *r) {
    double version = 0;
    long binary = 0, size = 0;
    (void)skip_blank(&r->s);
    if (!scan_real(&r->s, "the version", &version))
        return false;
    r->version = version >= 2 && version <= 2.2 ? VERSION_2
                 : version == 3                 ? VERSION_3
                 : version == 4                 ? VERSION_4_0
                 : version == 4.1               ? VERSION_4_1
                                                : NO_VERSION;
    if (r->version == NO_VERSION)
        return MISREAD(&r->s, "has version %g of the format. Save it as 4.1 or 2.2.", version);
    if (!scan_integer(&r->s, "the file type", 0, 1, &binary) ||
        !scan_integer(&r->s, "the data size", 4, 8, &size) || !end_line(&r->s))
        return false;

    r->binary = binary;
    r->size_bytes = r->version >= VERSION_4_0 && size == 8 ? 8 : 4;
    uint32_t one = 1;
    if (binary && !take_bytes(r, &one, sizeof one))
        return false;
    r->swapped = one == 1U << 24;
    return one == 1 || r->swapped ||
           MISREAD(&r->s, "is binary, but damaged, as by a transfer in text mode.");
}

#define ALWAYS_TEXT (VERSION_4_1 + 1)

static const struct section {
    const char *name;
    section_reader *read;
    gmsh_version binary_from; /* it is text in any earlier one */
} sections[] = {
    {"$MeshFormat", read_format, ALWAYS_TEXT},
    {"$PhysicalNames", read_names, ALWAYS_TEXT},
    {"$Entities", read_entities, VERSION_4_0},
    {"$PartitionedEntities", read_partitioned_entities, VERSION_4_0},
    {"$NOD", read_nodes, VERSION_2},
    {"$Nodes", read_nodes, VERSION_2},
    {"$ParametricNodes", read_parametric_nodes, VERSION_2},
    {"$ELM", read_elements, VERSION_2},
    {"$Elements", read_elements, VERSION_2},
    {0},
};

static bool read_section(gmsh_reader *r, word name) {
    scanner *s = &r->s;
    char closing[sizeof name.text + 4];
    text_format(closing, sizeof closing, "$%s%s", r->version == VERSION_1 ? "END" : "End",
                name.text + 1);
    skip_line(s);
    const struct section *known = sections;
    while (known->name && strcmp(known->name, name.text) != 0)
        known++;
    if (known->name) {
        s->binary = r->binary && r->version >= known->binary_from;
        if (!known->read(r))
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

bool gmsh_read(scanner s, mesh_file *file) {
    gmsh_reader r = {.s = s, .file = file};
    bool ok = lookup_init(&r.entity_of_key, (size_t)fmin(MOST_ENTITIES, (double)bytes_left(&s) / 4),
                          NULL) ||
              OUT_OF_MEMORY(s.f);
    while (ok && (skip_blank(&r.s) || r.version == NO_VERSION)) {
        const word name = scan_word(&r.s);
        if (r.version == NO_VERSION && strcmp(name.text, "$NOD") == 0)
            r.version = VERSION_1;
        if (r.version == NO_VERSION && strcmp(name.text, "$MeshFormat") != 0 &&
            strcmp(name.text, "$Comments") != 0)
            ok = MISREAD(&r.s, "is not a Gmsh mesh, which starts with $MeshFormat, nor an Abaqus "
                               "deck, which starts with *.");
        else if (*name.text != '$')
            ok = MISREAD(&r.s, "has \"%s\" outside any section.", excerpt_of(name.text).text);
        else
            ok = read_section(&r, name);
    }
    ok = ok && make_physical_groups(&r);
    file->repeats_cells = r.version <= VERSION_2;
    lookup_free(&r.entity_of_key);
    free(r.entities.item);
    free(r.group_tags.item);
    free(r.names.item);
    return ok;
}
