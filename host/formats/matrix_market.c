#include "host/formats/matrix_market.h"

#include "host/formats/scanner.h"
#include "host/support/text.h"

#include <limits.h>
#include <stdlib.h>
#include <strings.h>

typedef struct {
    int row, column;
    double value;
} triplet;

typedef struct {
    bool dense, pattern;
    int mirror; /* 1 symmetric, -1 skew-symmetric, 0 general */
    long rows, columns, stored;
    LIST(triplet) entries;
} market_file;

static bool is(word w, const char *name) {
    return strcasecmp(w.text, name) == 0;
}

static bool read_banner(scanner *s, market_file *m) {
    (void)skip_blank(s);
    const word mark = scan_word(s), object = scan_word(s), format = scan_word(s),
               kind = scan_word(s), symmetry = scan_word(s);
    if (!(is(mark, "%%MatrixMarket") || is(mark, "%MatrixMarket")) || !is(object, "matrix"))
        return MISREAD(
            s, "is not in the Matrix Market format, which starts \"%%%%MatrixMarket matrix\".");
    if (is(kind, "complex") || is(symmetry, "hermitian"))
        return MISREAD(s, "is complex; only real matrices can be solved.");
    m->dense = is(format, "array");
    m->pattern = is(kind, "pattern");
    m->mirror = is(symmetry, "symmetric") - is(symmetry, "skew-symmetric");
    if (!m->dense && !is(format, "coordinate"))
        return MISREAD(s, "has the format \"%s\"; it must be coordinate or array.",
                       excerpt_of(format.text).text);
    if (!(is(kind, "real") || is(kind, "double") || is(kind, "integer") ||
          (m->pattern && !m->dense)))
        return MISREAD(s,
                       "has values of the kind \"%s\"; they must be real, integer or, by "
                       "coordinates, pattern.",
                       excerpt_of(kind.text).text);
    if (!m->mirror && !is(symmetry, "general"))
        return MISREAD(s,
                       "has the symmetry \"%s\"; it must be general, symmetric or skew-symmetric.",
                       excerpt_of(symmetry.text).text);
    return end_line(s);
}

static bool skip_comments(scanner *s) {
    while (skip_blank(s) && *s->at == '%')
        skip_line(s);
    return bytes_left(s) > 0;
}

static bool read_sizes(scanner *s, market_file *m) {
    (void)skip_comments(s);
    return scan_integer(s, "the number of rows", 1, MAX_MATRIX_ROWS, &m->rows) &&
           scan_integer(s, "the number of columns", 1, MAX_MATRIX_ROWS, &m->columns) &&
           (m->dense || scan_integer(s, "the number of entries", 0, INT_MAX / 2, &m->stored)) &&
           (!m->mirror || m->rows == m->columns || MISREAD(s, "is symmetric, but not square."));
}

static bool add(scanner *s, market_file *m, long row, long column, double value) {
    if (m->mirror < 0 && row == column && value != 0)
        return MISREAD(s, "has a diagonal entry, which a skew-symmetric matrix cannot.");
    return value == 0 ||
           (LIST_PUSH(&m->entries, ((triplet){(int)row, (int)column, value})) &&
            (!m->mirror || row == column ||
             LIST_PUSH(&m->entries, ((triplet){(int)column, (int)row, m->mirror * value})))) ||
           OUT_OF_MEMORY(s->f);
}

static bool read_coordinates(scanner *s, market_file *m) {
    bool sides[2] = {false, false};
    for (long k = 0; k < m->stored; k++) {
        long row = 0, column = 0;
        double value = 1;
        if (!skip_comments(s))
            return MISREAD(s, "is truncated: it ends after %ld of its %ld entries.", k, m->stored);
        if (!scan_integer(s, "a row", 1, m->rows, &row) ||
            !scan_integer(s, "a column", 1, m->columns, &column) ||
            !(m->pattern || scan_real(s, "a value", &value)) ||
            !add(s, m, row - 1, column - 1, value))
            return false;
        sides[row < column] |= row != column;
        if (m->mirror && sides[0] && sides[1])
            return MISREAD(s, "has entries on both sides of the diagonal, though it says that it "
                              "stores one triangle. Mark it general.");
        if (!end_line(s))
            return false;
    }
    return true;
}

static bool read_array(scanner *s, market_file *m) {
    for (long column = 0; column < m->columns; column++)
        for (long row = m->mirror ? column + (m->mirror < 0) : 0; row < m->rows; row++) {
            double value = 0;
            (void)skip_comments(s);
            if (!scan_real(s, "a value", &value) || !add(s, m, row, column, value))
                return false;
        }
    return true;
}

static bool read_entries(scanner *s, market_file *m) {
    return end_line(s) && (m->dense ? read_array(s, m) : read_coordinates(s, m)) &&
           (!skip_comments(s) || MISREAD(s, "has more entries than its size line says."));
}

/* Sorts by column and then, by transposing, by row; repeats then lie side by side. */
static bool compress(const market_file *m, csr *a) {
    csr by_column;
    if (m->entries.count > INT_MAX || !csr_init(&by_column, (int)m->rows, (int)m->entries.count))
        return false;
    for (size_t k = 0; k < m->entries.count; k++)
        by_column.start[m->entries.item[k].column]++;
    for (int j = 0; j < by_column.rows; j++)
        by_column.start[j + 1] += by_column.start[j];
    for (size_t k = m->entries.count; k-- > 0;) {
        const int to = --by_column.start[m->entries.item[k].column];
        by_column.column[to] = m->entries.item[k].row;
        by_column.value[to] = m->entries.item[k].value;
    }
    bool ok = csr_transpose(a, &by_column);
    csr_free(&by_column);
    for (int i = 0, k = 0, to = 0; ok && i < a->rows; a->start[++i] = to)
        for (const int end = a->start[i + 1]; k < end; k++) {
            const bool repeat = to > a->start[i] && a->column[to - 1] == a->column[k];
            a->value[to - repeat] = a->value[k] + (repeat ? a->value[to - 1] : 0);
            a->column[to - repeat] = a->column[k];
            to += !repeat;
        }
    return ok;
}

bool market_read_matrix(const char *data, size_t length, const char *pointer, csr *a, fault *f) {
    scanner s;
    market_file m = {0};
    *a = (csr){0};
    bool ok = scanner_open(&s, data, length, pointer, f) && read_banner(&s, &m) &&
              read_sizes(&s, &m) &&
              (m.rows == m.columns ||
               MISREAD(&s, "is %ld by %ld; the matrix must be square.", m.rows, m.columns)) &&
              read_entries(&s, &m) &&
              /* Nothing is allocated on the header's word alone. */
              ((size_t)m.rows <= 1000 + 4 * m.entries.count ||
               REFUSE(f, pointer, "The matrix is singular: it has %ld rows, and only %zu entries.",
                      m.rows, m.entries.count)) &&
              (compress(&m, a) || OUT_OF_MEMORY(f));
    scanner_close(&s);
    free(m.entries.item);
    return ok;
}

bool market_read_vector(const char *data, size_t length, const char *pointer, int rows,
                        double *values, fault *f) {
    scanner s;
    market_file m = {0};
    bool ok = scanner_open(&s, data, length, pointer, f) && read_banner(&s, &m) &&
              read_sizes(&s, &m) &&
              ((m.rows * m.columns == rows && (m.rows == 1 || m.columns == 1)) ||
               MISREAD(&s, "is %ld by %ld; the right-hand side must be %d by 1, like the matrix.",
                       m.rows, m.columns, rows)) &&
              read_entries(&s, &m);
    for (size_t k = 0; ok && k < m.entries.count; k++)
        values[m.entries.item[k].row + m.entries.item[k].column] += m.entries.item[k].value;
    scanner_close(&s);
    free(m.entries.item);
    return ok;
}

void market_write_matrix(const csr *a, FILE *out) {
    (void)fprintf(out, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", a->rows,
                  a->rows, a->start[a->rows]);
    for (int i = 0; i < a->rows && !ferror(out); i++)
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            (void)fprintf(out, "%d %d %.17g\n", i + 1, a->column[k] + 1, a->value[k]);
}

void market_write_vector(const double *values, size_t count, FILE *out) {
    (void)fprintf(out, "%%%%MatrixMarket matrix array real general\n%zu 1\n", count);
    for (size_t k = 0; k < count && !ferror(out); k++)
        (void)fprintf(out, "%.17g\n", values[k]);
}
