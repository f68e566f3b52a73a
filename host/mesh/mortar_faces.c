/* The integrals over one slave face of a contact. */
#include "host/mesh/mortar.h"

#include <stdlib.h>

/* A face that is barely covered does not tell all its nodes apart. This share of its area keeps the
 * projection bounded. */
static const double regularisation = 1e-11;

typedef double face_matrix[MAX_SIDE_NODES][MAX_SIDE_NODES];

/* One master node's function, against each of the slave face's. */
typedef struct {
    int dof;
    double moment[MAX_SIDE_NODES];
} master_column;

typedef struct {
    const domain *d;
    placed_element face;
    int nodes;
    face_matrix mass;
    double area[MAX_SIDE_NODES], whole_area; /* the integrals of its functions, and of 1 */
    LIST(master_column) columns;
} slave_face;

static bool integrate_pair(slave_face *s, const face_pair *pair) {
    const cell_mesh *mesh = &s->d->mesh;
    placed_element master;
    place_cell(&mesh->contact_faces, (size_t)pair->face[1], mesh->points.item, &master);
    const overlap_rule rule = rule_on_overlap(&s->face, pair->matches ? NULL : &master);
    const int count = elements[master.type].nodes;
    if (!LIST_RESERVE(&s->columns, s->columns.count + (size_t)count))
        return false;
    master_column *column = s->columns.item + s->columns.count;
    for (int j = 0; j < count; j++)
        s->columns.item[s->columns.count++] =
            (master_column){.dof = nodes_of(&mesh->contact_faces, (size_t)pair->face[1])[j]};
    for (int q = 0; q < rule.points; q++) {
        shape_values own, other;
        point xi;
        if (!locate_point(&s->face, rule.at[q], &xi, &own) ||
            !locate_point(&master, rule.at[q], &xi, &other))
            continue;
        const double weight = rule.weight[q] * revolution(s->d, rule.at[q].x);
        s->whole_area += weight;
        for (int i = 0; i < s->nodes; i++) {
            s->area[i] += weight * own.value[i];
            for (int j = 0; j < s->nodes; j++)
                s->mass[i][j] += weight * own.value[i] * own.value[j];
            for (int j = 0; j < count; j++)
                column[j].moment[i] += weight * own.value[i] * other.value[j];
        }
    }
    return true;
}

/* L D L', in the lower triangle. */
static void factor(int n, face_matrix a) {
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            for (int k = 0; k < j; k++)
                a[i][j] -= a[i][k] * a[j][k] * a[k][k];
            a[i][j] /= i > j ? a[j][j] : 1;
        }
}

static void solve(int n, face_matrix factors, double *x) {
    for (int i = 0; i < n; i++)
        for (int k = 0; k < i; k++)
            x[i] -= factors[i][k] * x[k];
    for (int i = n - 1; i >= 0; i--) {
        x[i] /= factors[i][i];
        for (int k = i + 1; k < n; k++)
            x[i] -= factors[k][i] * x[k];
    }
}

/* Turns each column's moments into the values of its projection. Its mean is taken out first, so
 * that a uniform field stays exact. */
static void project(slave_face *s) {
    face_matrix factors;
    for (int i = 0; i < s->nodes; i++)
        for (int j = 0; j < s->nodes; j++)
            factors[i][j] = s->mass[i][j] + (i == j) * regularisation * s->whole_area;
    factor(s->nodes, factors);
    for (master_column *c = s->columns.item; c < s->columns.item + s->columns.count; c++) {
        double mean = 0;
        for (int i = 0; i < s->nodes; i++)
            mean += c->moment[i] / s->whole_area;
        for (int i = 0; i < s->nodes; i++)
            c->moment[i] -= mean * s->area[i];
        solve(s->nodes, factors, c->moment);
        for (int i = 0; i < s->nodes; i++)
            c->moment[i] += mean;
    }
}

/* There is room for it. */
static int jump_at(mortar *m, jump wanted) {
    const bool is_matched = wanted.partner != NOT_FOUND;
    const uint64_t key = (uint64_t)is_matched << 63 | (uint64_t)wanted.slave << 31 |
                         (uint64_t)(is_matched ? wanted.partner : wanted.contact);
    const int index = lookup_add(&m->table, key, NULL, (int)m->jumps.count);
    if ((size_t)index == m->jumps.count)
        m->jumps.item[m->jumps.count++] = wanted;
    m->jumps.item[index].is_stiff |= wanted.is_stiff;
    return index;
}

/* The integral of a second-order corner's function is zero, so a little of its square is added. */
static bool add_master_side(mortar *m, const slave_face *s, int i, int row) {
    const double weight = fabs(s->area[i]) + 1e-7 * s->mass[i][i];
    m->jumps.item[row].weight += weight;
    for (const master_column *c = s->columns.item; c < s->columns.item + s->columns.count; c++)
        if (!LIST_PUSH(&m->master, ((triplet){row, c->dof, weight * c->moment[i]})))
            return false;
    return true;
}

bool mortar_add_face(mortar *m, const domain *d, const face_pair *pairs, size_t count,
                     double resistance, bool is_stiff) {
    const cell_list *faces = &d->mesh.contact_faces;
    const size_t k = (size_t)pairs->face[0];
    slave_face s = {.d = d, .nodes = nodes_in(faces, k)};
    placed_element master;
    int partner[MAX_SIDE_NODES], row[MAX_SIDE_NODES], sign[MAX_SIDE_NODES];
    place_cell(faces, k, d->mesh.points.item, &s.face);
    place_cell(faces, (size_t)pairs->face[1], d->mesh.points.item, &master);
    const bool matches = count == 1 && match_nodes(&s.face, &master, partner);
    bool ok = LIST_RESERVE(&m->jumps, m->jumps.count + MAX_SIDE_NODES);
    for (size_t n = 0; ok && n < count; n++)
        ok = integrate_pair(&s, &pairs[n]);
    const int nodes = ok && s.whole_area > 0 ? s.nodes : 0;
    if (nodes > 0 && !matches)
        project(&s);
    for (int i = 0; ok && i < nodes; i++) {
        const int own = nodes_of(faces, k)[i],
                  other = matches ? nodes_of(faces, (size_t)pairs->face[1])[partner[i]] : NOT_FOUND;
        sign[i] = own >= other ? 1 : -1; /* of two that match, the later dof is the slave */
        row[i] = jump_at(m, (jump){sign[i] > 0 ? own : other, sign[i] > 0 ? other : own,
                                   faces->cells.item[k].tag / 2, is_stiff, 0});
        ok = matches || add_master_side(m, &s, i, row[i]);
        for (int j = 0; ok && j <= i; j++) {
            const double entry = sign[i] * sign[j] * s.mass[i][j] / resistance;
            ok = LIST_PUSH(&m->mass, ((triplet){row[i], row[j], entry})) &&
                 (j == i || LIST_PUSH(&m->mass, ((triplet){row[j], row[i], entry})));
        }
    }
    free(s.columns.item);
    return ok;
}
