#include "host/radiation/view_factors.h"

#include "host/radiation/survey.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

enum { CLOSING_SWEEPS = 6 };
/* At a level of 0: the rays from a patch, and the fewest from all. */
static const double rays_in_plane = 512, rays_in_solid = 4096, least_in_plane = 200000,
                    least_in_solid = 1048576;
/* Of the rays: fewer that escape are put down to rounding. */
static const double notable_leak = 1e-5;

typedef struct {
    const scene *scene;
    view_factors *v;
    int rays; /* in each of a patch's two sets */
    uint64_t seed;
    double *density; /* by patch: the rays that counted, for a unit of its area */
} tracing;

static int rays_in_a_set(const domain *d, int patches, int level) {
    const double usual = d->dimension == 2 ? fmax(rays_in_plane, least_in_plane / patches)
                                           : fmax(rays_in_solid, least_in_solid / patches);
    return (int)exp2(fmin(fmax(ceil(log2(usual)) + level - 1, 5), 22));
}

/* A surface that is not in the enclosure sends a ray back to where it came from. */
static void count_rays(const tracing *t, int patch) {
    const scene *s = t->scene;
    view_factors *v = t->v;
    const surface *own = surface_of_patch(s, &v->patches, patch), *last = own;
    float *direct = v->direct + view_entry(v, patch, 0),
          *noise = v->noise + view_entry(v, patch, 0);
    double counted = 0;
    for (int set = 0; set < 2; set++) {
        emitter rays = emitter_of(s, &v->patches, patch, t->rays, t->seed + (uint64_t)set);
        for (int k = 0; k < t->rays; k++) {
            ray r = next_ray(&rays);
            double length = 0;
            const int met = follow_ray(s, &r, &length);
            if (met == RAY_IS_LOST)
                continue;
            const surface *other = met >= 0 ? surface_of(s, &s->facets.item[met]) : NULL;
            last = other == last || share_enclosure(own, other) ? other : last;
            const int to = met == RAY_ESCAPES ? v->patches.count
                           : other == last    ? v->patches.of_face[s->facets.item[met].face]
                                              : patch;
            direct[to] += 1;
            noise[to] += set == 0 ? 1 : -1;
            counted++;
        }
    }
    v->surface[patch] = (int)(own - s->domain->surfaces.item);
    for (int k = v->patches.first[patch]; k < v->patches.first[patch + 1]; k++) {
        const facet *piece = &s->facets.item[v->patches.facet[k]];
        v->area[patch] +=
            piece->area * (s->domain->exposure ? s->domain->exposure[piece->face] : 1);
    }
    v->area[patch] *= counted > 0;
    t->density[patch] = v->area[patch] > 0 ? counted / v->area[patch] : 1e100;
}

/* With no surroundings, nothing may leave. */
static bool close_openings(const tracing *t, fault *f) {
    view_factors *v = t->v;
    const int n = v->patches.count;
    double escaped = 0;
    float most = 0;
    int worst = 0;
    for (int p = 0; p < n; p++) {
        float *open = &v->direct[view_entry(v, p, n)];
        if (*open == 0 || surroundings_of(t->scene->domain,
                                          enclosure_of(surface_of_patch(t->scene, &v->patches, p))))
            continue;
        escaped += *open;
        worst = *open > most ? p : worst;
        most = *open > most ? *open : most;
        *open = 0;
    }
    if (escaped <= 2 + notable_leak * 2 * t->rays * n)
        return true;
    const bool first_set_leaks = v->noise[view_entry(v, worst, n)] >= 0;
    return refuse_leak(
        t->scene, emitter_of(t->scene, &v->patches, worst, t->rays, t->seed + !first_set_leaks),
        t->rays, f);
}

/* Reciprocity: the rays from p to q and those from q to p sample one and the same integral. */
static void pool_counts(const tracing *t) {
    view_factors *v = t->v;
    const int n = v->patches.count;
    for (int p = 0; p < n; p++)
        for (int q = p; q <= n; q++) {
            const bool is_pair = q > p && q < n;
            const size_t there = view_entry(v, p, q), back = is_pair ? view_entry(v, q, p) : there;
            const double weight = 1 / (t->density[p] + (is_pair ? t->density[q] : 0));
            v->direct[there] = v->direct[back] =
                (float)(weight * (v->direct[there] + (is_pair ? v->direct[back] : 0)));
            v->noise[there] *= (float)weight;
            v->noise[back] *= is_pair ? (float)weight : 1;
        }
}

static double scaled_row_sum(const view_factors *v, int p, const double *scale) {
    const float *row = v->direct + view_entry(v, p, 0);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int q = 0; q <= v->patches.count; q++)
        sum += row[q] * scale[q];
    return scale[p] * sum;
}

/* Closure: rows and columns are scaled alike (Sinkhorn and Knopp, 1967), and what a row still lacks
 * goes to the patch's view of itself, which moves no heat. `scale` has room for the openings. */
static void close_rows(view_factors *v, double *scale) {
    const int n = v->patches.count;
    for (int p = 0; p <= n; p++)
        scale[p] = 1;
    for (int k = 0; k < CLOSING_SWEEPS * n; k++) {
        const double sum = scaled_row_sum(v, k % n, scale);
        scale[k % n] *= sum > 0 ? v->area[k % n] / sum : 1;
    }
    for (int p = 0; p < n; p++) {
        const double lack = v->area[p] - scaled_row_sum(v, p, scale);
        for (int q = 0; q <= n; q++)
            v->direct[view_entry(v, p, q)] *= (float)(scale[p] * scale[q]);
        v->direct[view_entry(v, p, p)] += (float)lack;
    }
}

static bool trace(scene *s, struct view_options options, int threads, view_factors *v, fault *f) {
    if (!prepare_for_rays(s, options.level >= 0) || !find_patches(s, options, &v->patches))
        return OUT_OF_MEMORY(f);
    const size_t n = (size_t)v->patches.count;
    const tracing t = {s, v, rays_in_a_set(s->domain, (int)n, options.level),
                       options.is_coarsened ? 3 : 1, array_new(n + 1, sizeof(double))};
    v->surface = array_new(n, sizeof(int));
    v->area = array_new(n, sizeof(double));
    v->direct = array_new(n, (n + 1) * sizeof(float));
    v->noise = array_new(n, (n + 1) * sizeof(float));
    bool ok = (t.density && v->surface && v->area && v->direct && v->noise) || OUT_OF_MEMORY(f);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (size_t p = 0; p < (ok ? n : 0); p++)
        count_rays(&t, (int)p);
    if ((ok = ok && close_openings(&t, f))) {
        pool_counts(&t);
        close_rows(v, t.density);
    }
    array_free(t.density);
    return ok;
}

static uint64_t hash_more(uint64_t key, const void *data, size_t length) {
    return mix_bits(key + (length > 0 ? hash_bytes(data, length) : 0));
}

/* Of all that the view factors depend on. */
static uint64_t key_of(const scene *s, struct view_options options) {
    const domain *d = s->domain;
    const int kind[] = {options.level, options.is_coarsened, d->axisymmetric,
                        (int)d->faces.cells.count};
    uint64_t key = hash_more(0, kind, sizeof kind);
    key = hash_more(key, s->facets.item, s->facets.count * sizeof(facet));
    key = hash_more(key, s->mirrors.item, s->mirrors.count * sizeof(mirror));
    key = hash_more(key, d->faces.cells.item, d->faces.cells.count * sizeof(cell));
    key = hash_more(key, d->exposure, d->exposure ? d->faces.cells.count * sizeof(double) : 0);
    for (size_t k = 0; k < d->surfaces.count; k++) {
        const char *name = enclosure_of(&d->surfaces.item[k]);
        key = hash_more(key + is_given(d->surfaces.item[k].condition->radiation.temperature), name,
                        name ? strlen(name) + 1 : 0);
    }
    return key;
}

/* Puts it first, in place of itself or of the oldest. */
static void keep(view_cache *cache, view_factors *v) {
    int place_now = 0;
    while (place_now + 1 < CACHED_VIEWS && cache->kept[place_now] != v)
        place_now++;
    v->owners++;
    view_factors_release(cache->kept[place_now]);
    for (; place_now > 0; place_now--)
        cache->kept[place_now] = cache->kept[place_now - 1];
    cache->kept[0] = v;
}

view_factors *view_factors_of(const domain *d, struct view_options options, int threads, fault *f) {
    scene s;
    view_factors *v = NULL;
    bool ok = scene_init(&s, d) || OUT_OF_MEMORY(f);
    const uint64_t key = ok ? key_of(&s, options) : 0;
    for (int k = 0; ok && options.cache && k < CACHED_VIEWS; k++)
        if (options.cache->kept[k] && options.cache->kept[k]->key == key)
            v = options.cache->kept[k];
    if (ok && !v)
        ok = (v = calloc(1, sizeof *v)) ? trace(&s, options, threads, v, f) : OUT_OF_MEMORY(f);
    scene_free(&s);
    if (!v)
        return NULL;
    v->key = key;
    v->owners++;
    if (!ok)
        view_factors_release(v);
    else if (options.cache)
        keep(options.cache, v);
    return ok ? v : NULL;
}

void view_factors_release(view_factors *v) {
    if (!v || --v->owners > 0)
        return;
    patch_set_free(&v->patches);
    array_free(v->surface);
    array_free(v->area);
    array_free(v->direct);
    array_free(v->noise);
    free(v);
}

void view_cache_free(view_cache *cache) {
    for (int k = 0; k < CACHED_VIEWS; k++)
        view_factors_release(cache->kept[k]);
}
