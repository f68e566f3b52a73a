/* A deck as a list of cards: each a keyword line, which starts with *, and the data lines after it.
 */
#pragma once

#include "host/formats/abaqus.h"

/* Where the data go on after an included file, or within one, that is a further card with the same
 * keyword line. */
typedef struct {
    int source, data_source;    /* the files of its keyword line, and of its data */
    const char *keyword, *data; /* the first is past the * */
    const char *end;            /* of the data */
    bool continues;
} card;

typedef struct {
    LIST(scanner) sources;
    LIST(card) cards;
    const byte_list *bundle;
    double bytes_allowed; /* that includes and instances may still repeat */
} deck;

/* Takes the scanner as its first source, and does not close that. Free the deck whatever the
 * outcome. */
bool deck_read(scanner s, const char *name, const byte_list *bundle, deck *d);
void deck_free(deck *d);

/* Counts work against the allowance, so that a few lines cannot stand for endless ones. */
bool deck_spend(deck *d, const scanner *at, double bytes);

scanner keyword_line(const deck *d, const card *c);
scanner data_lines(const deck *d, const card *c);

deck_name keyword_of(scanner line);
/* Whether the line has a parameter, in any letter case. `value` receives its text, or "". */
bool find_parameter(scanner line, const char *name, deck_name *value);

/* Moves to the next data line, past comments. False at the end. */
bool next_data_line(scanner *s);
/* Moves past a comma, and is true if the line has a field after it. */
bool next_field(scanner *s);
/* A field as UTF-8, without the spaces and quotes round it. */
deck_name scan_name(scanner *s);
