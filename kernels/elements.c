#include "kernels/elements.h"

#include "kernels/memory.h"

void element_matrix_free(element_matrix *a) {
    array_free(a->order.group_start);
    array_free(a->order.start);
    array_free(a->order.dof);
    array_free(a->entry);
    array_free(a->row_sum);
    *a = (element_matrix){0};
}
