/* A `power` is spread over the measure that the element loop itself finds, so its total is exact.
 */
#include "host/assembly/sets.h"
#include "host/support/text.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

/* Materials come first, and then surfaces. Those of a tube share their condition. */
static size_t owner_of(const domain *d, const set_notes *notes) {
    if (notes->material != NO_MATERIAL)
        return (size_t)notes->material;
    const surface *own = &d->surfaces.item[notes->surface];
    while (own > d->surfaces.item && own[-1].condition == own->condition)
        own--;
    return d->material_count + (size_t)(own - d->surfaces.item);
}

static bool measure_owners(const domain_form *own, const domain *d, double *measure) {
    weak_form powered = own->form.weak;
    element_run *runs = array_unset(powered.runs, sizeof *runs);
    run_totals *totals = array_unset(powered.runs, sizeof *totals);
    const bool ok = runs && totals;
    powered.run = runs;
    powered.runs = 0;
    for (size_t k = 0; ok && k < own->form.runs.count; k++)
        if (own->notes.item[own->form.runs.item[k].set].power_term != NO_TERM)
            runs[powered.runs++] = own->form.runs.item[k];
    if (ok)
        cpu_assemble(&powered, &(assembly){.totals = totals, .summarises = true}, NULL, NULL, NULL,
                     1);
    for (size_t k = 0; k < powered.runs; k++) {
        const set_notes *notes = &own->notes.item[runs[k].set];
        const double size = totals[k].field.measure;
        measure[owner_of(d, notes)] +=
            d->flow_factor * (notes->material != NO_MATERIAL ? true_volume(d, size) : size);
    }
    array_free(runs);
    array_free(totals);
    return ok;
}

static bool check_measures(const domain *d, const double *measure, fault *f) {
    for (size_t k = 0; k < d->material_count; k++)
        if (is_active(d->materials[k].power) && !(measure[k] > 0))
            return COMPLAIN(at_key(at_key(&(reader){.f = f, .pointer = "/model/materials"},
                                          d->materials[k].name),
                                   "power"),
                            "has no volume to be spread over: no cell is of this material.");
    for (int k = 0; k < (int)d->surfaces.count; k++)
        if (is_active(d->surfaces.item[k].condition->power) &&
            !(measure[owner_of(d, &(set_notes){.material = NO_MATERIAL, .surface = k})] > 0))
            return REFUSE(f, "/model/boundaries",
                          "The power of the boundary \"%s\" has no area to be spread over.",
                          excerpt_of(d->flow_names.item[d->surfaces.item[k].flow]).text);
    return true;
}

bool spread_powers(domain_form *own, const domain *d, fault *f) {
    const set_notes *notes = own->notes.item, *end = notes + own->notes.count;
    double *measure = array_new(d->material_count + d->surfaces.count, sizeof *measure);
    while (notes < end && notes->power_term == NO_TERM)
        notes++;
    const bool ok =
        ((measure && (notes == end || measure_owners(own, d, measure))) || OUT_OF_MEMORY(f)) &&
        check_measures(d, measure, f);
    for (; ok && notes < end; notes++)
        if (notes->power_term != NO_TERM)
            form_scale(&own->form, notes->power_term, 1 / measure[owner_of(d, notes)]);
    array_free(measure);
    return ok;
}
