/* Room on the disk of an SQLite store. A shared store is taken to have room. None of these is for
 * use inside a visit. */
#pragma once

#include "server/store/store.h"

/* Whether the disk can take `bytes` more. Its last part is kept for the results of the jobs that
 * were accepted, and the last of that is left alone. Where room is short, this first frees what it
 * can. */
typedef enum { ROOM_FOR_JOB, ROOM_FOR_RESULT } room_purpose;
bool store_has_room(store *s, size_t bytes, room_purpose purpose);

/* Others can fill the disk too, and to delete a job, or even to open the store, is to write. So a
 * file of ballast holds some room. If `f` tells of a full disk, this frees a part of it, and is
 * true: the write can then be tried again. */
bool drop_ballast(store *s, const fault *f);

/* After a large write to a disk that is nearly full: takes all its room now, before others can. */
void checkpoint_if_nearly_full(store *s);

/* A chore: gives the room of deleted jobs back to the disk, and takes on ballast. */
void tend_disk(store *s);
