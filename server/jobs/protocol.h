/* What passes between the daemon and a worker process: frames on a socket, and a little shared
 * memory that the worker reads between iterations. Both ends are the same program. */
#pragma once

#include "host/support/list.h"

#include <stdatomic.h>
#include <stdint.h>

#define WORKER_COMMAND "internal-worker"

enum { NO_CARD = -1, CARD_ELSEWHERE = -2 };
typedef enum { CARD_FREE, CARD_BUSY, CARD_FAILING } card_state;

typedef struct {
    atomic_int threads_allowed; /* 0 cancels */
    atomic_bool solved;         /* and only writing its answer */
    int gpu_index;              /* of the card that is this worker's own, or one of the two below */
    atomic_int card_state;      /* for a worker whose card is elsewhere */
    /* From the worker of a card, with each answer. */
    bool used_card, card_failed;
    char card_failure[320];
} worker_control;

typedef enum {
    FRAME_BUNDLE,    /* to the worker; the value is whether the field is wanted */
    FRAME_EVENTS,    /* whole lines of NDJSON */
    FRAME_FIELD,     /* has a file with the packed field; comes just before the result */
    FRAME_HEADLINE,  /* JSON; comes with the field */
    FRAME_RESULT,    /* JSON; the value is whether it converged */
    FRAME_ERROR,     /* JSON; the value is its HTTP status */
    FRAME_HAND_OVER, /* the job is for a card, and the worker ends; the value is whether it sent
                        events */

    FRAME_ORDER, /* to an export's helper */
    FRAME_PIECE, /* of the job: asked for by the helper, and then given */
    FRAME_DONE,  /* the value is whether it went well, and if not, this holds the fault */
} frame_kind;

typedef struct {
    int32_t kind, value; /* that of a frame with a file is received as its descriptor */
    uint64_t length;
} frame_header;

/* Both block, and are false when the other end has gone. `payload` is overwritten. */
bool frame_send(int socket, frame_kind kind, int value, const void *payload, size_t length);
bool frame_receive(int socket, frame_header *header, byte_list *payload);
bool frame_send_file(int socket, frame_kind kind, int file);
