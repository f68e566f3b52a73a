#include "server/store/db.h"

#include "host/support/text.h"

#include <stdlib.h>

size_t db_run(db *c, const char *sql, const db_value *values, int count) {
    c->cell_start.count = c->cells.count = 0;
    if (!c->failed)
        c->driver->run(c, sql, values, count);
    return c->failed || c->columns == 0 ? 0 : c->cell_start.count / c->columns;
}

void db_script(db *c, const char *statements) {
    if (!c->failed)
        c->driver->script(c, statements);
}

void db_add_cell(db *c, const void *data, size_t length) {
    if (!LIST_PUSH(&c->cell_start, c->cells.count) || !bytes_append(&c->cells, data, length) ||
        !bytes_append(&c->cells, "", 1))
        db_out_of_memory(c);
}

const char *db_text(const db *c, size_t row, size_t column) {
    size_t cell = row * c->columns + column;
    return !c->failed && cell < c->cell_start.count ? c->cells.item + c->cell_start.item[cell] : "";
}

int64_t db_integer(const db *c, size_t row, size_t column) {
    return strtoll(db_text(c, row, column), NULL, 10);
}

size_t db_length(const db *c, size_t row, size_t column) {
    size_t cell = row * c->columns + column;
    size_t end = cell + 1 < c->cell_start.count ? c->cell_start.item[cell + 1] : c->cells.count;
    return end - c->cell_start.item[cell] - 1;
}

void db_fail(db *c, fault_kind kind, const char *format, ...) {
    if (c->failed)
        return;
    c->failed = true;
    c->problem = (fault){.kind = kind};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(c->problem.detail, sizeof c->problem.detail, format, arguments);
    va_end(arguments);
}

void db_out_of_memory(db *c) {
    db_fail(c, FAULT_NO_MEMORY, "The machine ran out of memory.");
}

void db_free(db *c) {
    if (!c)
        return;
    if (c->handle)
        c->driver->close(c);
    free(c->cell_start.item);
    free(c->cells.item);
    free(c);
}
