#include "host/assembly/matrix.h"

#include "kernels/threads.h"

static bool keep_positions(heat_form *form, const csr *rows, int threads) {
    const weak_form *weak = &form->weak;
    for (element_set *set = form->sets.item; set < form->sets.item + form->sets.count; set++)
        set->position = form_array(form, (size_t)set->count,
                                   (size_t)(set->basis->nodes * set->basis->nodes) * sizeof(int));
    if (form->failed)
        return false;
#pragma omp parallel for schedule(dynamic, 8) num_threads(threads_for(weak->dofs, threads))
    for (size_t r = 0; r < weak->runs; r++) {
        const element_run *run = &weak->run[r];
        const element_set *set = &weak->set[run->set];
        const int nodes = set->basis->nodes, *dof = set->dof + (size_t)run->first * (size_t)nodes;
        int *position = (int *)set->position + (size_t)run->first * (size_t)(nodes * nodes);
        for (int k = 0; k < run->count; k++, dof += nodes)
            for (int i = 0; i < nodes; i++)
                for (int j = 0; j < nodes; j++)
                    *position++ = csr_find(rows, dof[i], dof[j]);
    }
    return true;
}

static bool prepare_rows(form_matrix *m, heat_form *form, bool whole, bool again, int threads) {
    if (!m->rows.row_sum && !(lay_out_rows(&form->weak, threads, &m->rows) &&
                              (!again || keep_positions(form, &m->rows, threads))))
        return false;
    if (!whole || m->whole_rows.value)
        return true;
    m->whole_rows = m->rows;
    m->whole_rows.value = form_array(form, (size_t)m->rows.start[m->rows.rows], sizeof(double));
    m->whole_rows.row_sum = form_array(form, form->weak.dofs, sizeof(double));
    return !form->failed;
}

static bool prepare_strips(form_matrix *m, heat_form *form, strip_matrix *a) {
    if (!a->block &&
        (m->blocks.first || find_repeating_strips(&form->weak, form->rows_repeat, &m->blocks)))
        *a = (strip_matrix){form->weak.strips, &m->blocks,
                            form_array(form, (size_t)m->blocks.blocks, sizeof(strip_block))};
    return a->block != NULL;
}

bool matrix_prepare(form_matrix *m, heat_form *form, bool whole, bool again, int threads,
                    matrix_target *target) {
    if (form->weak.strips) {
        *target =
            (matrix_target){.strips = &m->strips, .whole_strips = whole ? &m->whole_strips : NULL};
        return prepare_strips(m, form, &m->strips) &&
               (!whole || prepare_strips(m, form, &m->whole_strips));
    }
    if (!form->weak.layout) {
        *target = (matrix_target){.rows = &m->rows, .whole_rows = whole ? &m->whole_rows : NULL};
        return prepare_rows(m, form, whole, again, threads);
    }
    *target = (matrix_target){.grid = &m->grid, .whole_grid = whole ? &m->whole_grid : NULL};
    return (m->grid.row_sum || stencil_init(&m->grid, form->weak.layout)) &&
           (!whole || m->whole_grid.rest[0][0] ||
            nonsymmetric_stencil_init(&m->whole_grid, &m->grid));
}

void matrix_lay_out_on_device(form_matrix *m, const heat_form *form, backend *be) {
    if (!m->rows.row_sum && !form->weak.layout && !form->weak.strips &&
        !be->ops->device->lay_out_rows(be, &form->weak, allocate_rows, &m->rows))
        csr_free(&m->rows);
}

void matrix_free(form_matrix *m) {
    stencil_free(&m->grid);
    nonsymmetric_stencil_free(&m->whole_grid);
    block_table_free(&m->blocks);
    csr_free(&m->rows);
    element_matrix_free(&m->elements);
}

linear_system matrix_view(const form_matrix *m, bool whole, bool by_elements) {
    linear_system s = {.symmetric = !whole,
                       .grid = m->grid.row_sum ? &m->grid : NULL,
                       .strips = m->strips.block ? &m->strips : NULL,
                       .rows = m->rows.row_sum ? &m->rows : NULL,
                       .elements = by_elements ? &m->elements : NULL};
    if (!whole)
        s.a = by_elements ? (map_source){.kind = MAP_ELEMENTS, .elements = s.elements}
                          : symmetric_part(&s);
    else if (s.rows)
        s.a = (map_source){.kind = MAP_CSR, .sparse = &m->whole_rows};
    else if (s.strips)
        s.a = (map_source){.kind = MAP_STRIPS, .strips = &m->whole_strips};
    else
        s.a = (map_source){.kind = MAP_NONSYMMETRIC_STENCIL, .whole_grid = &m->whole_grid};
    return s;
}
