#include "server/http/keys.h"

#include "host/support/text.h"

#include <string.h>

static bool is_printable(const char *word) {
    while (*word > ' ' && *word <= '~')
        word++;
    return *word == '\0';
}

/* Copies the next word of a line. False when it does not fit. */
static bool take_word(const char **at, char *word, size_t size) {
    size_t length = strcspn(*at, " \t\r\n");
    if (length < size)
        memcpy(word, *at, length);
    *at += length + strspn(*at + length, " \t\r");
    return length < size && is_printable(word);
}

static const char *parse_line(const char *at, const key_list *keys, api_key *key) {
    size_t first = strcspn(at, " \t\r\n");
    bool named = !strchr("\n", at[first + strspn(at + first, " \t\r")]);
    if (!named)
        text_format(key->owner, sizeof key->owner, DEFAULT_OWNER);
    if ((named && !take_word(&at, key->owner, sizeof key->owner)) ||
        !take_word(&at, key->secret, sizeof key->secret) || !strchr("\n", *at))
        return "must be KEY or NAME KEY, in printable ASCII, of at most 63 and 511 characters";
    for (size_t k = 0; k < keys->count; k++)
        if (strcmp(keys->item[k].secret, key->secret) == 0 &&
            strcmp(keys->item[k].owner, key->owner) != 0)
            return "repeats another owner's key";
    return NULL;
}

bool keys_parse(const char *lines, const char *source, key_list *keys, fault *f) {
    const size_t before = keys->count;
    for (int number = 1; *lines; number++) {
        lines += strspn(lines, " \t\r");
        if (*lines && *lines != '#' && *lines != '\n') {
            api_key key = {"", ""};
            const char *objection = parse_line(lines, keys, &key);
            if (objection)
                return REFUSE(f, "", "Line %d of %s %s.", number, source, objection);
            if (!LIST_PUSH(keys, key))
                return OUT_OF_MEMORY(f);
        }
        lines += strcspn(lines, "\n");
        lines += *lines == '\n';
    }
    return keys->count > before || REFUSE(f, "", "%s holds no key.", source);
}

/* Every byte of every key is looked at, so the time tells nothing about any of them. */
const char *keys_owner(const key_list *keys, const char *authorization) {
    api_key offered = {"", ""};
    if (strncasecmp(authorization, "Bearer ", 7) != 0)
        return NULL;
    const char *at = authorization + 7 + strspn(authorization + 7, " ");
    if (!take_word(&at, offered.secret, sizeof offered.secret) || *at)
        return NULL;
    const char *owner = NULL;
    for (size_t k = 0; k < keys->count; k++) {
        volatile unsigned char difference = 0;
        for (size_t c = 0; c < sizeof offered.secret; c++)
            difference |= (unsigned char)(offered.secret[c] ^ keys->item[k].secret[c]);
        owner = difference == 0 ? keys->item[k].owner : owner;
    }
    return owner;
}
