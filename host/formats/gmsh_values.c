/* The numbers of a Gmsh file. */
#include "host/formats/gmsh_reader.h"

#include <limits.h>

bool take_bytes(gmsh_reader *r, void *to, size_t size) {
    if (bytes_left(&r->s) < size)
        return MISREAD(&r->s, "ends too soon: it is truncated.");
    for (size_t k = 0; k < size; k++)
        ((char *)to)[r->swapped ? size - 1 - k : k] = *r->s.at++;
    return true;
}

bool take_integer(gmsh_reader *r, size_t size, const char *what, long least, long most,
                  long *value) {
    if (!r->s.binary) {
        (void)skip_blank(&r->s);
        return scan_integer(&r->s, what, least, most, value);
    }
    int32_t narrow = 0;
    int64_t wide = 0;
    if (!take_bytes(r, size == 4 ? (void *)&narrow : &wide, size))
        return false;
    *value = size == 4 ? narrow : wide;
    return (*value >= least && *value <= most) ||
           MISREAD(&r->s, "has %ld for %s, which must be from %ld to %ld.", *value, what, least,
                   most);
}

bool take_int(gmsh_reader *r, const char *what, long *value) {
    return take_integer(r, 4, what, -INT_MAX, INT_MAX, value);
}

bool take_tag(gmsh_reader *r, const char *what, long *value) {
    return take_integer(r, r->version == VERSION_4_1 ? r->size_bytes : 4, what, 0, LONG_MAX, value);
}

/* Each item takes a byte at least, so no count is believed beyond the file's size. */
bool take_count(gmsh_reader *r, const char *what, long *value) {
    return take_integer(r, r->size_bytes, what, 0, LONG_MAX, value) &&
           (((size_t)*value <= bytes_left(&r->s) && *value <= MOST_MESH_ITEMS) ||
            MISREAD(&r->s, "gives %s as %ld, more than it can hold: it is truncated or damaged.",
                    what, *value));
}

bool take_reals(gmsh_reader *r, long count, double *values) {
    for (long k = 0; k < count; k++) {
        if (!r->s.binary)
            (void)skip_blank(&r->s);
        if (!(r->s.binary ? take_bytes(r, &values[k], sizeof(double))
                          : scan_real(&r->s, "a coordinate", &values[k])))
            return false;
    }
    return true;
}

bool end_record(gmsh_reader *r) {
    return r->s.binary || end_line(&r->s);
}
