/* Even irradiation over a patch of width H has an error that goes with its area times H^2. So the
 * patch that has most of that is halved, again and again. */
#include "host/radiation/patches.h"

#include "host/radiation/rays.h"
#include "host/support/sets.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum { USUAL_IN_PLANE = 400, USUAL_IN_SOLID = 1200, PATCHES_A_PIECE = 12 };
/* The cosine of the sharpest bend within a smooth piece. */
static const double smooth_bend = 0.85;

typedef struct {
    int first_facet, facets, piece;
    point centre;
    bounding_box box;
    double area, gap; /* the second is to what it faces */
} member;

typedef struct {
    int first, count; /* of the members */
    double area, error;
    double width_in_gaps;
    int axis;
    double middle; /* along that, of the members' centres */
} cluster;

typedef struct {
    const scene *scene;
    LIST(member) members;
    LIST(cluster) clusters;
} clustering;

static const facet *facet_of(const clustering *c, int index) {
    return &c->scene->facets.item[c->members.item[index].first_facet];
}

static bool list_members(clustering *c, bool of_enclosures) {
    const scene *s = c->scene;
    for (int k = 0; k < (int)s->facets.count; k++) {
        const facet *piece = &s->facets.item[k];
        const radiation_condition *r =
            piece->face == NOT_FOUND ? NULL : &surface_of(s, piece)->condition->radiation;
        if (!r ||
            !(r->enclosure || (!of_enclosures && is_active(r->emissivity) && !r->disregards_body)))
            continue;
        if ((c->members.count == 0 || piece[-1].face != piece->face) &&
            !LIST_PUSH(&c->members, ((member){.first_facet = k, .box = EMPTY_BOX})))
            return false;
        member *m = &c->members.item[c->members.count - 1];
        m->facets++;
        m->area += piece->area;
        for (int i = 0; i < 3; i++)
            m->box = box_with(m->box, piece->corner[i]);
        m->centre = scaled_by(0.5, add_scaled(m->box.low, 1, m->box.high));
    }
    return true;
}

/* Members of one surface that share a corner and bend little there. */
static bool join_neighbours(const clustering *c, double least_cosine, int *sets) {
    const domain *d = c->scene->domain;
    int *latest = array_new(dof_count(d), sizeof(int)),
        *before = array_new(c->members.count + 1, MAX_SIDE_CORNERS * sizeof(int));
    for (int k = 0; latest && before && k < (int)c->members.count; k++) {
        const facet *own = facet_of(c, k);
        for (int i = 0; i < reference_of(&d->faces, (size_t)own->face)->corners; i++) {
            int *chain = &latest[nodes_of(&d->faces, (size_t)own->face)[i]];
            for (int link = *chain; link > 0; link = before[link]) {
                const facet *other = facet_of(c, link / MAX_SIDE_CORNERS - 1);
                if (surface_of(c->scene, own) == surface_of(c->scene, other) &&
                    dot_product(own->normal, other->normal) > least_cosine)
                    join_sets(sets, k, link / MAX_SIDE_CORNERS - 1);
            }
            before[MAX_SIDE_CORNERS * (k + 1) + i] = *chain;
            *chain = MAX_SIDE_CORNERS * (k + 1) + i;
        }
    }
    const bool ok = latest && before;
    array_free(latest);
    array_free(before);
    return ok;
}

/* A surface that is in too many pieces is taken across its edges, and at last as a whole. */
static bool number_pieces(clustering *c) {
    const int count = (int)c->members.count;
    for (int attempt = 0, pieces = MOST_PATCHES; attempt < 2 && pieces > USUAL_MOST_PATCHES;
         attempt++) {
        int *sets = array_new(c->members.count, sizeof(int));
        const bool ok = sets && join_neighbours(c, attempt == 0 ? smooth_bend : -2, sets);
        pieces = 0;
        for (int k = 0; ok && k < count; k++)
            pieces += (c->members.item[k].piece = set_of(sets, k)) == k;
        for (int k = 0; ok && attempt == 1 && pieces > USUAL_MOST_PATCHES && k < count; k++)
            c->members.item[k].piece = c->scene->domain->faces.cells.item[facet_of(c, k)->face].tag;
        array_free(sets);
        if (!ok)
            return false;
    }
    return true;
}

static int by_piece(const void *a, const void *b) {
    const member *x = a, *y = b;
    return x->piece != y->piece ? x->piece - y->piece : x->first_facet - y->first_facet;
}

static cluster cluster_of(const clustering *c, int first, int count) {
    cluster made = {.first = first, .count = count};
    bounding_box whole = EMPTY_BOX, centres = EMPTY_BOX;
    double gaps = 0;
    for (const member *m = c->members.item + first; m < c->members.item + first + count; m++) {
        whole = box_with(box_with(whole, m->box.low), m->box.high);
        centres = box_with(centres, m->centre);
        made.area += m->area;
        gaps += m->area * m->gap;
    }
    const point spread = difference(centres.high, centres.low);
    const double width =
        longest_side(centres) > 1e-9 * longest_side(whole) ? longest_side(whole) : 0;
    made.error = made.area * width * width;
    made.width_in_gaps = width * made.area / gaps;
    made.axis = spread.x >= (1 - 1e-6) * longest_side(centres)   ? 0
                : spread.y >= (1 - 1e-6) * longest_side(centres) ? 1
                                                                 : 2;
    /* Not quite the middle, where an odd row of even faces has a centre. */
    made.middle = coordinate(centres.low, made.axis) + 0.50001 * coordinate(spread, made.axis);
    return made;
}

static bool start_clusters(clustering *c) {
    const int count = (int)c->members.count;
    bool ok = true;
    c->clusters.count = 0;
    if (count > 0)
        qsort(c->members.item, c->members.count, sizeof(member), by_piece);
    for (int k = 1, first = 0; ok && k <= count; k++)
        if (k == count || c->members.item[k].piece != c->members.item[first].piece) {
            ok = LIST_PUSH(&c->clusters, cluster_of(c, first, k - first));
            first = k;
        }
    return ok;
}

static bool halve(clustering *c, size_t index) {
    const cluster whole = c->clusters.item[index];
    member *m = c->members.item + whole.first;
    int lower = 0;
    for (int k = 0; k < whole.count; k++)
        if (coordinate(m[k].centre, whole.axis) < whole.middle) {
            const member held = m[k];
            m[k] = m[lower];
            m[lower++] = held;
        }
    c->clusters.item[index].error = 0;
    if (lower == 0 || lower == whole.count)
        return true;
    c->clusters.item[index] = cluster_of(c, whole.first, lower);
    return LIST_PUSH(&c->clusters, cluster_of(c, whole.first + lower, whole.count - lower));
}

/* Up to a count, among the clusters that are wider than so many gaps. */
static bool split_clusters(clustering *c, double count, double widest) {
    while ((double)c->clusters.count < count) {
        size_t worst = 0;
        double most = 0;
        for (size_t k = 0; k < c->clusters.count; k++)
            if (c->clusters.item[k].error > (1 + 1e-6) * most &&
                c->clusters.item[k].width_in_gaps >= widest)
                most = c->clusters.item[worst = k].error;
        if (most == 0)
            break;
        if (!halve(c, worst))
            return false;
    }
    return true;
}

static void measure_gaps(clustering *c) {
    const scene *s = c->scene;
    for (int k = 0; k < (int)c->members.count; k++) {
        const facet *piece = facet_of(c, k);
        const point inside =
            add_scaled(add_scaled(scaled_by(0.41, piece->corner[0]), 0.32, piece->corner[1]), 0.27,
                       piece->corner[2]);
        ray r = ray_from(s, piece, inside, piece->normal);
        double length = 0;
        c->members.item[k].gap = follow_ray(s, &r, &length) >= 0 ? length : longest_side(s->box);
    }
}

static bool list_patches(const clustering *c, patch_set *out) {
    const domain *d = c->scene->domain;
    *out = (patch_set){.count = (int)c->clusters.count,
                       .first = array_new(c->clusters.count + 1, sizeof(int)),
                       .facet = array_new(c->scene->facets.count, sizeof(int)),
                       .of_face = array_new(d->faces.cells.count, sizeof(int)),
                       .is_coarser = c->clusters.count < c->members.count};
    if (!out->first || !out->facet || !out->of_face)
        return false;
    for (size_t k = 0; k < d->faces.cells.count; k++)
        out->of_face[k] = NOT_FOUND;
    double area = 1e-300, too_wide = 0;
    for (int p = 0, count = 0; p < out->count; out->first[++p] = count) {
        const cluster *own = &c->clusters.item[p];
        area += own->area;
        too_wide += own->width_in_gaps > 5 ? own->area : 0;
        for (int k = own->first; k < own->first + own->count; k++) {
            out->of_face[facet_of(c, k)->face] = p;
            for (int n = 0; n < c->members.item[k].facets; n++)
                out->facet[count++] = c->members.item[k].first_facet + n;
        }
    }
    out->share_too_wide = too_wide / area;
    return true;
}

static bool finish(clustering *c, bool ok, patch_set *out) {
    ok = ok && list_patches(c, out);
    free(c->members.item);
    free(c->clusters.item);
    return ok;
}

bool find_pieces(const scene *s, patch_set *out) {
    clustering c = {.scene = s};
    return finish(&c, list_members(&c, false) && number_pieces(&c) && start_clusters(&c), out);
}

double usual_patches(int dimension, int level) {
    return fmin(ldexp(dimension == 2 ? USUAL_IN_PLANE : USUAL_IN_SOLID, level), MOST_PATCHES);
}

int most_patches(int faces, int level) {
    return (int)fmin(faces, level > 0 ? MOST_PATCHES : USUAL_MOST_PATCHES);
}

bool find_patches(const scene *s, struct view_options options, patch_set *out) {
    const int across = s->domain->dimension - 1;
    clustering c = {.scene = s};
    bool ok = list_members(&c, true) && number_pieces(&c);
    measure_gaps(&c);
    ok = ok && start_clusters(&c);
    const double most = fmin(ldexp(USUAL_MOST_PATCHES, options.level), MOST_PATCHES),
                 usual = fmax(usual_patches(s->domain->dimension, 0),
                              PATCHES_A_PIECE * (double)c.clusters.count),
                 count = fmin(ldexp(usual, options.level), most),
                 widest = 0.5 * exp2(-(double)options.level / across);
    ok = ok && split_clusters(&c, count, 0) && split_clusters(&c, most, widest);
    const double fewer = ldexp((double)c.clusters.count, -across);
    ok = ok && (!options.is_coarsened || (start_clusters(&c) && split_clusters(&c, fewer, 0)));
    return finish(&c, ok, out);
}

void patch_set_free(patch_set *set) {
    array_free(set->first);
    array_free(set->facet);
    array_free(set->of_face);
}
