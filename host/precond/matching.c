/* A maximum matching of rows to columns by augmenting paths (Duff, 1981), made first among the
 * entries that are large in their rows, so that the pivots tend to be. */
#include "host/precond/matching.h"

#include "kernels/memory.h"

#include <math.h>
#include <string.h>

enum { FREE = -1 };

typedef struct {
    const csr *a;
    double share; /* of its row's largest that an entry must have */
    double *largest;
    int *row_of, *column_of;
    int *seen_in, pass; /* by column */
    int *path, *next;   /* rows on the way, and the entry that each will try next */
} matcher;

static bool is_usable(const matcher *m, int row, int k) {
    return fabs(m->a->value[k]) > m->share * m->largest[row];
}

static int free_column(const matcher *m, int row) {
    int best = FREE;
    for (int k = m->a->start[row]; k < m->a->start[row + 1]; k++)
        if (m->row_of[m->a->column[k]] == FREE && is_usable(m, row, k) &&
            (best == FREE || fabs(m->a->value[k]) > fabs(m->a->value[best])))
            best = k;
    return best == FREE ? FREE : m->a->column[best];
}

/* Each row on the path takes the column of the one after it. */
static void flip(matcher *m, int depth, int column) {
    for (; depth >= 0; depth--) {
        const int row = m->path[depth], given_up = m->column_of[row];
        m->row_of[m->column_of[row] = column] = row;
        column = given_up;
    }
}

static bool augment(matcher *m, int root) {
    const csr *a = m->a;
    m->path[0] = root;
    m->next[0] = a->start[root];
    for (int depth = 0; depth >= 0;) {
        const int row = m->path[depth], k = m->next[depth]++;
        const int column = k == a->start[row] ? free_column(m, row) : FREE;
        if (column != FREE) {
            flip(m, depth, column);
            return true;
        }
        if (k == a->start[row + 1]) {
            depth--;
        } else if (is_usable(m, row, k) && m->seen_in[a->column[k]] != m->pass) {
            m->seen_in[a->column[k]] = m->pass;
            m->path[++depth] = m->row_of[a->column[k]];
            m->next[depth] = a->start[m->path[depth]];
        }
    }
    return false;
}

/* A pass visits each column once, and passes are repeated while they gain. */
static void match(matcher *m) {
    static const double shares[] = {0.5, 0.05, 1e-3, 1e-6, 0};
    const int n = m->a->rows;
    for (size_t level = 0; level < sizeof shares / sizeof *shares; level++)
        for (bool gained = true; gained;) {
            gained = false;
            m->share = shares[level];
            m->pass++;
            for (int row = 0; row < n; row++)
                gained |= m->column_of[row] == FREE && augment(m, row);
        }
    for (int row = 0, column = 0; row < n; row++) { /* what is left of a singular matrix */
        while (m->column_of[row] == FREE && m->row_of[column] != FREE)
            column++;
        if (m->column_of[row] == FREE)
            m->row_of[column] = row;
    }
}

bool match_rows(const csr *a, const double *b, csr *matched, double *matched_b) {
    const size_t n = (size_t)a->rows + 1;
    int *indices = array_new(n, 5 * sizeof(int));
    matcher m = {.a = a, .largest = array_new(n, sizeof(double)), .row_of = indices};
    const bool ok = indices && m.largest && csr_init(matched, a->rows, a->start[a->rows]);
    if (ok) {
        m = (matcher){a,
                      0,
                      m.largest,
                      indices,
                      indices + n,
                      indices + 2 * n,
                      0,
                      indices + 3 * n,
                      indices + 4 * n};
        for (int i = 0; i < a->rows; i++) {
            m.row_of[i] = m.column_of[i] = FREE;
            for (int k = a->start[i]; k < a->start[i + 1]; k++)
                m.largest[i] = fmax(m.largest[i], fabs(a->value[k]));
        }
        match(&m);
    }
    for (int i = 0; ok && i < a->rows; i++) {
        const int from = a->start[m.row_of[i]], count = a->start[m.row_of[i] + 1] - from;
        memcpy(matched->column + matched->start[i], a->column + from, (size_t)count * sizeof(int));
        memcpy(matched->value + matched->start[i], a->value + from, (size_t)count * sizeof(double));
        matched->start[i + 1] = matched->start[i] + count;
        matched_b[i] = b[m.row_of[i]];
    }
    array_free(indices);
    array_free(m.largest);
    return ok;
}
