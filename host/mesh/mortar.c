/* From the jumps of the contacts to their links. */
#include "host/mesh/mortar.h"

#include "host/precond/amg.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* A master's weight below this is rounding. */
static const double negligible = 1e-9;

typedef struct {
    const mortar *m;
    domain *d;
    int rows;
    csr g, w;
    double *area;  /* by jump: the sum of its row of W */
    bool *is_free; /* by jump: it is stiff, and nothing else holds its slave */
} contact_matrices;

static bool from_triplets(csr *a, int rows, triplet_list *entries, bool ok) {
    ok = ok && csr_from_triplets(a, rows, entries);
    free(entries->item);
    return ok;
}

static bool form_jumps(contact_matrices *c) {
    csr master = {0};
    triplet_list g = {0};
    bool ok = csr_from_triplets(&master, c->rows, &c->m->master);
    for (int i = 0; ok && i < c->rows; i++) {
        const jump *own = &c->m->jumps.item[i];
        double sum = 0;
        for (int k = master.start[i]; k < master.start[i + 1]; k++)
            sum += master.value[k] *= fabs(master.value[k]) > negligible * own->weight;
        ok = LIST_PUSH(&g, ((triplet){i, own->slave, 1})) &&
             (own->partner == NOT_FOUND || LIST_PUSH(&g, ((triplet){i, own->partner, -1})));
        for (int k = master.start[i]; ok && k < master.start[i + 1]; k++)
            ok = master.value[k] == 0 ||
                 LIST_PUSH(&g, ((triplet){i, master.column[k], -master.value[k] / sum}));
    }
    csr_free(&master);
    return from_triplets(&c->g, c->rows, &g, ok);
}

/* A slave is free if it is not constrained, and no other stiff jump has it. */
static bool find_free_slaves(contact_matrices *c) {
    int *uses = array_new(dof_count(c->d), sizeof(int));
    for (int i = 0; uses && i < c->rows; i++)
        for (int k = c->g.start[i]; c->m->jumps.item[i].is_stiff && k < c->g.start[i + 1]; k++)
            uses[c->g.column[k]]++;
    for (int i = 0; uses && i < c->rows; i++) {
        const jump *own = &c->m->jumps.item[i];
        c->is_free[i] = own->is_stiff && uses[own->slave] == 1 && c->g.value[c->g.start[i]] == 1 &&
                        !is_constrained(c->d, own->slave);
        for (int k = c->w.start[i]; k < c->w.start[i + 1]; k++)
            c->area[i] += c->w.value[k];
    }
    array_free(uses);
    return uses != NULL;
}

/* The share that a jump could take of a neighbour's. A second-order corner has no area to speak of.
 */
static double claim_of(const contact_matrices *c, int i) {
    double diagonal = 0;
    for (int k = c->w.start[i]; k < c->w.start[i + 1]; k++)
        diagonal += c->w.column[k] == i ? c->w.value[k] : 0;
    return c->is_free[i] && c->area[i] > 0.5 * diagonal ? c->area[i] : 0;
}

/* E, whose row i gives jump i from the jumps that are kept. */
static bool share_held_jumps(const contact_matrices *c, csr *e) {
    triplet_list entries = {0};
    bool ok = true;
    for (int i = 0; ok && i < c->rows; i++) {
        const jump *own = &c->m->jumps.item[i];
        const bool is_held = own->is_stiff && own->partner == NOT_FOUND && !c->is_free[i];
        double claims = 0;
        for (int k = c->w.start[i]; is_held && k < c->w.start[i + 1]; k++)
            claims += claim_of(c, c->w.column[k]);
        ok = claims > 0 || LIST_PUSH(&entries, ((triplet){i, i, 1}));
        for (int k = c->w.start[i]; ok && claims > 0 && k < c->w.start[i + 1]; k++)
            ok = claim_of(c, c->w.column[k]) == 0 ||
                 LIST_PUSH(&entries,
                           ((triplet){i, c->w.column[k], claim_of(c, c->w.column[k]) / claims}));
    }
    return from_triplets(e, c->rows, &entries, ok);
}

/* product = a b, in place of what it held. */
static bool replace_by_product(const csr *a, const csr *b, int columns, csr *product) {
    csr made = {0};
    const bool ok = multiply(a, b, columns, 1, &made);
    csr_free(product);
    *product = made;
    return ok;
}

/* A stiff jump whose slave is held by something else would pin the masters instead. So it is merged
 * into the free jumps beside it, by area: W becomes E' W E, and G the like means of its rows. */
static bool merge_held_jumps(contact_matrices *c) {
    csr e = {0}, means = {0};
    bool ok = share_held_jumps(c, &e) && csr_transpose(&means, &e) &&
              replace_by_product(&c->w, &e, c->rows, &c->w) &&
              replace_by_product(&means, &c->w, c->rows, &c->w);
    for (int i = 0; ok && i < c->rows; i++) {
        const int first = means.start[i], count = means.start[i + 1] - first;
        double total = 0;
        for (int k = first; count > 1 && k < first + count; k++)
            total += means.value[k] *= c->area[means.column[k]];
        for (int k = first; count > 1 && k < first + count; k++)
            means.value[k] /= total;
    }
    ok = ok && replace_by_product(&means, &c->g, (int)c->d->dofs, &c->g);
    csr_free(&e);
    csr_free(&means);
    return ok;
}

static bool add_links(const contact_matrices *c) {
    domain *d = c->d;
    csr transpose = {0}, a = {0};
    bool ok = multiply(&c->w, &c->g, (int)d->dofs, 1, &a) &&
              csr_transpose_oblong(&transpose, &c->g, (int)d->dofs) &&
              replace_by_product(&transpose, &a, (int)d->dofs, &a);
    for (int p = 0; ok && p < a.rows; p++)
        for (int k = a.start[p]; ok && k < a.start[p + 1]; k++)
            ok = a.column[k] <= p || a.value[k] == 0 ||
                 LIST_PUSH(&d->links, ((thermal_link){.dof = {p, a.column[k]},
                                                      .conductance.constant = -a.value[k]}));
    csr_free(&transpose);
    csr_free(&a);
    return ok;
}

/* The slave's row of P: the value that makes its jump zero. */
static bool eliminate_slave(const contact_matrices *c, int i, triplet_list *p) {
    const csr *g = &c->g;
    const int slave = c->m->jumps.item[i].slave;
    double own = 0;
    for (int k = g->start[i]; k < g->start[i + 1]; k++)
        own += g->column[k] == slave ? g->value[k] : 0;
    for (int k = g->start[i]; k < g->start[i + 1]; k++)
        if (g->column[k] != slave && !is_constrained(c->d, g->column[k]) &&
            !LIST_PUSH(p, ((triplet){slave, g->column[k], -g->value[k] / own})))
            return false;
    return true;
}

/* Smoothing cannot move the nodes of a stiff contact together. The fields with no jump can. */
static bool add_jumpless_space(const contact_matrices *c) {
    domain *d = c->d;
    bool *is_slave = array_new(dof_count(d), sizeof *is_slave), ok = is_slave != NULL, any = false;
    triplet_list p = {0};
    for (int i = 0; ok && i < c->rows; i++)
        if (c->is_free[i]) {
            any = is_slave[c->m->jumps.item[i].slave] = true;
            ok = eliminate_slave(c, i, &p);
        }
    for (int dof = 0; ok && any && dof < d->dofs; dof++)
        ok = is_slave[dof] || is_constrained(d, dof) || LIST_PUSH(&p, ((triplet){dof, dof, 1}));
    array_free(is_slave);
    if (!any)
        return ok;
    struct coarse_space *space = &d->coarse.level[d->coarse.count++];
    space->columns = (int)d->dofs;
    return from_triplets(&space->p, space->columns, &p, ok);
}

bool mortar_finish(const mortar *m, domain *d) {
    contact_matrices c = {.m = m,
                          .d = d,
                          .rows = (int)m->jumps.count,
                          .area = array_new(m->jumps.count, sizeof(double)),
                          .is_free = array_new(m->jumps.count, sizeof(bool))};
    const bool ok = c.area && c.is_free && form_jumps(&c) &&
                    csr_from_triplets(&c.w, c.rows, &m->mass) && find_free_slaves(&c) &&
                    merge_held_jumps(&c) && add_links(&c) && add_jumpless_space(&c);
    csr_free(&c.g);
    csr_free(&c.w);
    array_free(c.area);
    array_free(c.is_free);
    return ok;
}
