/* A formula as a tree, so that it can be bounded over ranges of its variables. muParser, which
 * evaluates formulas, does not show its own. */
#pragma once

#include "host/problem/property.h"
#include "host/support/list.h"

typedef struct {
    double low, high;
} interval;

enum { VARIABLE_X, VARIABLE_Y, VARIABLE_Z, VARIABLE_TIME, VARIABLE_TEMPERATURE, VARIABLES };

typedef struct {
    interval range; /* infinite where nothing is known */
    /* A comparison, a floor or the like may switch within the ranges: OF_TIME for one of time
     * alone, and OF_PLACE for one that depends on place. */
    unsigned switches;
} formula_bounds;

typedef struct expression_node expression_node;
/* Sets `switches` if it may jump. Its second operand may be a copy of the first. */
typedef interval interval_function(const expression_node *node, interval a, interval b,
                                   bool *switches);

typedef enum { NODE_NUMBER, NODE_VARIABLE, NODE_CHOICE, NODE_FUNCTION } node_kind;

struct expression_node {
    node_kind kind;
    unsigned depends;
    int operand[3]; /* or the variable */
    bool is_radius; /* x, written as r */
    double number;
    interval_function *bound;
    double (*monotonic)(double); /* for some functions */
};

/* The last node is the root. */
typedef LIST(expression_node) expression;

/* The text must be one that muParser takes. False when memory is short. */
bool parse_expression(const char *text, expression *e);

formula_bounds bound_expression(const expression *e, const interval variable[VARIABLES]);

/* A function or an operator. One that is unknown has no bounds. */
expression_node function_named(const char *name, size_t length);
