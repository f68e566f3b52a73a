#include "server/store/db.h"

#include <errno.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    const char *sql;
    sqlite3_stmt *statement;
} prepared;

typedef struct {
    sqlite3 *database;
    LIST(prepared) cache;
} connection;

static void check(db *c, int code) {
    sqlite3 *database = ((connection *)c->handle)->database;
    if (code == SQLITE_OK || code == SQLITE_DONE)
        return;
    int cause = code == SQLITE_IOERR ? errno : 0; /* sqlite3_system_errno misses commits */
    if (code == SQLITE_FULL || cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
        db_fail(c, FAULT_FULL, "The job store's disk is full.");
    else
        db_fail(c, FAULT_STORE, "The job store failed: %s.", sqlite3_errmsg(database));
}

static void now_in_milliseconds(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count, (void)values;
    struct timespec now;
    (void)clock_gettime(CLOCK_REALTIME, &now);
    sqlite3_result_int64(call, 1000 * (int64_t)now.tv_sec + now.tv_nsec / 1000000);
}

static void open_file(db *c, const char *path) {
    connection *own = c->handle = calloc(1, sizeof *own);
    if (!own) {
        db_out_of_memory(c);
        return;
    }
    check(c,
          sqlite3_open_v2(path, &own->database,
                          SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL));
    if (c->failed)
        return;
    check(c, sqlite3_busy_timeout(own->database, (int)(1e3 * c->timeout_seconds)));
    check(c, sqlite3_create_function(own->database, "krytherm_now", 0, SQLITE_UTF8, NULL,
                                     now_in_milliseconds, NULL, NULL));
}

static void script(db *c, const char *statements) {
    check(c, sqlite3_exec(((connection *)c->handle)->database, statements, NULL, NULL, NULL));
}

/* auto_vacuum lets the room of deleted jobs go back to the disk. It is incremental, because to move
 * all those pages within the deletion would need as much room again. */
static void configure(db *c) {
    if (PLAIN_SQL(c, "PRAGMA journal_mode") && strcmp(db_text(c, 0, 0), "wal") != 0)
        db_script(c, "PRAGMA page_size = 16384; PRAGMA auto_vacuum = INCREMENTAL;"
                     "PRAGMA journal_mode = WAL");
    if (PLAIN_SQL(c, "PRAGMA auto_vacuum") && db_integer(c, 0, 0) == 1) /* FULL */
        db_script(c, "PRAGMA auto_vacuum = INCREMENTAL");
    db_script(c, "PRAGMA foreign_keys = ON; PRAGMA secure_delete = OFF;"
                 "PRAGMA journal_size_limit = 67108864");
}

/* FULL syncs the commit, so a job that was acknowledged survives a loss of power. */
static void begin(db *c, db_access access) {
    if (access == DB_READ)
        return;
    db_script(c, access == DB_WRITE ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
    (void)PLAIN_SQL(c, "BEGIN IMMEDIATE");
}

static void commit(db *c) {
    if (!c->failed && !sqlite3_get_autocommit(((connection *)c->handle)->database))
        (void)PLAIN_SQL(c, "COMMIT");
}

static void close_file(db *c) {
    connection *own = c->handle;
    for (size_t k = 0; k < own->cache.count; k++)
        (void)sqlite3_finalize(own->cache.item[k].statement);
    (void)sqlite3_close(own->database);
    free(own->cache.item);
    free(own);
}

/* $1 becomes ?1. Row locks are dropped, as a writer here holds the whole database. */
static void translate(char *sql) {
    static const char *const locks[] = {"FOR UPDATE", "SKIP LOCKED"};
    for (char *c = strchr(sql, '$'); c; c = strchr(c, '$'))
        *c = '?';
    for (int k = 0; k < 2; k++)
        for (char *c = strstr(sql, locks[k]); c; c = strstr(c, locks[k]))
            memset(c, ' ', strlen(locks[k]));
}

static sqlite3_stmt *prepare(db *c, const char *sql) {
    connection *own = c->handle;
    for (size_t k = 0; k < own->cache.count; k++)
        if (own->cache.item[k].sql == sql)
            return own->cache.item[k].statement;
    sqlite3_stmt *statement = NULL;
    char *own_dialect = strdup(sql);
    if (own_dialect && LIST_RESERVE(&own->cache, own->cache.count + 1)) {
        translate(own_dialect);
        check(c, sqlite3_prepare_v2(own->database, own_dialect, -1, &statement, NULL));
    } else {
        db_out_of_memory(c);
    }
    if (statement)
        own->cache.item[own->cache.count++] = (prepared){sql, statement};
    free(own_dialect);
    return statement;
}

static int bind_value(sqlite3_stmt *statement, int number, const db_value *v) {
    if (v->type == DB_INTEGER)
        return sqlite3_bind_int64(statement, number, v->integer);
    if (v->type == DB_TEXT)
        return sqlite3_bind_text64(statement, number, v->data, v->length, SQLITE_STATIC,
                                   SQLITE_UTF8);
    return sqlite3_bind_blob64(statement, number, v->data, v->length, SQLITE_STATIC);
}

static void run(db *c, const char *sql, const db_value *values, int count) {
    sqlite3_stmt *statement = prepare(c, sql);
    if (!statement)
        return;
    for (int k = 0; k < count; k++)
        check(c, bind_value(statement, k + 1, &values[k]));
    c->columns = (size_t)sqlite3_column_count(statement);
    int code = SQLITE_OK;
    while (!c->failed && (code = sqlite3_step(statement)) == SQLITE_ROW)
        for (int k = 0; k < (int)c->columns; k++) {
            const void *cell = sqlite3_column_blob(statement, k);
            db_add_cell(c, cell, (size_t)sqlite3_column_bytes(statement, k));
        }
    check(c, code);
    (void)sqlite3_reset(statement);
    (void)sqlite3_clear_bindings(statement);
}

static bool alive(db *c) {
    return sqlite3_get_autocommit(((connection *)c->handle)->database);
}

const db_driver sqlite_driver = {
    .name = "sqlite",
    .has_version = "SELECT 1",
    .begin_migration = "",
    .is_read_only = "SELECT 1 WHERE false",
    .read_version = "PRAGMA user_version",
    .write_version = "PRAGMA user_version = ",
    .open = open_file,
    .configure = configure,
    .begin = begin,
    .commit = commit,
    .close = close_file,
    .run = run,
    .script = script,
    .alive = alive,
};
