#include "server/jobs/protocol.h"

#include <errno.h>
#include <sys/socket.h>

bool frame_send(int socket, frame_kind kind, int value, const void *payload, size_t length) {
    frame_header header = {kind, value, length};
    struct iovec parts[] = {{&header, sizeof header}, {(void *)payload, length}};
    while (parts[0].iov_len + parts[1].iov_len > 0) {
        ssize_t sent =
            sendmsg(socket, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        for (int k = 0; k < 2 && sent > 0; k++) {
            size_t taken = (size_t)sent < parts[k].iov_len ? (size_t)sent : parts[k].iov_len;
            parts[k].iov_base = (char *)parts[k].iov_base + taken;
            parts[k].iov_len -= taken;
            sent -= (ssize_t)taken;
        }
    }
    return true;
}

static bool receive_all(int socket, void *into, size_t length) {
    for (char *at = into; length > 0;) {
        ssize_t got = recv(socket, at, length, 0);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        at += got > 0 ? got : 0;
        length -= got > 0 ? (size_t)got : 0;
    }
    return true;
}

bool frame_receive(int socket, frame_header *header, byte_list *payload) {
    payload->count = 0;
    if (!receive_all(socket, header, sizeof *header) || header->length >= PTRDIFF_MAX ||
        !LIST_RESERVE(payload, header->length + 1) ||
        !receive_all(socket, payload->item, header->length))
        return false;
    payload->count = header->length;
    payload->item[payload->count] = '\0';
    return true;
}
