#include "host/mesh/triplets.h"

#include <limits.h>

static void merge_repeats(csr *a) {
    for (int i = 0, from = 0, kept = 0; i < a->rows; a->start[++i] = kept)
        for (; from < a->start[i + 1]; from++) {
            int at = a->start[i];
            while (at < kept && a->column[at] != a->column[from])
                at++;
            a->value[at] = a->value[from] + (at < kept ? a->value[at] : 0);
            a->column[at] = a->column[from];
            kept += at == kept;
        }
}

bool csr_from_triplets(csr *a, int rows, const triplet_list *entries) {
    if (entries->count > INT_MAX || !csr_init(a, rows, (int)entries->count))
        return false;
    for (size_t k = 0; k < entries->count; k++)
        a->start[entries->item[k].row]++;
    for (int i = 0; i < rows; i++)
        a->start[i + 1] += a->start[i];
    for (size_t k = entries->count; k-- > 0;) {
        const int to = --a->start[entries->item[k].row];
        a->column[to] = entries->item[k].column;
        a->value[to] = entries->item[k].value;
    }
    merge_repeats(a);
    return true;
}
