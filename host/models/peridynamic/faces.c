/* Finite volumes on a peridynamic body's nodes. Both stand for the same conduction, and differ only
 * over a few spacings, so multigrid on this small symmetric matrix preconditions the large one. */
#include "host/models/peridynamic/peridynamic.h"
#include "kernels/memory.h"

typedef struct {
    const domain *d;
    int offset[7];        /* to each neighbour, ascending, with the node itself in the middle */
    unsigned char *faces; /* of each dof, a bit for each offset */
} face_survey;

static void note_face(void *context, int a, int b) {
    face_survey *s = context;
    const int side = b - a == s->offset[6] ? 3 : b - a == s->offset[5] ? 2 : 1;
    s->faces[a] |= (unsigned char)(1 << (3 + side));
    s->faces[b] |= (unsigned char)(1 << (3 - side));
}

bool assemble_lattice_faces(const domain *d, csr *rows) {
    const int line = d->lattice.size[0], layer = line * d->lattice.size[1];
    face_survey s = {d, {-layer, -line, -1, 0, 1, line, layer}, array_new(dof_count(d), 1)};
    const bool ok = s.faces && csr_init(rows, (int)d->dofs, 7 * (int)d->nodes);
    if (ok)
        for_each_face(d, note_face, &s);
    for (int p = 0, to = 0; ok && p < rows->rows; rows->start[++p] = to)
        for (int k = 0; s.faces[p] && !is_constrained(d, p) && k < 7; k++)
            if (k == 3 || (s.faces[p] >> k & 1 && !is_constrained(d, p + s.offset[k]))) {
                rows->column[to] = p + s.offset[k];
                rows->value[to++] = k == 3 ? __builtin_popcount(s.faces[p]) : -1;
            }
    array_free(s.faces);
    return ok;
}
