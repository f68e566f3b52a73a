/* The network model's part of the document. */
#include "host/models/network/network.h"
#include "host/problem/fields.h"
#include "host/support/lookup.h"
#include "host/support/text.h"

#include <string.h>

enum { MAX_NETWORK_ITEMS = 5000000 };

static const field thermostat_fields[] = {
    {KEY("heat", read_property, offsetof(thermostat, heat)),
     .about = "the heat while it is on, in W", .required = true, .kind = &quantity_power,
     .least = -1e15, .most = 1e15, OF_NODE},
    {KEY("on_below", read_quantity, offsetof(thermostat, on_below)),
     .about = "the temperature at which it goes on", .required = true, A_TEMPERATURE},
    {KEY("off_above", read_quantity, offsetof(thermostat, off_above)),
     .about = "the temperature at which it goes off", .required = true, A_TEMPERATURE},
    {0},
};

static bool check_thermostat(reader *in, void *target) {
    thermostat *t = target;
    if (!(t->off_above > t->on_below))
        return COMPLAIN(
            at_key(in, "off_above"),
            "is %g K; it must be above on_below, %g K, or the heater would switch without end.",
            t->off_above, t->on_below);
    return make_table(in, (const double[][2]){{t->on_below, 1}, {t->off_above, 0}}, 2, &t->duty);
}

#define NODE(member) offsetof(network_node, member)
static const field node_fields[] = {
    {KEY("name", read_text, NODE(name)), .about = "its name", .required = true, A_NAME},
    {KEY("capacitance", read_property, NODE(capacitance)), .about = "its heat capacity, in J/K",
     .kind = &quantity_capacitance, .least = 1e-15, .most = 1e18, .or_zero = true,
     .may_vary = OF_TIME | OF_TEMPERATURE},
    {KEY("heat", read_property, NODE(heat)), .about = "the heat put into it, in W",
     .kind = &quantity_power, .least = -1e15, .most = 1e15, OF_NODE},
    {KEY("temperature", read_property, NODE(sink.temperature)),
     .about = "a fixed temperature, which makes it a sink", A_TEMPERATURE, .may_vary = OF_TIME},
    {KEY("initial_temperature", read_quantity, NODE(initial_temperature)),
     .about = "its own, in a transient", A_TEMPERATURE},
    {KEY("thermostat", read_object, NODE(thermostat)),
     .about = "a heater that its temperature switches", .members = thermostat_fields,
     .check = check_thermostat},
    {0},
};

static const field an_end = {.read = read_text, A_NAME};

static const char *averaging_name(int index) {
    return (const char *[]){"integral", "mean", NULL}[index];
}

#define LINK(member) offsetof(network_link, member)
static const field link_fields[] = {
    {KEY("between", read_tuple, LINK(between)), .about = "the names of two nodes", .required = true,
     .most = 2, LIST_OF(const char *, an_end)},
    {KEY("conductance", read_property, LINK(conductance)), .about = "in W/K",
     .kind = &quantity_conductance, .least = 1e-15, .most = 1e15, .or_zero = true,
     .may_vary = OF_TIME | OF_TEMPERATURE},
    {KEY("radiative_area", read_property, LINK(radiative_area)),
     .about = "area times emissivity times view factor, in m2", .kind = &quantity_area,
     .least = 1e-18, .most = 1e12, .or_zero = true, OF_NODE},
    {KEY("averaging", read_choice, LINK(at_mean)),
     .about = "whether a conductance of temperature is integrated between the two nodes, or taken "
              "at their mean",
     .option = averaging_name},
    {0},
};

static bool check_link(reader *in, void *target) {
    const network_link *link = target;
    if (strcmp(link->between[0], link->between[1]) == 0)
        return COMPLAIN(at_key(in, "between"), "must name two different nodes.");
    return is_given(link->conductance) || is_given(link->radiative_area) ||
           COMPLAIN(in, "needs a conductance, a radiative_area or both.");
}

static const field a_node = {.read = read_object, .members = node_fields};
static const field a_link = {.read = read_object, .members = link_fields, .check = check_link};

static const field network_fields[] = {
    TYPE_FIELD,
    {KEY("nodes", read_list, offsetof(network_model, nodes)), .about = "the nodes",
     .required = true, .least = 1, .most = MAX_NETWORK_ITEMS, LIST_OF(network_node, a_node)},
    {KEY("links", read_list, offsetof(network_model, links)), .about = "what joins them",
     .most = MAX_NETWORK_ITEMS, LIST_OF(network_link, a_link)},
    {0},
};

bool refuse_node_name(reader *in, const network_model *m, const char *name) {
    listing known = {.wrong = name};
    for (size_t k = 0; k < m->nodes.count && k < 100000; k++)
        list_name(&known, m->nodes.item[k].name);
    return COMPLAIN(in, "is \"%s\", but there is no such node. The nearest name is \"%s\".",
                    excerpt_of(name).text, excerpt_of(known.nearest).text);
}

static bool check_network(reader *in, void *target) {
    const network_model *m = target;
    name_index names;
    bool ok = names_init(&names, m->nodes.item, m->nodes.count, sizeof(network_node)) ||
              OUT_OF_MEMORY(in->f);
    for (size_t k = 0; ok && k < m->nodes.count; k++)
        ok = names_add(&names, m->nodes.item[k].name, (int)k) == (int)k ||
             COMPLAIN(at_key(at_index(at_key(in, "nodes"), k), "name"), "repeats the name \"%s\".",
                      excerpt_of(m->nodes.item[k].name).text);
    for (size_t k = 0; ok && k < 2 * m->links.count; k++) {
        network_link *link = &m->links.item[k / 2];
        link->node[k % 2] = names_add(&names, link->between[k % 2], NOT_FOUND);
        ok = link->node[k % 2] != NOT_FOUND ||
             refuse_node_name(
                 at_index(at_key(at_index(at_key(in, "links"), k / 2), "between"), k % 2), m,
                 link->between[k % 2]);
    }
    lookup_free(&names.table);
    return ok;
}

static void inspect(const domain *d, traits *t) {
    (void)d;
    t->solver_adapts = true;
}

const model_type model_network = {
    .schema = {.name = "network",
               .about = "nodes joined by conductances and radiation",
               .fields = network_fields,
               .size = sizeof(network_model),
               .check = check_network},
    .describe = describe_network,
    .complete = complete_nodes,
    .equations = &weak_form_system,
    .inspect = inspect,
};
