/* Tables that describe a JSON object, and the reader that fills a struct from one. */
#pragma once

#include "host/problem/bundle.h"
#include "host/problem/property.h"
#include "host/problem/units.h"
#include "host/support/text.h"

#include <cjson/cJSON.h>

/* What has been allocated for a problem. */
typedef struct {
    LIST(void *) blocks;
    varying *varyings;
    LIST(void *) trees; /* cJSON, of what the document only names */
} holdings;

void holdings_free(holdings *held);

/* The first temperature with no unit that is more likely Celsius than kelvin. */
typedef struct {
    char pointer[POINTER_SIZE];
    double value;
} cold_number;

/* Where a document has what only some bodies may, or "". */
typedef struct {
    char pointer[POINTER_SIZE];
} noted_key;

typedef struct {
    fault *f;
    char pointer[POINTER_SIZE]; /* of the value being read */
    holdings *held;
    const byte_list *bundle; /* may be NULL */
    unsigned fixed_in;       /* what no formula of this model may depend on */
    int formulas;
    cold_number cold;
    noted_key planar_only, plane_only; /* a power per length; a formula of r */
    /* The quantity at this pointer is noted, in SI. */
    const char *watched;
    double watched_value;
    const quantity *watched_kind;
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
    double least, most;               /* of a value, or of a list's length */
    bool or_zero;                     /* 0 is allowed beside the range */
    bool tables_of_time;              /* unless they say otherwise, though it may vary with both */
    unsigned may_vary;                /* OF_PLACE and the like */
    const field *members;             /* of an object */
    const char *(*option)(int index); /* the names of a choice; NULL past the last */
    const field *item;                /* of a list */
    size_t item_size;
    const field *otherwise;                  /* for read_either */
    bool (*check)(reader *in, void *target); /* after a value that is present has been read */
};

/* How most fields begin. */
#define KEY(key, reader, at) .name = (key), .read = (reader), .offset = (at)

/* As read_list fills it. */
#define ITEMS(type)                                                                                \
    struct {                                                                                       \
        type *item; /* NOLINT(bugprone-macro-parentheses): a type */                               \
        size_t count;                                                                              \
    }

typedef struct {
    const char *data; /* NULL when absent */
    size_t length;
    const char *name; /* NULL when it is in the document */
} file_content;

field_reader read_quantity; /* double, in SI; NaN when absent */
field_reader read_count;    /* long; -1 when absent */
field_reader read_flag;     /* bool; false when absent */
field_reader read_text;     /* const char *, into the JSON tree; NULL when absent */
field_reader read_choice;   /* int, the option's index; 0 when absent */
field_reader read_object;   /* a struct, member by member */
field_reader read_list;     /* ITEMS */
field_reader read_named;    /* ITEMS from an object; each item starts with its name */
field_reader read_tuple;    /* `most` items in place */
field_reader read_either;   /* by `item` when it is a list or an object, else by `otherwise` */
field_reader read_property; /* property */
field_reader read_file;     /* file_content */
field_reader read_json;     /* const cJSON *, for later */

/* A table of temperature that the document implies. Two rows at one temperature make a jump. */
bool make_table(reader *in, const double (*rows)[2], size_t count, property *p);

/* Reads one member or item, with the pointer following it. */
bool read_item(reader *in, size_t index, const field *spec, const cJSON *json, void *target);
bool read_at(reader *in, const char *key, const field *spec, const cJSON *json, void *target);

/* Zeroed, and the problem's to free. NULL after setting the fault. */
void *reader_allocate(reader *in, size_t count, size_t size);

/* Refuses the value being read, as "<its path> <the formatted text>". */
void complain(reader *in, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define COMPLAIN(in, ...) (complain(in, __VA_ARGS__), false)

/* How a message names a field: "model.inside.convection.h". */
excerpt path_of(const char *pointer);

/* Moves the pointer to a member, for a complaint. */
reader *at_key(reader *in, const char *key);
reader *at_index(reader *in, size_t index);

/* Whether two names differ only in case and punctuation, as "ILU(0)" and "ilu0" do. */
bool same_name(const char *a, const char *b);

/* Collects valid names for a message, and keeps the one nearest to a wrong name. */
typedef struct {
    const char *wrong, *nearest;
    int distance;
    char all[400];
} listing;

void list_name(listing *names, const char *name);

/* Complains that `json` is none of the names. */
bool refuse_choice(reader *in, const cJSON *json, const listing *names);
