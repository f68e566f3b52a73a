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
