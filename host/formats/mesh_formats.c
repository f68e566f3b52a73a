/* Which format a mesh file is in. */
#include "host/formats/abaqus.h"
#include "host/formats/gmsh.h"

bool mesh_file_read(file_content content, const char *pointer, mesh_file *file, fault *f) {
    scanner s;
    const bool ok = scanner_open(&s, content.data, content.length, pointer, f) &&
                    (looks_like_deck(s, content.name) ? abaqus_read(s, content.name, file)
                                                      : gmsh_read(s, file));
    scanner_close(&s);
    return ok;
}
