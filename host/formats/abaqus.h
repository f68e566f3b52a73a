/* Abaqus and CalculiX decks, as far as they describe a mesh. Their element sets, node sets and
 * surfaces are the groups. */
#pragma once

#include "host/formats/mesh_file.h"
#include "host/formats/scanner.h"

/* `name` is the file's, or NULL. */
bool looks_like_deck(scanner s, const char *name);
bool abaqus_read(scanner s, const char *name, mesh_file *file);

enum { DECK_NAME_SIZE = 256, MOST_INCLUDE_DEPTH = 16 };
typedef struct {
    char text[DECK_NAME_SIZE];
} deck_name;

/* Hands over the two names by which each file that a deck includes is sought: beside the deck, and
 * then beside the document. False as soon as `visit` is. */
typedef bool include_visitor(void *context, const deck_name names[2]);
bool for_each_include(file_content deck, include_visitor *visit, void *context);
