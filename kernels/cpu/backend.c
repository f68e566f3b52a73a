/* The back-end table over a set of CPU kernels: ownership, scalars and the halting rule. */
#include "kernels/cpu/kernels.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct owned {
    void *array;
    const linear_map *map; /* that it belongs to, or NULL */
    struct owned *next;
} owned;

typedef struct {
    backend base;
    const cpu_kernels *kernels;
    double *partial;
    owned *arrays;
    double scalars[SCALAR_COUNT];
    loop_rule loop;
    bool broken_down;
} cpu_backend;

static cpu_backend *cpu(backend *be) {
    return (cpu_backend *)be;
}

static double *values(vector v) {
    return (double *)v;
}

static team team_of(backend *be) {
    return (team){be->length, be->threads, cpu(be)->partial};
}

static bool idle(backend *be) {
    return cpu(be)->broken_down || backend_failed(be);
}

static void *own(backend *be, const linear_map *map, size_t count, size_t size) {
    owned *link = malloc(sizeof *link);
    void *array = link ? array_new(count, size) : NULL;
    if (!array) {
        free(link);
        backend_lacks_memory(be);
        return NULL;
    }
    *link = (owned){array, map, cpu(be)->arrays};
    cpu(be)->arrays = link;
    return array;
}

static void close_backend(backend *be) {
    for (owned *link = cpu(be)->arrays, *next; link; link = next) {
        next = link->next;
        array_free(link->array);
        free(link);
    }
    free(be);
}

static vector vectors_new(backend *be, int count) {
    void *vectors = own(be, NULL, be->stride, (size_t)count * sizeof(double));
    if (vectors && count <= 8) /* a longer block may never be used to its end */
        arrays_touch(&vectors, 1, be->stride * (size_t)count * sizeof(double), be->threads);
    return vectors;
}

static vector share(backend *be, double *host) {
    (void)be;
    return (vector)host;
}

static void store(backend *be, const double *host, vector v) {
    if (values(v) != host && !backend_failed(be))
        memcpy(values(v), host, be->length * sizeof(double));
}

static void fetch(backend *be, vector v, double *host) {
    store(be, values(v), (vector)host);
}

static void pick(backend *be, vector v, const int *dofs, int count, double *host) {
    for (int k = 0; k < count && !backend_failed(be); k++)
        host[k] = values(v)[dofs[k]];
}

static void put(backend *be, const double *host, const int *dofs, int count, vector v) {
    for (int k = 0; k < count && !backend_failed(be); k++)
        values(v)[dofs[k]] = host[k];
}

static void assemble(backend *be, const weak_form *form, const assembly *pass, vector u,
                     vector datum, vector residual) {
    if (!backend_failed(be))
        cpu(be)->kernels->assemble(form, pass, values(u), values(datum), values(residual),
                                   be->threads);
}

static level_vectors level_new(backend *be, const linear_map *map, size_t length) {
    const size_t stride = array_stride(length);
    float *block = own(be, map, stride, 3 * sizeof(float));
    if (!block)
        return (level_vectors){0};
    arrays_touch((void *[]){block}, 1, stride * 3 * sizeof(float), be->threads);
    return (level_vectors){.b = block, .x = block + stride, .smoothed = block + 2 * stride};
}

static void prepare_aggregates(backend *be, linear_map *map, const algebraic *hierarchy) {
    for (int l = 0; l < hierarchy->count; l++)
        map->aggregates[l] = level_new(be, map, in_whole_slices(hierarchy->level[l].rows));
}

/* A level that is not smoothed needs one vector, for b and then for x. The last is the first of the
 * aggregates. */
static void prepare_strip_cycle(backend *be, linear_map *map) {
    const strip_multigrid *hierarchy = map->source.strip_hierarchy;
    for (int l = 0; l + 1 < hierarchy->count; l++) {
        const size_t length = (size_t)hierarchy->level[l].strips * STRIP;
        if (hierarchy->level[l].blocks > 0)
            map->level[l] = level_new(be, map, length);
        else
            map->level[l].b = map->level[l].x = own(be, map, length, sizeof(float));
    }
    prepare_aggregates(be, map, hierarchy->last);
    map->level[hierarchy->count - 1] = map->aggregates[0];
}

static void prepare_slices(backend *be, linear_map *map) {
    const csr *a = map->source.sparse;
    sliced_rows *s = &map->slices;
    s->start = own(be, map, row_slices(a->rows) + 1, sizeof *s->start);
    if (!s->start || !measure_slices(a, s))
        return;
    const size_t columns = s->start[row_slices(a->rows)];
    s->column = own(be, map, columns, ROW_SLICE * sizeof(int));
    s->value = s->column ? own(be, map, columns, ROW_SLICE * sizeof(double)) : NULL;
    if (s->value)
        fill_slices(a, true, be->threads, s);
}

static void prepare_cycle(backend *be, linear_map *map) {
    const multigrid *hierarchy = map->source.hierarchy;
    for (int l = 0; l < hierarchy->count; l++)
        map->level[l] = level_new(be, map, hierarchy->level[l].layout.dofs);
    map->scratch =
        own(be, map, cycle_scratch_stride(&hierarchy->level[0].layout) * CYCLE_SCRATCH_LINES,
            (size_t)be->most_threads * sizeof(float));
    map->line_dots = own(be, map, (size_t)hierarchy->level[0].layout.lines, sizeof(dot_pair));
}

static linear_map *map_new(backend *be, map_source source) {
    linear_map *map = own(be, NULL, 1, sizeof *map);
    if (!map)
        return NULL;
    map->source = source;
    if (source.exchange)
        map->of_patches =
            own(be, map, (size_t)source.exchange->network.patches, 3 * sizeof(double));
    if (source.kind == MAP_STENCIL)
        map->line_dots = own(be, map, (size_t)source.on_grid->layout->lines, sizeof(dot_pair));
    if (source.kind == MAP_NONSYMMETRIC_STENCIL)
        map->line_dots =
            own(be, map, (size_t)source.whole_grid->symmetric->layout->lines, sizeof(dot_pair));
    if (source.kind == MAP_MULTIGRID)
        prepare_cycle(be, map);
    if (source.kind == MAP_STRIP_MULTIGRID)
        prepare_strip_cycle(be, map);
    if (source.kind == MAP_ALGEBRAIC)
        prepare_aggregates(be, map, source.aggregates);
    return backend_failed(be) ? NULL : map;
}

/* Any other map here is the host's own arrays. */
static void map_refresh(backend *be, linear_map *map, map_source source) {
    if (map->slices.value)
        fill_slices(source.sparse, false, be->threads, &map->slices);
}

static void map_delete(backend *be, linear_map *map) {
    for (owned **link = &cpu(be)->arrays; map && *link;) {
        owned *entry = *link;
        if (entry->map != map && entry->array != map) {
            link = &entry->next;
            continue;
        }
        *link = entry->next;
        array_free(entry->array);
        free(entry);
    }
}

static double evaluate(backend *be, coefficient c) {
    double value = coefficient_value(c, cpu(be)->scalars);
    cpu(be)->broken_down |= !isfinite(value);
    return value;
}

static void set_scalar(backend *be, scalar to, double value) {
    if (to != NO_SCALAR && !idle(be))
        cpu(be)->scalars[to] = value;
}

static void set_dots(backend *be, fused_dots dots, dot_pair sums) {
    set_scalar(be, dots.with ? dots.cross : NO_SCALAR, sums.cross);
    set_scalar(be, dots.square, sums.square);
}

static void assign(backend *be, scalar to, coefficient value) {
    set_scalar(be, to, evaluate(be, value));
}

static void read_scalars(backend *be, scalar first, int count, double *host) {
    memcpy(host, &cpu(be)->scalars[first], (size_t)count * sizeof(double));
}

static void combine(backend *be, vector y, int count, const term *terms) {
    double weight[MAX_TERMS] = {0};
    const double *x[MAX_TERMS] = {0};
    for (int k = 0; k < count; k++) {
        weight[k] = evaluate(be, terms[k].weight);
        x[k] = values(terms[k].v);
    }
    team t = team_of(be);
    if (!idle(be))
        cpu(be)->kernels->combine(&t, values(y), count, weight, x);
}

static void dot(backend *be, vector x, vector y, scalar to) {
    team t = team_of(be);
    if (!idle(be))
        set_scalar(be, to, cpu(be)->kernels->dot(&t, values(x), values(y)));
}

static void step(backend *be, coefficient alpha, vector d, vector q, vector x, vector r,
                 fused_dots dots) {
    double length = evaluate(be, alpha);
    team t = team_of(be);
    if (!idle(be))
        set_dots(be, dots,
                 cpu(be)->kernels->step(&t, length, values(d), values(q), values(x), values(r),
                                        values(dots.with)));
}

static void apply(backend *be, linear_map *map, vector x, vector y, fused_dots dots) {
    if (map->source.kind == MAP_CSR && map->products < PRODUCTS_BEFORE_SLICING &&
        ++map->products == PRODUCTS_BEFORE_SLICING)
        prepare_slices(be, map);
    if (idle(be))
        return;
    vector with = dots.with || dots.square == NO_SCALAR ? dots.with : x;
    team t = team_of(be);
    map_kernel *kernel = cpu(be)->kernels->apply[map->source.kind];
    dot_pair sums =
        kernel(&t, map, values(x), values(y), map->source.exchange ? NULL : values(with));
    if (map->source.exchange) {
        subtract_exchange(map->source.exchange, values(x), values(y), map->of_patches, be->threads);
        sums.cross = dots.with ? cpu(be)->kernels->dot(&t, values(with), values(y)) : 0;
        sums.square =
            dots.square != NO_SCALAR ? cpu(be)->kernels->dot(&t, values(y), values(y)) : 0;
    }
    set_dots(be, dots, sums);
}

static value_range extent_of(backend *be, vector x) {
    team t = team_of(be);
    value_range range = cpu(be)->kernels->extent(&t, values(x));
    return range.least <= range.greatest ? range : (value_range){0, 0};
}

static void extent(backend *be, vector x, scalar first) {
    if (idle(be))
        return;
    value_range range = extent_of(be, x);
    set_scalar(be, first, range.least);
    set_scalar(be, first + 1, range.greatest);
}

static void least_squares(backend *be, vector first, int count, scalar gamma) {
    if (idle(be))
        return;
    const double *v[MAX_DEGREE + 1] = {0};
    for (int k = 0; k <= count; k++)
        v[k] = values(vector_at(be, first, k));
    double gram[GRAM_ENTRIES] = {0};
    team t = team_of(be);
    cpu(be)->kernels->gram(&t, count + 1, v, gram);
    solve_normal_equations(gram, count, &cpu(be)->scalars[gamma]);
}

static void polynomial_step(backend *be, const polynomial_blocks *v, int count, scalar gamma,
                            fused_dots dots) {
    const vector first[] = {v->r_hat, vector_at(be, v->r, 1), vector_at(be, v->u, 1)};
    polynomial_update p = {.count = count, .y = {values(v->x), values(v->r), values(v->u)}};
    for (int k = 0; k < POLYNOMIAL_SUMS; k++)
        for (int j = 0; j <= count; j++) {
            p.x[k][j] = j == 0 ? p.y[k] : values(vector_at(be, first[k], j - 1));
            p.weight[k][j] = j == 0 ? 1
                                    : evaluate(be, (coefficient){.factor = k == 0 ? 1 : -1,
                                                                 .above = {gamma + j - 1}});
        }
    team t = team_of(be);
    if (!idle(be))
        set_dots(be, dots, cpu(be)->kernels->polynomial_step(&t, &p, values(dots.with)));
}

static void project(backend *be, vector first, int count, vector w, double *host) {
    team t = team_of(be);
    for (int done = 0; done < count && !backend_failed(be); done += MAX_DEGREE) {
        const double *x[MAX_DEGREE] = {0};
        int now = 0;
        for (; now < MAX_DEGREE && done + now < count; now++)
            x[now] = values(vector_at(be, first, done + now));
        cpu(be)->kernels->dots(&t, now, x, values(w), host + done);
    }
}

static void accumulate(backend *be, vector y, vector first, int count, const double *host) {
    team t = team_of(be);
    for (int done = 0; done < count && !idle(be);) {
        double weight[MAX_DEGREE + 1] = {1};
        const double *x[MAX_DEGREE + 1] = {values(y)};
        int now = 1;
        for (; now <= MAX_DEGREE && done < count; now++, done++) {
            weight[now] = host[done];
            x[now] = values(vector_at(be, first, done));
        }
        cpu(be)->kernels->combine(&t, values(y), now, weight, x);
    }
}

static void loop(backend *be, const loop_rule *rule) {
    cpu(be)->loop = *rule;
}

/* Reading a norm costs nothing here, so every batch is one iteration. */
static void advance(backend *be, int most, batch *done) {
    (void)most;
    const loop_rule *rule = &cpu(be)->loop;
    rule->body(rule->context);
    if (idle(be)) {
        cpu(be)->broken_down = false;
        done->count = 0;
        done->halted = HALT_BREAKDOWN;
        return;
    }
    double norm = sqrt(cpu(be)->scalars[rule->residual_square]);
    if (rule->norm == NORM_MAX && isfinite(norm)) {
        value_range range = extent_of(be, rule->residual);
        norm = fmax(fabs(range.least), fabs(range.greatest));
    }
    done->count = 1;
    done->norm[0] = norm;
    done->halted = halt_for_norm(norm, rule->target, rule->ceiling);
}

static const backend_ops cpu_ops = {
    .name = "cpu",
    .close = close_backend,
    .vectors_new = vectors_new,
    .share = share,
    .store = store,
    .fetch = fetch,
    .pick = pick,
    .put = put,
    .map_new = map_new,
    .map_refresh = map_refresh,
    .map_delete = map_delete,
    .assign = assign,
    .read = read_scalars,
    .combine = combine,
    .dot = dot,
    .step = step,
    .apply = apply,
    .extent = extent,
    .assemble = assemble,
    .least_squares = least_squares,
    .polynomial_step = polynomial_step,
    .project = project,
    .accumulate = accumulate,
    .loop = loop,
    .advance = advance,
};

backend *cpu_backend_open(const cpu_kernels *kernels, size_t length, int threads) {
    cpu_backend *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (cpu_backend){
        .base = {.ops = &cpu_ops,
                 .length = length,
                 .stride = array_stride(length),
                 .most_threads = threads,
                 .threads = threads},
        .kernels = kernels,
        .scalars = {1},
    };
    self->partial = own(&self->base, NULL, block_count(length), GRAM_ENTRIES * sizeof(double));
    if (self->partial)
        return &self->base;
    close_backend(&self->base);
    return NULL;
}
