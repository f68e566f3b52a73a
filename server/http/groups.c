/* POST /v1/groups: the names in a mesh file, to which a document can give materials and conditions.
 */
#include "host/formats/mesh_file.h"
#include "host/support/json.h"
#include "server/http/intake.h"
#include "server/http/routes.h"

enum { MOST_NAMES = 1000 };

static void add_names(json list, const mesh_file *file, unsigned kinds) {
    int count = 0;
    for (size_t k = 0; k < file->groups.count && count < MOST_NAMES; k++) {
        const mesh_group *g = &file->groups.item[k];
        if (!g->name || !(g->kinds & kinds))
            continue;
        json_text(list, NULL, g->name);
        count++;
    }
}

static char *groups_to_json(const mesh_file *file) {
    const bounding_box box = box_round(file->nodes.item, file->nodes.count);
    const point size = difference(box.high, box.low);
    int dimension = 2;
    for (size_t k = 0; k < file->elements.cells.count; k++)
        dimension = reference_of(&file->elements, k)->dimension == 3 ? 3 : dimension;
    bool failed = false;
    const json root = json_start(&failed);
    json_number(root, "dimension", dimension);
    json_number(root, "nodes", (double)file->nodes.count);
    json_numbers(root, "size", (double[]){size.x, size.y, size.z}, 3);
    add_names(json_array(root, "regions"), file, 1U << dimension);
    add_names(json_array(root, "boundaries"), file,
              1U << (dimension - 1) | 1U << NODE_MEMBERS | 1U << OUTER_SIDE_MEMBERS);
    return json_finish(root);
}

/* The mesh is the body, or in a form, the file that `file` names. */
handled handle_groups(request *r) {
    const char *name = request_argument(r, "file");
    mesh_file file = {.bundle = &r->body, .memory = pool_resources(r->service->jobs->pool).memory};
    fault f;
    bool ok = bundle_body(r, &f);
    bundle_part part = bundle_document(&r->body);
    ok = ok &&
         (!*name || bundle_find(&r->body, name, &part) ||
          FAIL(&f, FAULT_MALFORMED, "The form has no file \"%s\".", excerpt_of(name).text)) &&
         mesh_file_read((file_content){part.data, part.length, *name ? name : NULL}, "/model/mesh",
                        &file, &f);
    char *groups = ok ? groups_to_json(&file) : NULL;
    mesh_file_free(&file);
    return ok ? reply_json(r, MHD_HTTP_OK, groups) : reply_fault(r, &f);
}
