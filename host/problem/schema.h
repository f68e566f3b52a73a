/* Tables that describe a JSON object, and the reader that fills a struct from one. */
#pragma once

#include "host/problem/units.h"
#include "host/support/fault.h"

#include <cjson/cJSON.h>

typedef struct {
    fault *f;
    char pointer[POINTER_SIZE]; /* of the value being read */
} reader;

typedef struct field field;

/* Reads `json` into `target`. With json NULL, it marks the target as absent instead. */
typedef bool field_reader(reader *in, const field *spec, const cJSON *json, void *target);

struct field {
    const char *name; /* NULL ends a table */
    field_reader *read;
    size_t offset;
    const char *about;
    bool required;
    const quantity *kind;
    double least, most;
    bool or_zero;                     /* 0 is allowed beside the range */
    const field *members;             /* of an object */
    const char *(*option)(int index); /* the names of a choice; NULL past the last */
};

field_reader read_quantity; /* double, in SI; NaN when absent */
field_reader read_count;    /* long; -1 when absent */
field_reader read_flag;     /* bool; false when absent */
field_reader read_text;     /* const char *, into the JSON tree; NULL when absent */
field_reader read_choice;   /* int, the option's index; 0 when absent */
field_reader read_object;   /* a struct, member by member */

/* Reads one member or item, with the pointer following it. */
bool read_member(reader *in, const field *spec, const cJSON *json, void *target);
bool read_item(reader *in, size_t index, const field *spec, const cJSON *json, void *target);

/* Refuses the value being read, as "<its path> <the formatted text>". */
void complain(reader *in, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define COMPLAIN(in, ...) (complain(in, __VA_ARGS__), false)

/* Whether two names differ only in case and punctuation, as "ILU(0)" and "ilu0" do. */
bool same_name(const char *a, const char *b);
