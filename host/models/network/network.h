/* Nodes joined by conductances and by radiation. */
#pragma once

#include "host/models/model.h"

typedef struct {
    const char *name;
    property capacitance, heat;
    condition sink; /* has a temperature if the node is one */
    double initial_temperature;
    thermostat thermostat;
} network_node;

typedef struct {
    const char *between[2];
    int node[2];
    property conductance, radiative_area;
    int at_mean;
} network_link;

typedef struct {
    ITEMS(network_node) nodes;
    ITEMS(network_link) links;
} network_model;

bool describe_network(const problem *p, domain *d, fault *f);

/* Complains that the network has no node of that name. */
bool refuse_node_name(reader *in, const network_model *m, const char *name);
