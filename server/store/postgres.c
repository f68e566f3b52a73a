#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/store/db.h"

#include <endian.h>
#include <inttypes.h>
#include <math.h>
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
    const numeral patience = numeral_of(ceil(fmin(c->timeout_seconds, 5)));
    const double started = clock_seconds();
    c->handle = PQconnectdbParams(
        keys, (const char *[]){patience.text, "15000", "10", "krytherm", "UTF8", address, NULL}, 1);
    if (PQstatus(c->handle) == CONNECTION_OK && PQsetnonblocking(c->handle, 1) == 0)
        (void)PQsetNoticeProcessor(c->handle, ignore_notice, NULL);
    else
        fail(c, NULL);
    c->timed_out = c->failed && clock_seconds() - started > 1;
}

/* Sends what is left to send, and reads, until a result can be had without waiting. A server that
 * hangs cannot be trusted with its own time-outs. */
static bool await_result(db *c, double deadline) {
    for (int unsent = PQflush(c->handle); unsent > 0 || PQisBusy(c->handle);) {
        struct pollfd socket = {PQsocket(c->handle), POLLIN | (unsent > 0 ? POLLOUT : 0), 0};
        if (poll(&socket, 1, (int)ceil(1e3 * fmax(deadline - clock_seconds(), 0))) == 0) {
            db_fail(c, FAULT_STORE, "The job store did not answer within %g s.",
                    c->timeout_seconds);
            c->timed_out = true;
            return false;
        }
        if (unsent < 0 || !PQconsumeInput(c->handle)) {
            fail(c, NULL);
            return false;
        }
        unsent = PQflush(c->handle);
    }
    return true;
}

/* The last result of what was sent, to be cleared. */
static PGresult *finish(db *c, bool was_sent) {
    const double deadline = clock_seconds() + c->timeout_seconds;
    PGresult *last = NULL, *next = NULL;
    if (!was_sent)
        fail(c, NULL);
    while (!c->failed && await_result(c, deadline) && (next = PQgetResult(c->handle))) {
        PQclear(last);
        last = next;
        if (PQresultStatus(last) != PGRES_COMMAND_OK && PQresultStatus(last) != PGRES_TUPLES_OK)
            fail(c, last);
    }
    return last;
}

static void script(db *c, const char *statements) {
    PQclear(finish(c, PQsendQuery(c->handle, statements)));
}

static void configure(db *c) {
    (void)c;
}

/* Settings last for one transaction, since a pooler lends the connection to others after it. A
 * process that freezes inside one loses its row locks with its lease. Every query has an index,
 * which must serve even while the statistics lag behind a burst of jobs. */
static void begin(db *c, db_access access) {
    char statements[320];
    (void)access;
    text_format(statements, sizeof statements,
                "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = %.0f;"
                "SET LOCAL idle_in_transaction_session_timeout = %.0f;"
                "SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off; SET LOCAL jit = off",
                1e3 * c->timeout_seconds, 1e3 * c->lease_seconds);
    db_script(c, statements);
}

static void commit(db *c) {
    db_script(c, "COMMIT");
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
    PGresult *result =
        finish(c, PQsendQueryParams(c->handle, sql, count, types, data, lengths, formats, BINARY));
    c->columns = c->failed ? 0 : (size_t)PQnfields(result);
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

/* A pooler shows itself by making up the server's process id. LISTEN would stay on its connection,
 * for other clients to hear. */
static bool subscribe(db *c) {
    if (PLAIN_SQL(c, "SELECT pg_backend_pid()") && db_integer(c, 0, 0) != PQbackendPID(c->handle))
        return false;
    db_script(c, "LISTEN krytherm");
    return true;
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
    .has_version = "SELECT 1 WHERE to_regclass('krytherm_schema') IS NOT NULL",
    .is_read_only = "SELECT 1 WHERE current_setting('transaction_read_only') = 'on'",
    /* Processes that start together on an empty database take turns. The key spells "krytherm". */
    .begin_migration = "SELECT pg_advisory_xact_lock(7742384240055644781);"
                       "CREATE TABLE IF NOT EXISTS krytherm_schema (version INTEGER NOT NULL)",
    .read_version = "SELECT max(version) FROM krytherm_schema",
    .write_version = "DELETE FROM krytherm_schema; INSERT INTO krytherm_schema SELECT ",
    .open = open_server,
    .configure = configure,
    .begin = begin,
    .commit = commit,
    .subscribe = subscribe,
    .close = close_server,
    .run = run,
    .script = script,
    .alive = alive,
    .listen = listen_for,
};
