/* Which strips of a solid grid have the same rows, found before anything is assembled.
 *
 * A strip's rows are a sum over the elements at its nodes, so its key is a like sum of hashes: of
 * what each element is, of which of its nodes is there, and of the lane. Two keys of 64 bits that
 * differ in any of that are not expected to collide in the life of the program. */
#include "host/assembly/matrix.h"
#include "host/precond/shared_blocks.h"
#include "host/support/lookup.h"
#include "kernels/memory.h"

#include <string.h>

typedef struct {
    const weak_form *form;
    uint64_t *key;              /* by strip */
    uint64_t before[STRIP + 1]; /* the sum of the factors of the lanes before each */
} strip_keys;

/* Equal for numbers that differ only by rounding, but for a rare miss that does no harm. */
static uint64_t hash_number(uint64_t hash, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return mix_bits(hash + ((bits + 0x800) >> 12));
}

static void add_to_dofs(const strip_keys *keys, int first, int count, uint64_t hash) {
    for (int dof = first, end = first + count; dof < end; dof += STRIP - dof % STRIP) {
        const int lane = dof % STRIP, last = end - dof < STRIP - lane ? lane + end - dof : STRIP;
        keys->key[dof / STRIP] += hash * (keys->before[last] - keys->before[lane]);
    }
}

static void add_cells(const strip_keys *keys, const element_run *run) {
    uint64_t hash = mix_bits((uint64_t)run->set + 1);
    for (int a = 0; a < MAX_DIMENSION; a++)
        hash = hash_number(hash, run->size[a]);
    for (int i = 0; i < keys->form->set[run->set].basis->nodes; i++)
        add_to_dofs(keys, corner_dof(run->start, i), run->count, mix_bits(hash + (uint64_t)i));
}

/* The size of a face is that of the cell beside it. A link has a conductance of its own. */
static void add_listed(const strip_keys *keys, const element_run *run) {
    const weak_form *form = keys->form;
    const element_set *set = &form->set[run->set];
    const double *conductance =
        set->coordinates || !set->terms ? NULL : form->term[set->first_term].parameter[0].values;
    for (int k = 0; k < run->count; k++) {
        const int first = run_dof(form, run, k, 0),
                  opposite = run_dof(form, run, k, set->basis->nodes / 2);
        const uint64_t hash =
            hash_number(mix_bits((uint64_t)run->set << 8 |
                                 (uint64_t)stencil_point(form->strips, first, opposite)),
                        conductance ? conductance[run->first + k] : 0);
        for (int i = 0; i < set->basis->nodes; i++)
            add_to_dofs(keys, run_dof(form, run, k, i), 1, mix_bits(hash + (uint64_t)i));
    }
}

static void add_constraint(const strip_keys *keys, int dof) {
    for (int k = 0; k < STENCIL_POINTS; k++)
        add_to_dofs(keys,
                    neighbour_dof(&keys->form->strips->neighbours[dof / STRIP], k) + dof % STRIP, 1,
                    mix_bits(~(uint64_t)k));
}

bool find_repeating_strips(const weak_form *form, bool rows_repeat, block_table *table) {
    const int strips = form->strips->strips;
    strip_keys keys = {.form = form, .key = array_new((size_t)strips, sizeof(uint64_t))};
    if (!keys.key)
        return false;
    for (int lane = 0; lane < STRIP; lane++)
        keys.before[lane + 1] = keys.before[lane] + (mix_bits((uint64_t)lane + 1) | 1);
    for (const element_run *run = form->run; rows_repeat && run < form->run + form->runs; run++)
        (form->set[run->set].dof ? add_listed : add_cells)(&keys, run);
    for (size_t c = 0; rows_repeat && c < form->constraints; c++)
        add_constraint(&keys, form->constrained[c]);
    for (int s = 0; !rows_repeat && s < strips; s++)
        keys.key[s] = (uint64_t)s;
    const bool ok = number_blocks(keys.key, strips, table);
    array_free(keys.key);
    return ok;
}
