/* Bearer keys, each with the name of its owner. */
#pragma once

#include "host/support/fault.h"
#include "server/support/shares.h"

/* Owns the jobs of a daemon with no keys, and of a key with no name. */
#define DEFAULT_OWNER "default"

typedef struct {
    char owner[OWNER_SIZE];
    char secret[512]; /* padded with zeros */
} api_key;

typedef LIST(api_key) key_list;

/* Adds a line "KEY" or "NAME KEY" for each key; # starts a comment line. `source` is for messages,
 * which never quote the text. */
bool keys_parse(const char *lines, const char *source, key_list *keys, fault *f);

/* The owner of the key in an Authorization header, or NULL. */
const char *keys_owner(const key_list *keys, const char *authorization);
