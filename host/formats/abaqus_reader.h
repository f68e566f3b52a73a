/* What the files that read a deck share. */
#pragma once

#include "host/formats/deck.h"

/* Sets of different kinds may have one name. */
typedef enum { NODE_SET, ELEMENT_SET, SURFACE, INSTANCE, PART } name_kind;

/* A copy of a part, moved and then turned. Instance 0 is the deck outside its parts. */
typedef struct {
    deck_name name;
    point shift, pivot, axis;
    double angle;
} instance;

/* A card as it stands in one instance. */
typedef struct {
    int card, instance;
} placed_card;

typedef struct {
    int kind, value; /* the latest group of that name; or the instance; or the part's card */
    char *name;
} defined_name;

typedef struct {
    deck deck;
    mesh_file *file;
    fault *f;
    LIST(instance) instances;
    LIST(placed_card) placed;
    LIST(defined_name) names;
    lookup name_table;
    listing passed_over; /* keywords, and types of element */
    long absent_members;

} deck_reader;

typedef bool card_reader(deck_reader *r, const card *c, int instance);
card_reader read_node_card, read_element_card, read_node_set, read_element_set, read_surface;

/* Sets `instances` and `placed`. */
bool place_cards(deck_reader *r);

/* The value of a name, or NOT_FOUND. */
int find_name(deck_reader *r, name_kind kind, const char *name);
bool define_name(deck_reader *r, name_kind kind, const char *name, int value);

/* The group that a card adds its members to, which holds all that the set had before. */
bool extend_set(deck_reader *r, name_kind kind, int instance, const char *name, int *group);

void pass_over(deck_reader *r, const char *what);

static inline long label_in(int instance_index, long written) {
    return (long)instance_index << LABEL_BITS | written;
}

#define MOST_LABEL ((1L << LABEL_BITS) - 1)
