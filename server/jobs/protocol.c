#include "server/jobs/protocol.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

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

typedef union {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof(int))];
} file_message;

bool frame_send_file(int socket, frame_kind kind, int file) {
    frame_header header = {kind, -1, 0};
    file_message rights = {.room = {0}};
    rights.header.cmsg_len = CMSG_LEN(sizeof file);
    rights.header.cmsg_level = SOL_SOCKET;
    rights.header.cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(&rights.header), &file, sizeof file);
    const struct msghdr message = {.msg_iov = &(struct iovec){&header, sizeof header},
                                   .msg_iovlen = 1,
                                   .msg_control = &rights,
                                   .msg_controllen = sizeof rights};
    return TEMP_FAILURE_RETRY(sendmsg(socket, &message, MSG_NOSIGNAL)) == sizeof header;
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

static bool receive_header(int socket, frame_header *header) {
    file_message rights;
    struct msghdr message = {.msg_iov = &(struct iovec){header, sizeof *header},
                             .msg_iovlen = 1,
                             .msg_control = &rights,
                             .msg_controllen = sizeof rights};
    const ssize_t got = TEMP_FAILURE_RETRY(recvmsg(socket, &message, MSG_CMSG_CLOEXEC));
    if (got <= 0 || !receive_all(socket, (char *)header + got, sizeof *header - (size_t)got))
        return false;
    if (CMSG_FIRSTHDR(&message))
        memcpy(&header->value, CMSG_DATA(&rights.header), sizeof(int));
    return !(message.msg_flags & MSG_CTRUNC);
}

bool frame_receive(int socket, frame_header *header, byte_list *payload) {
    payload->count = 0;
    if (!receive_header(socket, header) || header->length >= PTRDIFF_MAX ||
        !LIST_RESERVE(payload, header->length + 1) ||
        !receive_all(socket, payload->item, header->length))
        return false;
    payload->count = header->length;
    payload->item[payload->count] = '\0';
    return true;
}
