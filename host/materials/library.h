/* Solids by name. Each property has its source, and one that has none is left out. */
#pragma once

#include <stddef.h>

enum { LIBRARY_CONDUCTIVITY, LIBRARY_DENSITY, LIBRARY_SPECIFIC_HEAT, LIBRARY_PROPERTIES };

typedef struct {
    const char *value; /* JSON, as a document would give it; NULL when there is none */
    double from, to;   /* the temperatures that the source covers */
    const char *source;
} library_property;

typedef struct library_material {
    const char *name, *about;
    library_property property[LIBRARY_PROPERTIES];
} library_material;

/* Ends with a row of zeros. */
extern const library_material library_materials[];

/* The key of each property in a document. */
extern const char *const library_keys[LIBRARY_PROPERTIES];

/* Text to be freed, or NULL when memory is short. */
char *library_to_json(void);
