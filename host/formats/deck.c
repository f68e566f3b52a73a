#include "host/formats/deck.h"

#include "host/problem/encoding.h"
#include "host/support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { ALWAYS_ALLOWED = 200 << 20, MOST_REPETITION = 200, BYTES_A_CARD = 500 };

static bool at_comment(const scanner *s) {
    return bytes_left(s) > 1 && s->at[0] == '*' && s->at[1] == '*';
}

bool next_data_line(scanner *s) {
    while (skip_blank(s) && at_comment(s))
        skip_line(s);
    return s->at < s->end;
}

bool next_field(scanner *s) {
    s->at += !at_line_end(s) && *s->at == ',';
    return !at_line_end(s);
}

/* Up to a comma, or `stop`. Older decks are in Latin-1. */
static deck_name scan_until(scanner *s, char stop) {
    deck_name name = {""};
    size_t length = 0, kept = 0;
    bool quoted = false, is_ascii = true;
    (void)at_line_end(s);
    for (; s->at < s->end && *s->at != '\n' && *s->at != '\r'; s->at++) {
        const unsigned char c = (unsigned char)*s->at;
        if (!quoted && (c == ',' || *s->at == stop))
            break;
        quoted ^= c == '"';
        is_ascii &= c < 0x80;
        if (c != '"' && length + 1 < sizeof name.text)
            name.text[length++] = (char)(c < ' ' ? ' ' : c);
        kept = c > ' ' ? length : kept;
    }
    name.text[kept] = '\0';
    byte_list utf8 = {0};
    if (!is_ascii) {
        (void)decode_text(name.text, kept, &utf8, &(fault){0}); /* as far as it is text */
        text_format(name.text, sizeof name.text, "%s", utf8.item ? utf8.item : "");
    }
    free(utf8.item);
    return name;
}

deck_name scan_name(scanner *s) {
    return scan_until(s, ',');
}

deck_name keyword_of(scanner line) {
    return scan_name(&line);
}

/* After a last comma, parameters may go on in the next line. Some decks have data there instead. */
static bool next_parameter(scanner *s) {
    if (at_line_end(s) || *s->at != ',')
        return false;
    if (next_field(s))
        return true;
    scanner ahead = *s;
    if (!skip_blank(&ahead) || !isalpha((unsigned char)*ahead.at))
        return false;
    const char *start = ahead.at;
    const deck_name first = scan_until(&ahead, '=');
    const bool goes_on = (ahead.at < ahead.end && *ahead.at == '=') ||
                         same_name(first.text, "generate") || same_name(first.text, "internal");
    s->at = goes_on ? start : s->at;
    return goes_on;
}

/* To the parameter, or with a NULL name past the last. */
static bool seek_parameter(scanner *line, const char *name, deck_name *value) {
    for ((void)scan_name(line); next_parameter(line);) {
        const deck_name key = scan_until(line, '=');
        line->at += line->at < line->end && *line->at == '=';
        *value = scan_name(line);
        if (name && same_name(key.text, name))
            return true;
    }
    *value->text = '\0';
    return false;
}

bool find_parameter(scanner line, const char *name, deck_name *value) {
    return seek_parameter(&line, name, value);
}

scanner keyword_line(const deck *d, const card *c) {
    scanner s = d->sources.item[c->source];
    s.at = c->keyword;
    return s;
}

scanner data_lines(const deck *d, const card *c) {
    scanner s = d->sources.item[c->data_source];
    s.at = c->data;
    s.end = c->end;
    return s;
}

/* Past the * of the next keyword line. `data_end` receives where that line starts. */
static bool next_keyword(scanner *s, const char **data_end) {
    for (const char *star; (star = memchr(s->at, '*', bytes_left(s)));) {
        const char *start = star;
        while (start > s->start && (start[-1] == ' ' || start[-1] == '\t'))
            start--;
        s->at = star;
        if (!at_comment(s) && (start == s->start || start[-1] == '\n' || start[-1] == '\r')) {
            *data_end = star;
            s->at++;
            return true;
        }
        skip_line(s);
    }
    *data_end = s->at = s->end;
    return false;
}

/* *INCLUDE names a file, and so may the cards that hold many lines. */
static bool names_file(scanner line, const char *own_name, deck_name names[2]) {
    const deck_name keyword = keyword_of(line);
    if (!(same_name(keyword.text, "include") || same_name(keyword.text, "node") ||
          same_name(keyword.text, "element")) ||
        !find_parameter(line, "input", &names[1]))
        return false;
    for (char *c = strchr(names[1].text, '\\'); c; c = strchr(c, '\\'))
        *c = '/';
    const char *slash = own_name && *names[1].text != '/' ? strrchr(own_name, '/') : NULL;
    text_format(names[0].text, sizeof names[0].text, "%.*s%s",
                slash ? (int)(slash + 1 - own_name) : 0, slash ? own_name : "", names[1].text);
    return true;
}

bool looks_like_deck(scanner s, const char *name) {
    const bool has_text = skip_blank(&s);
    return has_text && (*s.at == '*' || (*s.at != '$' && name && strcasestr(name, ".inp")));
}

bool for_each_include(file_content content, include_visitor *visit, void *context) {
    scanner s;
    fault ignored; /* reading the deck will meet it too */
    const char *data_end = NULL;
    bool ok = true;
    if (scanner_open(&s, content.data, content.length, "", &ignored) && skip_blank(&s) &&
        !strchr("$%", *s.at))
        for (deck_name names[2]; ok && next_keyword(&s, &data_end);)
            ok = !names_file(s, content.name, names) || visit(context, names);
    scanner_close(&s);
    return ok;
}

bool deck_spend(deck *d, const scanner *at, double bytes) {
    return (d->bytes_allowed -= bytes) >= 0 ||
           MISREAD(at,
                   "repeats its includes, instances or sets past the limit of %d times its size.",
                   MOST_REPETITION);
}

static bool read_cards(deck *d, int source, const char *name, int depth);

static bool include(deck *d, const scanner *line, const deck_name names[2], int depth) {
    bundle_part part;
    if (!d->bundle || !(bundle_find(d->bundle, names[0].text, &part) ||
                        bundle_find(d->bundle, names[1].text, &part)))
        return MISREAD(line,
                       "includes \"%s\", but no such file came with the document. Put it beside "
                       "the deck, or in the same upload.",
                       excerpt_of(names[1].text).text);
    if (depth == MOST_INCLUDE_DEPTH)
        return MISREAD(line, "includes files more than %d deep: does one include itself?",
                       MOST_INCLUDE_DEPTH);
    if (!LIST_PUSH(&d->sources, *line))
        return OUT_OF_MEMORY(line->f);
    scanner *s = &d->sources.item[d->sources.count - 1];
    if (!scanner_open(s, part.data, part.length, line->pointer, line->f))
        return false;
    s->included = *part.filename ? part.filename : part.name;
    s->commas = true;
    return deck_spend(d, line, (double)bytes_left(s) + BYTES_A_CARD) &&
           read_cards(d, (int)d->sources.count - 1, names[0].text, depth + 1);
}

static bool read_cards(deck *d, int source, const char *name, int depth) {
    scanner s = d->sources.item[source];
    for (bool more = true; more;) {
        card c = {.data_source = source, .data = s.at};
        more = next_keyword(&s, &c.end);
        if (d->cards.count > 0 && c.end > c.data) {
            card *last = &d->cards.item[d->cards.count - 1];
            c = (card){last->source, source, last->keyword, c.data, c.end, last->end > last->data};
            if (!c.continues)
                *last = c;
            else if (!LIST_PUSH(&d->cards, c))
                return OUT_OF_MEMORY(s.f);
        }
        const scanner line = s;
        deck_name names[2];
        (void)seek_parameter(&s, NULL, &names[0]);
        skip_line(&s);
        if (more && !same_name(keyword_of(line).text, "include") &&
            !(deck_spend(d, &line, BYTES_A_CARD) &&
              (LIST_PUSH(&d->cards, ((card){source, source, line.at, s.at, s.at, false})) ||
               OUT_OF_MEMORY(s.f))))
            return false;
        if (more && names_file(line, name, names) && !include(d, &line, names, depth))
            return false;
    }
    return true;
}

bool deck_read(scanner s, const char *name, const byte_list *bundle, deck *d) {
    const double size = (double)bytes_left(&s) + (bundle ? (double)bundle->count : 0);
    *d = (deck){.bundle = bundle,
                .bytes_allowed =
                    fmin(2.0 * MAX_UNPACKED_BYTES, ALWAYS_ALLOWED + MOST_REPETITION * size)};
    s.commas = true;
    return (LIST_PUSH(&d->sources, s) || OUT_OF_MEMORY(s.f)) && read_cards(d, 0, name, 0);
}

void deck_free(deck *d) {
    for (size_t k = 1; k < d->sources.count; k++)
        scanner_close(&d->sources.item[k]);
    free(d->sources.item);
    free(d->cards.item);
}
