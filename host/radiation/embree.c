#include "host/radiation/embree.h"

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#define EMBREE_LIBRARY "libembree4.so.4"
#elif __has_include(<embree3/rtcore.h>)
#include <embree3/rtcore.h>
#define EMBREE_LIBRARY "libembree3.so.3"
#endif

#ifdef EMBREE_LIBRARY

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define FUNCTIONS(ROW) \
    ROW(rtcNewDevice) ROW(rtcReleaseDevice) ROW(rtcGetDeviceError) ROW(rtcNewScene) \
    ROW(rtcSetSceneFlags) ROW(rtcCommitScene) ROW(rtcReleaseScene) ROW(rtcNewGeometry) \
    ROW(rtcSetNewGeometryBuffer) ROW(rtcCommitGeometry) ROW(rtcAttachGeometry) \
    ROW(rtcReleaseGeometry) ROW(rtcIntersect1)
/* clang-format on */

struct embree_scene {
#define MEMBER(name)                                                                               \
    __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declarator                    \
                             */
    FUNCTIONS(MEMBER)
    RTCDevice device;
    RTCScene triangles;
    double scale; /* to a size of 1, as it works in float */
};

static bool find_function(void *library, const char *name, void *pointer) {
    void *found = dlsym(library, name);
    memcpy(pointer, &found, sizeof found);
    return found != NULL;
}

static bool add_triangles(const struct embree_scene *e, const scene *s) {
    const size_t count = s->facets.count;
    RTCGeometry mesh = e->rtcNewGeometry(e->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    if (!mesh)
        return false;
    float *corner = e->rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                               3 * sizeof(float), 3 * count);
    unsigned *index = e->rtcSetNewGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                                 3 * sizeof(unsigned), count);
    for (size_t k = 0; corner && index && k < 3 * count; k++) {
        index[k] = (unsigned)k;
        for (int a = 0; a < 3; a++)
            *corner++ = (float)(e->scale * coordinate(s->facets.item[k / 3].corner[k % 3], a));
    }
    e->rtcCommitGeometry(mesh);
    (void)e->rtcAttachGeometry(e->triangles, mesh);
    e->rtcReleaseGeometry(mesh);
    e->rtcSetSceneFlags(e->triangles, RTC_SCENE_FLAG_ROBUST);
    e->rtcCommitScene(e->triangles);
    return e->rtcGetDeviceError(e->device) == RTC_ERROR_NONE;
}

/* One thread builds its tree, so that a tie between two facets always ends alike. The library stays
 * loaded, since its threads' data would outlive it. */
struct embree_scene *embree_open(const scene *s) {
    void *library = dlopen(EMBREE_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    struct embree_scene *e = library ? calloc(1, sizeof *e) : NULL;
    if (!e)
        return NULL;
    e->scale = 1 / longest_side(s->box);
#define FOUND(name) find_function(library, #name, &e->name) &&
    if (FUNCTIONS(FOUND)(e->device = e->rtcNewDevice("threads=1")) &&
        (e->triangles = e->rtcNewScene(e->device)) && add_triangles(e, s))
        return e;
    embree_close(e);
    return NULL;
}

void embree_close(struct embree_scene *e) {
    if (e && e->triangles)
        e->rtcReleaseScene(e->triangles);
    if (e && e->device)
        e->rtcReleaseDevice(e->device);
    free(e);
}

int embree_first_facet(const struct embree_scene *e, const ray *r, double reach) {
    const point from = scaled_by(e->scale, r->from);
    struct RTCRayHit query = {.ray = {.org_x = (float)from.x,
                                      .org_y = (float)from.y,
                                      .org_z = (float)from.z,
                                      .dir_x = (float)r->along.x,
                                      .dir_y = (float)r->along.y,
                                      .dir_z = (float)r->along.z,
                                      .tfar = (float)(e->scale * reach),
                                      .mask = ~0U},
                              .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
#if RTC_VERSION_MAJOR == 3
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    e->rtcIntersect1(e->triangles, &context, &query);
#else
    e->rtcIntersect1(e->triangles, &query, NULL);
#endif
    return query.hit.geomID == RTC_INVALID_GEOMETRY_ID ? NOT_FOUND : (int)query.hit.primID;
}

#else

struct embree_scene *embree_open(const scene *s) {
    (void)s;
    return NULL;
}

void embree_close(struct embree_scene *e) {
    (void)e;
}

int embree_first_facet(const struct embree_scene *e, const ray *r, double reach) {
    (void)e, (void)r, (void)reach;
    return NOT_FOUND;
}

#endif
