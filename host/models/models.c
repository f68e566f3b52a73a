#include "host/models/model.h"

extern const model_type model_tube, model_blocks, model_mesh, model_network, model_peridynamic,
    model_matrix;

const model_schema *const model_schemas[] = {
    &model_tube.schema,
    &model_blocks.schema,
    &model_mesh.schema,
    &model_network.schema,
    &model_peridynamic.schema,
    &model_matrix.schema,
    NULL,
};

traits traits_of_model(const domain *d) {
    traits kind = traits_of(d);
    if (model_of(d)->inspect)
        model_of(d)->inspect(d, &kind);
    return kind;
}

bool model_describe(const problem *p, double memory, domain *d, traits *kind, fault *f) {
    if (!domain_init(d, p, memory, f) || !model_of(d)->describe(p, d, f) ||
        (d->dimension > 0 && !check_for_dimension(d, f)))
        return false;
    *kind = traits_of_model(d);
    d->lines_repeat = lines_can_repeat(d, kind);
    return true;
}

void model_release(domain *d) {
    if (d->own)
        model_of(d)->release(d->own);
    domain_free(d);
}
