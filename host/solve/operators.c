#include "host/solve/operators.h"

#include "kernels/memory.h"
#include "kernels/threads.h"

/* How far a diagonal entry may move, as a factor, before the preconditioner is built anew. */
static const double usual_drift = 1.3, network_drift = 2;
enum { NETWORK_AGE = 10 };

/* With a factor of 0, each of these keeps the diagonal instead of comparing it. */
static bool line_drifted(const stencil *a, const grid_line *line, float *kept, double factor) {
    const ptrdiff_t here = line->shared, west = line[-1].shared;
    double drifted = 0;
#pragma omp simd reduction(+ : drifted)
    for (ptrdiff_t j = line->nodes.first; j < line->nodes.last; j++) {
        const double entry = STENCIL_DIAGONAL(*a, here + j, west + j);
        drifted += has_drifted(kept[here + j], entry, factor) ? 1.0 : 0.0;
        kept[here + j] = factor == 0 ? (float)entry : kept[here + j];
    }
    return drifted > 0;
}

static bool block_drifted(const strip_block *block, float *kept, double factor) {
    bool drifted = false;
    for (size_t lane = 0; lane < STRIP; lane++) {
        const double entry = block_diagonal(block, lane);
        drifted |= has_drifted(kept[lane], entry, factor);
        kept[lane] = factor == 0 ? (float)entry : kept[lane];
    }
    return drifted;
}

static bool diagonal_drifted(operators *o, double factor) {
    const linear_system *s = &o->system;
    const csr *a = s->a.kind == MAP_CSR ? s->a.sparse : s->rows;
    backend *be = o->space->be;
    const map_source compared = a ? (map_source){.kind = MAP_CSR, .sparse = a} : symmetric_part(s);
    if (be->ops->device && be->ops->device->holds(be, compared))
        return be->ops->device->has_drifted(be, compared, factor);
    const int count = a ? a->rows : s->strips ? s->strips->table->blocks : s->grid->layout->lines;
    const double total = total_of_entries(a ? &(linear_system){.rows = a} : s);
    bool drifted = has_drifted(o->total, total, factor);
    o->total = factor == 0 ? total : o->total;
#pragma omp parallel for schedule(static) reduction(|                                              \
                                                    : drifted)                                     \
    num_threads(threads_for(o->space->be->length, o->space->be->threads))
    for (int i = 0; i < count; i++) {
        const double entry = a ? diagonal_entry(&(linear_system){.rows = a}, (size_t)i) : 0;
        drifted |= a ? has_drifted(o->diagonal[i], entry, factor)
                   : s->strips
                       ? block_drifted(&s->strips->block[i], o->diagonal + i * STRIP, factor)
                       : !s->grid->layout->line[i].repeats &&
                             line_drifted(s->grid, &s->grid->layout->line[i], o->diagonal, factor);
        if (a && factor == 0)
            o->diagonal[i] = (float)entry;
    }
    return drifted;
}

static void drop(backend *be, inverse *m) {
    if (be) {
        be->ops->map_delete(be, m->map);
        be->ops->map_delete(be, m->transposed);
    }
    preconditioner_free(&m->built);
    preconditioner_free(&m->built_transposed);
    *m = (inverse){0};
}

void operators_drop_preconditioners(operators *o) {
    drop(o->space->be, &o->chosen);
    drop(o->space->be, &o->spare);
    o->space->m = o->space->m_transposed = NULL;
    o->is_ready = false;
}

void operators_retrieve(const operators *o) {
    backend *be = o->space->be;
    if (!be->ops->device)
        return;
    be->ops->device->retrieve(be, o->system.a);
    if (symmetric_part(&o->system).sparse)
        be->ops->device->retrieve(be, symmetric_part(&o->system));
}

static bool is_stale(operators *o) {
    if (o->choice->adapts && o->age >= NETWORK_AGE)
        return true;
    return diagonal_drifted(o, o->choice->adapts ? network_drift : usual_drift);
}

bool operators_set(operators *o, linear_system system, bool may_change, fault *f) {
    krylov *k = o->space;
    backend *be = k->be;
    const krylov_method *method = o->choice->options.method;
    /* A sweep is the matrix itself, and element factors borrow from theirs. */
    const bool follows_matrix = method == &method_sor || o->choice->by_elements;
    if (k->a_transposed != k->a)
        be->ops->map_delete(be, k->a_transposed);
    const bool in_place =
        k->a && system.a.kind == o->system.a.kind && system.a.sparse == o->system.a.sparse &&
        system.a.exchange == o->system.a.exchange && system.a.kind != MAP_ELEMENTS;
    if (in_place)
        be->ops->map_refresh(be, k->a, system.a);
    else
        be->ops->map_delete(be, k->a);
    csr_free(&o->converted);
    csr_free(&o->transposed);
    o->system = system;
    if (o->is_ready && (!o->diagonal || is_stale(o))) {
        operators_drop_preconditioners(o);
    } else if (follows_matrix) {
        drop(be, &o->chosen);
        k->m = k->m_transposed = NULL;
    }
    k->a = k->a_transposed = in_place ? k->a : be->ops->map_new(be, system.a);
    if (may_change && !o->diagonal && !(o->diagonal = array_new(be->length, sizeof(float))))
        return OUT_OF_MEMORY(f);
    if (method->needs_transpose && !system.symmetric) {
        operators_retrieve(o);
        const csr *rows = rows_of(system.a, &o->converted);
        if (!rows || !csr_transpose(&o->transposed, rows))
            return OUT_OF_MEMORY(f);
        if (system.a.exchange)
            o->transposed_exchange = transposed_exchange(*system.a.exchange);
        k->a_transposed = be->ops->map_new(
            be, (map_source){.kind = MAP_CSR,
                             .sparse = &o->transposed,
                             .exchange = system.a.exchange ? &o->transposed_exchange : NULL});
    }
    return backend_healthy(be, f) && (method != &method_sor || operators_prepare(o, f));
}

/* The form of the matrix, or of its symmetric part, that a preconditioner is built from. */
static bool source_for(const operators *o, const precond_type *type, csr *made,
                       map_source *source) {
    const linear_system *s = &o->system;
    *source = s->a;
    source->exchange = NULL;
    if (precond_suits(type, MAP_ELEMENTS))
        *source = (map_source){.kind = MAP_ELEMENTS, .elements = s->elements};
    else if ((type->needs_symmetry || s->a.kind == MAP_ELEMENTS) && symmetric_part(s).sparse)
        *source = symmetric_part(s);
    else if (type->needs_symmetry && !s->symmetric) {
        *source = (map_source){.kind = MAP_CSR, .sparse = made};
        return csr_symmetric_part(made, s->a.sparse);
    }
    if (!precond_suits(type, source->kind))
        *source = (map_source){.kind = MAP_CSR, .sparse = rows_of(*source, made)};
    return source->sparse != NULL;
}

static bool build(operators *o, const precond_type *type, bool with_transpose, inverse *m,
                  fault *f) {
    backend *be = o->space->be;
    csr made = {0};
    map_source source;
    o->settings.threads = be->threads;
    o->settings.device =
        be->ops->device && type->builds_on_device && o->choice->options.assembly != ASSEMBLY_HOST
            ? be
            : NULL;
    if (!o->settings.device || !precond_suits(type, symmetric_part(&o->system).kind))
        operators_retrieve(o);
    if (!backend_healthy(be, f))
        return false;
    o->settings.coarse = o->system.coarse;
    o->settings.symmetric = o->system.symmetric || type->needs_symmetry;
    bool ok = (source_for(o, type, &made, &source) || OUT_OF_MEMORY(f)) &&
              type->build(source, &o->settings, &m->built, f);
    csr_free(&made);
    if (ok && with_transpose && m->built.map.kind == MAP_CSR_FACTORS &&
        (type->nonsymmetric || !o->settings.symmetric)) {
        ok = transpose_factors(m->built.map.sparse, &m->built_transposed, f);
        m->transposed = ok ? be->ops->map_new(be, m->built_transposed.map) : NULL;
    }
    m->map = ok ? be->ops->map_new(be, m->built.map) : NULL;
    return ok && backend_healthy(be, f);
}

bool operators_prepare(operators *o, fault *f) {
    const solver_options *s = &o->choice->options;
    const precond_type *type = s->method == &method_sor ? &precond_sor_sweep : s->preconditioner;
    if (!o->is_ready) {
        o->is_ready = true;
        o->age = 0;
        if (o->diagonal)
            (void)diagonal_drifted(o, 0);
    }
    if (!type->build || o->chosen.map)
        return true;
    o->builds++;
    const bool ok = build(o, type, s->method->needs_transpose, &o->chosen, f);
    o->space->m = o->chosen.map;
    o->space->m_transposed = o->chosen.transposed ? o->chosen.transposed : o->chosen.map;
    return ok;
}

bool operators_strong(operators *o, linear_map **map, fault *f) {
    inverse *m = o->choice->strong == o->choice->options.preconditioner ? &o->chosen : &o->spare;
    const bool ok = operators_prepare(o, f) && (m->map || build(o, o->choice->strong, false, m, f));
    *map = m->map;
    return ok;
}

void operators_free(operators *o) {
    drop(NULL, &o->chosen);
    drop(NULL, &o->spare);
    csr_free(&o->converted);
    csr_free(&o->transposed);
    array_free(o->diagonal);
}
