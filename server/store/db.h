/* One connection to SQLite or PostgreSQL. SQL is written once, in PostgreSQL's dialect.
 * A failure sticks, so a transaction reads straight down and is checked once. */
#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

#include <stdint.h>
#include <string.h>

enum { DB_MOST_VALUES = 12 };

typedef struct {
    enum { DB_INTEGER, DB_TEXT, DB_BLOB } type;
    int64_t integer;
    const char *data; /* NULL is SQL's NULL */
    size_t length;
} db_value;

static inline db_value integer(int64_t value) {
    return (db_value){.type = DB_INTEGER, .integer = value};
}

static inline db_value text(const char *value) {
    return (db_value){DB_TEXT, 0, value, value ? strlen(value) : 0};
}

static inline db_value blob(const char *data, size_t length) {
    return (db_value){DB_BLOB, 0, data ? data : "", length};
}

typedef struct db_driver db_driver;

typedef enum {
    DB_READ,
    DB_WRITE,
    DB_WRITE_UNSYNCED, /* what does no harm if it is lost with the machine that holds the store */
} db_access;

typedef struct db {
    const db_driver *driver;
    void *handle;
    struct db *next_idle;
    double timeout_seconds, lease_seconds; /* of a statement, and of a silent transaction */
    bool failed, timed_out;
    fault problem;

    /* What the latest statement returned: cells as text or bytes, row after row. */
    size_t columns;
    LIST(size_t) cell_start;
    byte_list cells;
} db;

struct db_driver {
    const char *name;
    bool shared; /* between machines */
    /* `has_version` and `is_read_only` are queries that give a row if so. */
    const char *has_version, *read_version, *begin_migration, *write_version /* takes the number */;
    const char *is_read_only;

    /* These report through db_fail. `open` changes nothing in the store; `configure` may. */
    void (*open)(db *c, const char *where);
    void (*configure)(db *c);
    void (*begin)(db *c, db_access access);
    void (*commit)(db *c);
    void (*close)(db *c);
    void (*run)(db *c, const char *sql, const db_value *values, int count);
    void (*script)(db *c, const char *statements);
    bool (*alive)(db *c);

    /* Only when shared. `subscribe` is false where notifications cannot reach this connection.
     * `listen` waits up to `seconds` for them, and hands each payload on. */
    bool (*subscribe)(db *c);
    void (*listen)(db *c, double seconds, void (*heard)(void *context, const char *payload),
                   void *context);
};

extern const db_driver sqlite_driver, postgres_driver;

/* Returns the number of rows, or 0 after a failure. `sql` must be a string literal. */
size_t db_run(db *c, const char *sql, const db_value *values, int count);
#define SQL(c, sql, ...)                                                                           \
    db_run(c, sql, (db_value[]){__VA_ARGS__}, sizeof((db_value[]){__VA_ARGS__}) / sizeof(db_value))
#define PLAIN_SQL(c, sql) db_run(c, sql, NULL, 0)
void db_script(db *c, const char *statements);

/* NULL reads as "" and as 0. */
const char *db_text(const db *c, size_t row, size_t column);
int64_t db_integer(const db *c, size_t row, size_t column);
size_t db_length(const db *c, size_t row, size_t column);

/* Keeps the first failure. */
void db_fail(db *c, fault_kind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
void db_out_of_memory(db *c);
void db_free(db *c);

/* For drivers. */
void db_add_cell(db *c, const void *data, size_t length);
