/* The user's own linear system. */
#include "host/formats/matrix_market.h"
#include "host/models/model.h"
#include "host/problem/fields.h"
#include "kernels/memory.h"

typedef struct {
    file_content matrix, rhs;
} matrix_model;

typedef struct {
    csr matrix;
    double *rhs;
} given_system;

#define MATRIX(member) KEY(#member, read_file, offsetof(matrix_model, member))
static const field matrix_fields[] = {
    TYPE_FIELD,
    {MATRIX(matrix), .about = "a square matrix, as a Matrix Market file", .required = true},
    {MATRIX(rhs), .about = "the right-hand side, likewise; all ones by default"},
    {0},
};

static bool describe(const problem *p, domain *d, fault *f) {
    const matrix_model *m = p->model;
    d->shape = SHAPE_ROWS;
    d->flow_unit = NULL;
    given_system *own = d->own = array_new(1, sizeof *own);
    if (!own)
        return OUT_OF_MEMORY(f);
    if (!market_read_matrix(m->matrix.data, m->matrix.length, "/model/matrix", &own->matrix, f))
        return false;
    d->nodes = d->dofs = own->matrix.rows;
    d->entries = own->matrix.start[own->matrix.rows];
    if (!(own->rhs = array_new(dof_count(d), sizeof(double))))
        return OUT_OF_MEMORY(f);
    for (int i = 0; !m->rhs.data && i < own->matrix.rows; i++)
        own->rhs[i] = 1;
    return !m->rhs.data || market_read_vector(m->rhs.data, m->rhs.length, "/model/rhs",
                                              own->matrix.rows, own->rhs, f);
}

static bool complete(domain *d, fault *f) {
    return add_node_run(d, 0, dof_count(d)) || OUT_OF_MEMORY(f);
}

static bool is_symmetric(const csr *a) {
    for (int i = 0; i < a->rows; i++)
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            const int opposite = csr_find(a, a->column[k], i);
            if (fabs(a->value[k] - (opposite < 0 ? 0 : a->value[opposite])) >
                1e-13 * fabs(a->value[k]))
                return false;
        }
    return true;
}

static void inspect(const domain *d, traits *t) {
    const csr *a = &((const given_system *)d->own)->matrix;
    int positive = 0, negative = 0;
    for (int i = 0; i < a->rows; i++) {
        const int k = csr_find(a, i, i);
        positive += k >= 0 && a->value[k] > 0;
        negative += k >= 0 && a->value[k] < 0;
    }
    t->mixed_diagonal = positive < a->rows && negative < a->rows;
    t->zero_diagonal = positive + negative < a->rows;
    t->nonsymmetric = t->far_from_symmetric = !is_symmetric(a);
    t->needs_factors = t->nonsymmetric || t->mixed_diagonal;
    t->is_thermal = t->has_elements = false;
}

static void release(void *own) {
    csr_free(&((given_system *)own)->matrix);
    array_free(((given_system *)own)->rhs);
    array_free(own);
}

static bool open_system(heat_system *s, fault *f) {
    (void)f;
    const given_system *own = s->domain->own;
    s->rhs = own->rhs;
    s->matrix = (linear_system){.a = {.kind = MAP_CSR, .sparse = &own->matrix},
                                .symmetric = !s->traits.nonsymmetric};
    return true;
}

static const system_ops matrix_system = {.open = open_system};

const model_type model_matrix = {
    .schema = {.name = "matrix",
               .about = "a linear system from Matrix Market files",
               .fields = matrix_fields,
               .size = sizeof(matrix_model),
               .probe_coordinates = -1,
               .steady_only = true},
    .describe = describe,
    .complete = complete,
    .equations = &matrix_system,
    .release = release,
    .inspect = inspect,
};
