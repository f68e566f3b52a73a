#include "host/support/text.h"
#include "server/store/db.h"

#include <endian.h>
#include <inttypes.h>
#include <poll.h>
#include <postgresql/libpq-fe.h>

enum { OID_BYTEA = 17, OID_INT8 = 20, OID_INT4 = 23, OID_TEXT = 25, BINARY = 1 };

static void fail(db *c, const PGresult *result) {
    const char *state = result ? PQresultErrorField(result, PG_DIAG_SQLSTATE) : NULL;
    const char *message = PQerrorMessage(c->handle);
    if (state && strcmp(state, "53100") == 0)
        db_fail(c, FAULT_FULL, "The job store's disk is full.");
    else
        db_fail(c, FAULT_STORE, "The job store failed: %.*s", (int)strcspn(message, "\n"), message);
}

static void ignore_notice(void *context, const char *message) {
    (void)context, (void)message;
}

/* The address comes last, so that it can override these. */
static void open_server(db *c, const char *address) {
    static const char *const keys[] = {"connect_timeout",
                                       "tcp_user_timeout",
                                       "keepalives_idle",
                                       "application_name",
                                       "client_encoding",
                                       "dbname",
                                       NULL};
    /* libpq's account of a malformed address would quote the password. */
    PQconninfoOption *options = PQconninfoParse(address, NULL);
    if (!options) {
        db_fail(c, FAULT_BAD_PROBLEM,
                "--store is not a valid address, such as postgresql://user@host:5432/database.");
        return;
    }
    PQconninfoFree(options);
    c->handle = PQconnectdbParams(
        keys, (const char *[]){"5", "15000", "10", "krytherm", "UTF8", address, NULL}, 1);
    if (PQstatus(c->handle) == CONNECTION_OK)
        (void)PQsetNoticeProcessor(c->handle, ignore_notice, NULL);
    else
        fail(c, NULL);
}

static bool succeeded(db *c, const PGresult *result) {
    bool ok =
        PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK;
    if (!ok)
        fail(c, result);
    return ok;
}

static void script(db *c, const char *statements) {
    PGresult *result = PQexec(c->handle, statements);
    (void)succeeded(c, result);
    PQclear(result);
}

/* A process that freezes inside a transaction loses its row locks with its lease. Every query
 * has an index, which must serve even while the statistics lag behind a burst of jobs. */
static void configure(db *c, double lease_seconds) {
    char settings[256];
    text_format(settings, sizeof settings,
                "SET idle_in_transaction_session_timeout = %.0f; SET lock_timeout = %.0f;"
                "SET enable_seqscan = off; SET enable_sort = off; SET jit = off",
                1e3 * lease_seconds, 2e3 * lease_seconds);
    db_script(c, settings);
}

static void close_server(db *c) {
    PQfinish(c->handle);
}

static void add_cell(db *c, const PGresult *result, int row, int column) {
    const char *data = PQgetvalue(result, row, column);
    size_t length = (size_t)PQgetlength(result, row, column);
    Oid type = PQftype(result, column);
    if (length == 0 || (type != OID_INT8 && type != OID_INT4)) {
        db_add_cell(c, data, length);
        return;
    }
    uint64_t bits = 0;
    memcpy(&bits, data, type == OID_INT8 ? 8 : 4);
    char digits[24];
    text_format(digits, sizeof digits, "%" PRId64,
                (int64_t)be64toh(bits) / (type == OID_INT8 ? 1 : INT64_C(1) << 32));
    db_add_cell(c, digits, strlen(digits));
}

static void run(db *c, const char *sql, const db_value *values, int count) {
    Oid types[DB_MOST_VALUES];
    uint64_t integers[DB_MOST_VALUES];
    const char *data[DB_MOST_VALUES];
    int lengths[DB_MOST_VALUES], formats[DB_MOST_VALUES];
    for (int k = 0; k < count; k++) {
        bool is_integer = values[k].type == DB_INTEGER;
        types[k] = is_integer ? OID_INT8 : values[k].type == DB_TEXT ? OID_TEXT : OID_BYTEA;
        integers[k] = htobe64((uint64_t)values[k].integer);
        data[k] = is_integer ? (const char *)&integers[k] : values[k].data;
        lengths[k] = is_integer ? 8 : (int)values[k].length;
        formats[k] = BINARY;
    }
    PGresult *result = PQexecParams(c->handle, sql, count, types, data, lengths, formats, BINARY);
    c->columns = succeeded(c, result) ? (size_t)PQnfields(result) : 0;
    for (int row = 0; !c->failed && row < PQntuples(result); row++)
        for (int column = 0; column < (int)c->columns; column++)
            add_cell(c, result, row, column);
    PQclear(result);
}

static bool readable(const db *c, double seconds) {
    return poll(&(struct pollfd){PQsocket(c->handle), POLLIN, 0}, 1, (int)(1e3 * seconds)) > 0;
}

/* An idle connection hears nothing but the server's farewell. */
static bool alive(db *c) {
    return PQtransactionStatus(c->handle) == PQTRANS_IDLE && !readable(c, 0);
}

static void listen_for(db *c, double seconds, void (*heard)(void *, const char *), void *context) {
    if (readable(c, seconds) && !PQconsumeInput(c->handle))
        fail(c, NULL);
    for (PGnotify *notice = PQnotifies(c->handle); notice; notice = PQnotifies(c->handle)) {
        heard(context, notice->extra);
        PQfreemem(notice);
    }
}

const db_driver postgres_driver = {
    .name = "postgresql",
    .shared = true,
    .begin = "BEGIN ISOLATION LEVEL READ COMMITTED",
    /* Processes that start together on an empty database take turns. The key spells "krytherm". */
    .begin_migration = "BEGIN; SELECT pg_advisory_xact_lock(7742384240055644781);"
                       "CREATE TABLE IF NOT EXISTS krytherm_schema (version INTEGER NOT NULL)",
    .read_version = "SELECT max(version) FROM krytherm_schema",
    .write_version = "DELETE FROM krytherm_schema; INSERT INTO krytherm_schema SELECT ",
    .open = open_server,
    .configure = configure,
    .close = close_server,
    .run = run,
    .script = script,
    .alive = alive,
    .listen = listen_for,
};
