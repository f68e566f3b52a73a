/* A deck's names, and its parts and instances. Each instance reads its part's cards again. */
#include "host/formats/abaqus_reader.h"
#include "host/support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_INSTANCES = 100000, BYTES_A_CARD = 1000 };

typedef struct {
    const deck_reader *r;
    int kind;
    const char *name;
} wanted_name;

static bool has_name(const void *context, int index) {
    const wanted_name *wanted = context;
    const defined_name *own = &wanted->r->names.item[index];
    return own->kind == wanted->kind && strcasecmp(own->name, wanted->name) == 0;
}

static int index_name(deck_reader *r, int kind, const char *name, int index) {
    uint64_t hash = (uint64_t)kind;
    for (const char *c = name; *c; c++)
        hash = mix_bits(hash + (uint64_t)tolower((unsigned char)*c));
    return lookup_add(&r->name_table, hash, &(wanted_name){r, kind, name}, index);
}

int find_name(deck_reader *r, name_kind kind, const char *name) {
    const int index = r->names.count ? index_name(r, (int)kind, name, NOT_FOUND) : NOT_FOUND;
    return index == NOT_FOUND ? NOT_FOUND : r->names.item[index].value;
}

/* The table grows with the list. */
static bool make_room_for_name(deck_reader *r) {
    if (r->names.count < r->names.capacity)
        return true;
    lookup_free(&r->name_table);
    if (!LIST_RESERVE(&r->names, 2 * r->names.count + 16) ||
        !lookup_init(&r->name_table, r->names.capacity, has_name))
        return false;
    for (int k = 0; k < (int)r->names.count; k++)
        (void)index_name(r, r->names.item[k].kind, r->names.item[k].name, k);
    return true;
}

bool define_name(deck_reader *r, name_kind kind, const char *name, int value) {
    char *copy = make_room_for_name(r) ? strdup(name) : NULL;
    if (!copy)
        return OUT_OF_MEMORY(r->f);
    const size_t index = (size_t)index_name(r, (int)kind, name, (int)r->names.count);
    if (index < r->names.count)
        free(r->names.item[index].name);
    r->names.item[index] = (defined_name){(int)kind, value, copy};
    r->names.count += index == r->names.count;
    return true;
}

static bool is_card(const deck_reader *r, int k, const char *keyword) {
    return same_name(keyword_of(keyword_line(&r->deck, &r->deck.cards.item[k])).text, keyword);
}

static bool place_card(deck_reader *r, int k, int instance_index) {
    const card *c = &r->deck.cards.item[k];
    const scanner line = keyword_line(&r->deck, c);
    return deck_spend(&r->deck, &line, (double)(c->end - c->data) + BYTES_A_CARD) &&
           (LIST_PUSH(&r->placed, ((placed_card){k, instance_index})) || OUT_OF_MEMORY(r->f));
}

static bool place_part(deck_reader *r, int first, int instance_index) {
    bool ok = true;
    for (int k = first + 1; ok && k < (int)r->deck.cards.count && !is_card(r, k, "end part"); k++)
        ok = is_card(r, k, "part") || place_card(r, k, instance_index);
    return ok;
}

static bool scan_numbers(scanner *s, int most, double *values) {
    for (int k = 0; k < most && (k == 0 || next_field(s)); k++)
        if (*s->at != ',' && !scan_real(s, "an instance's position", &values[k]))
            return false;
    (void)next_field(s);
    return end_line(s);
}

/* A line with the shift, and then one with two points on the axis and the angle in degrees. */
static bool read_position(scanner data, instance *own) {
    double shift[3] = {0}, turn[7] = {0};
    if ((next_data_line(&data) && !scan_numbers(&data, 3, shift)) ||
        (next_data_line(&data) && !scan_numbers(&data, 7, turn)))
        return false;
    own->shift = point_from(shift);
    own->pivot = point_from(turn);
    own->axis = difference(point_from(turn + 3), own->pivot);
    own->angle = turn[6] * M_PI / 180;
    if (own->angle == 0)
        return true;
    own->axis = scaled_by(1 / length_of(own->axis), own->axis);
    return fabs(length_of(own->axis) - 1) < 1e-9 ||
           MISREAD(&data, "turns an instance about an axis of no length.");
}

static bool add_instance(deck_reader *r, const card *c) {
    const scanner line = keyword_line(&r->deck, c);
    const int index = (int)r->instances.count;
    instance own = {0};
    deck_name part;
    (void)find_parameter(line, "name", &own.name);
    (void)find_parameter(line, "part", &part);
    const int first = find_name(r, PART, part.text);
    if (first == NOT_FOUND)
        return MISREAD(&line, "has an instance of the part \"%s\", which it does not define.",
                       excerpt_of(part.text).text);
    if (index > MOST_INSTANCES)
        return MISREAD(&line, "has more than the limit of %d instances.", MOST_INSTANCES);
    return read_position(data_lines(&r->deck, c), &own) &&
           (LIST_PUSH(&r->instances, own) || OUT_OF_MEMORY(r->f)) &&
           define_name(r, INSTANCE, own.name.text, index) && place_part(r, first, index);
}

/* In a deck with no instances, each part stands once, where it is. */
static bool place_lone_parts(deck_reader *r) {
    bool ok = true;
    for (size_t k = 0, parts = r->names.count; ok && k < parts && k < MOST_INSTANCES; k++) {
        instance own = {0};
        const int index = (int)r->instances.count;
        text_format(own.name.text, sizeof own.name.text, "%s", r->names.item[k].name);
        ok = (LIST_PUSH(&r->instances, own) || OUT_OF_MEMORY(r->f)) &&
             define_name(r, INSTANCE, own.name.text, index) &&
             place_part(r, r->names.item[k].value, index);
    }
    return ok;
}

bool place_cards(deck_reader *r) {
    bool ok = LIST_PUSH(&r->instances, (instance){0}) || OUT_OF_MEMORY(r->f), in_part = false;
    for (int k = 0, current = 0; ok && k < (int)r->deck.cards.count; k++) {
        const card *c = &r->deck.cards.item[k];
        deck_name name;
        if (is_card(r, k, "part")) {
            (void)find_parameter(keyword_line(&r->deck, c), "name", &name);
            ok = c->continues || define_name(r, PART, name.text, k);
            in_part = true;
        } else if (in_part) {
            in_part = !is_card(r, k, "end part");
        } else if (is_card(r, k, "instance")) {
            ok = c->continues || add_instance(r, c);
            current = (int)r->instances.count - 1;
        } else if (is_card(r, k, "end instance")) {
            current = 0;
        } else {
            ok = place_card(r, k, current);
        }
    }
    return ok && (r->instances.count > 1 || place_lone_parts(r));
}
