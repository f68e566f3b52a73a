/* A deck is gone through four times, since its cards may come in any order: for its nodes, its
 * elements, its sets and its surfaces. */
#include "host/formats/abaqus_reader.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

typedef enum { NODES_PASS, ELEMENTS_PASS, SETS_PASS, SURFACES_PASS, PASSES } pass;

/* Of the mesh, for each byte of its text. */
static const double memory_a_byte = 5;

/* For those that make or move nodes and elements, without which the mesh would be wrong. */
static bool refuse_card(deck_reader *r, const card *c, int instance_index) {
    (void)instance_index;
    const scanner line = keyword_line(&r->deck, c);
    return MISREAD(&line,
                   "has *%s, which is not supported. Export the mesh with every node and "
                   "element written out in x, y and z.",
                   excerpt_of(keyword_of(line).text).text);
}

/* With no data, it only restores the global axes. */
static bool read_system(deck_reader *r, const card *c, int instance_index) {
    scanner data = data_lines(&r->deck, c);
    return !next_data_line(&data) || refuse_card(r, c, instance_index);
}

static const struct keyword {
    const char *name;
    pass pass;
    card_reader *read; /* NULL for one that says nothing of the problem */
} keywords[] = {
    {"node", NODES_PASS, read_node_card},
    {"element", ELEMENTS_PASS, read_element_card},
    {"nset", SETS_PASS, read_node_set},
    {"elset", SETS_PASS, read_element_set},
    {"surface", SURFACES_PASS, read_surface},
    {"system", NODES_PASS, read_system},
    {"ngen", NODES_PASS, refuse_card},
    {"nfill", NODES_PASS, refuse_card},
    {"ncopy", NODES_PASS, refuse_card},
    {"nmap", NODES_PASS, refuse_card},
    {"elgen", NODES_PASS, refuse_card},
    {"elcopy", NODES_PASS, refuse_card},
    {.name = "heading"},
    {.name = "preprint"},
    {.name = "assembly"},
    {.name = "end assembly"},
    {.name = "end"},
    {0},
};

static const struct keyword *keyword_named(const char *name) {
    const struct keyword *known = keywords;
    while (known->name && !same_name(known->name, name))
        known++;
    return known;
}

void pass_over(deck_reader *r, const char *what) {
    if (!strcasestr(r->passed_over.all, excerpt_of(what).text) && strlen(r->passed_over.all) < 150)
        text_append(r->passed_over.all, sizeof r->passed_over.all, "%s%s",
                    *r->passed_over.all ? ", " : "", excerpt_of(what).text);
}

static bool index_all(deck_reader *r, label_list *labels, const char *what) {
    int repeated = NOT_FOUND;
    return (index_labels(labels, &repeated) || OUT_OF_MEMORY(r->f)) &&
           (repeated == NOT_FOUND ||
            REFUSE(r->f, r->deck.sources.item->pointer, "The deck defines %s %ld twice.", what,
                   written_label(r->file, labels->label.item[repeated])));
}

static bool go_through(deck_reader *r, pass now) {
    for (size_t k = 0; k < r->placed.count; k++) {
        const placed_card *p = &r->placed.item[k];
        const card *c = &r->deck.cards.item[p->card];
        const deck_name name = keyword_of(keyword_line(&r->deck, c));
        const struct keyword *known = keyword_named(name.text);
        char written[DECK_NAME_SIZE + 1];
        text_format(written, sizeof written, "*%s", name.text);
        if (!known->name && now == NODES_PASS)
            pass_over(r, written);
        if (known->read && known->pass == now && !known->read(r, c, p->instance))
            return false;
    }
    return now == NODES_PASS      ? index_all(r, &r->file->node_labels, "node")
           : now == ELEMENTS_PASS ? index_all(r, &r->file->element_labels, "element")
                                  : true;
}

static bool has_room(deck_reader *r) {
    double bytes = 0;
    for (size_t k = 0; k < r->placed.count; k++) {
        const placed_card *p = &r->placed.item[k];
        const card *c = &r->deck.cards.item[p->card];
        if (keyword_named(keyword_of(keyword_line(&r->deck, c)).text)->read)
            bytes += (double)(c->end - c->data);
    }
    return check_mesh_memory(r->file, memory_a_byte * bytes, r->deck.sources.item->pointer, r->f);
}

static void add_warnings(const deck_reader *r) {
    warning_list *warnings = &r->file->warnings;
    if (*r->passed_over.all)
        warn(warnings, "cards_passed_over", "/model/mesh",
             "Only the deck's mesh and sets were read; materials, loads and contacts come from the "
             "document. Passed over: %s%s.",
             r->passed_over.all, strlen(r->passed_over.all) < 150 ? "" : " and more");
    if (r->absent_members > 0)
        warn(warnings, "absent_set_members", "/model/mesh",
             "The deck's sets name %ld nodes or elements that its mesh does not have.",
             r->absent_members);
}

bool abaqus_read(scanner s, const char *name, mesh_file *file) {
    deck_reader r = {.file = file, .f = s.f};
    file->is_deck = true;
    bool ok = deck_read(s, name, file->bundle, &r.deck) && place_cards(&r) && has_room(&r);
    for (int now = 0; ok && now < PASSES; now++)
        ok = go_through(&r, (pass)now);
    add_warnings(&r);
    for (size_t k = 0; k < r.names.count; k++)
        free(r.names.item[k].name);
    free(r.names.item);
    lookup_free(&r.name_table);
    free(r.instances.item);
    free(r.placed.item);
    deck_free(&r.deck);
    return ok;
}
