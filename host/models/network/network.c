#include "host/models/network/network.h"

#include "host/support/lookup.h"

static bool find_probed_nodes(const problem *p, domain *d, fault *f) {
    const network_model *m = p->model;
    name_index names;
    bool ok =
        names_init(&names, m->nodes.item, m->nodes.count, sizeof(network_node)) || OUT_OF_MEMORY(f);
    for (size_t k = 0; ok && p->probes.count > 0 && k < m->nodes.count; k++)
        (void)names_add(&names, m->nodes.item[k].name, (int)k);
    for (size_t k = 0; ok && k < p->probes.count; k++) {
        d->probes[k] = (probe_site){1, {names_add(&names, p->probes.item[k].name, NOT_FOUND)}, {1}};
        ok = d->probes[k].dof[0] != NOT_FOUND ||
             refuse_node_name(at_index(at_key(&(reader){.f = f}, "probes"), k), m,
                              p->probes.item[k].name);
    }
    lookup_free(&names.table);
    return ok;
}

bool describe_network(const problem *p, domain *d, fault *f) {
    const network_model *m = p->model;
    d->shape = SHAPE_NAMES;
    d->nodes = d->dofs = (double)m->nodes.count;
    d->elements = (double)m->links.count;
    d->entries = d->nodes + 2 * d->elements;
    bool ok =
        LIST_RESERVE(&d->lumped_nodes, m->nodes.count) && LIST_RESERVE(&d->links, m->links.count);
    for (size_t k = 0; ok && k < m->nodes.count; k++) {
        const network_node *node = &m->nodes.item[k];
        const bool is_sink = is_given(node->sink.temperature);
        const int sink = (int)d->surfaces.count;
        if (is_given(node->thermostat.heat) && p->analysis.transient &&
            (is_sink || !is_active(node->capacitance)))
            return COMPLAIN(
                at_key(at_index(&(reader){.f = f, .pointer = "/model/nodes"}, k), "thermostat"),
                "needs a node that has a capacitance, and is no sink.");
        d->lumped_nodes.item[d->lumped_nodes.count++] = (lumped_node){
            node->name, is_sink ? (property){.constant = NAN} : node->capacitance, node->heat,
            node->initial_temperature, is_given(node->thermostat.heat) ? &node->thermostat : NULL};
        ok = !is_sink ||
             (LIST_PUSH(&d->flow_names, node->name) &&
              LIST_PUSH(&d->surfaces, ((surface){.condition = &node->sink, .flow = sink})) &&
              constrain_node(d, (int)k, sink, (point){0}));
    }
    for (size_t k = 0; ok && k < m->links.count; k++) {
        const network_link *link = &m->links.item[k];
        d->links.item[d->links.count++] = (thermal_link){
            {link->node[0], link->node[1]}, link->conductance, link->radiative_area, link->at_mean};
    }
    return (ok || OUT_OF_MEMORY(f)) && find_probed_nodes(p, d, f);
}
