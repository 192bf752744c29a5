/*
 * The order that passes through the kernel. A call that can wake another thread leaves a mark under
 * a key, which the call that it wakes can work out too.
 */
#include "calls.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <rung/random.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/stat.h>
#include <sys/un.h>

/* Writers seldom share a lane, so they need no order among themselves. A reader follows them all.
 */
enum {
    LANES = 8,
    CLOSING = LANES,
};

enum kind {
    FILE_KEY = 1,
    COUNTER_KEY,
    SOCKET_KEY,
    SIGNAL_KEY,
    FUTEX_KEY,
};

union address {
    struct sockaddr any;
    struct sockaddr_in internet; /* IPv6 has its port in the same place */
    struct sockaddr_un local;
};

static uint64_t key_of(enum kind kind, uint64_t one, uint64_t other)
{
    return rung_mix(rung_mix(one * 8 + kind) + other);
}

static bool is_alone(const struct call *call)
{
    return call->guest->channel->thread_count == 1;
}

/* A port, or a hash of a path; 0 for no name. `address` is zero past its end. */
static uint64_t name_of(const union address *address)
{
    if (address->any.sa_family == AF_INET || address->any.sa_family == AF_INET6)
        return address->internet.sin_port;
    uint64_t name = 0;
    const char *path = address->local.sun_path;
    for (size_t i = 0;
         address->any.sa_family == AF_UNIX && i < sizeof address->local.sun_path && (path[i] || !i);
         i++)
        name = hash_of(name + (uint8_t)path[i]);
    return name;
}

static uint64_t name_of_end(int descriptor, bool of_peer)
{
    union address address;
    memset(&address, 0, sizeof address);
    socklen_t size = sizeof address;
    (void)(of_peer ? getpeername(descriptor, &address.any, &size)
                   : getsockname(descriptor, &address.any, &size));
    return name_of(&address);
}

/* Data goes by its sender's name and its receiver's. A datagram or a connection has no sender. */
static uint64_t key_of_socket(const struct call *call, int descriptor, uint64_t inode, bool writes)
{
    uint64_t own = name_of_end(descriptor, false), peer = name_of_end(descriptor, true);
    if (!own && !peer)
        return key_of(FILE_KEY, 0,
                      writes ? call->guest->channel->pairs[inode % RUNG_PAIR_SLOTS] : inode);
    int type = 0;
    getsockopt(descriptor, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type});
    uint64_t sender = writes ? own : peer;
    return key_of(SOCKET_KEY, type == SOCK_DGRAM ? 0 : sender, writes ? peer : own);
}

/* 0 for a file that carries no order. */
static uint64_t key_of_descriptor(const struct call *call, int descriptor, bool writes)
{
    struct stat status;
    if (is_alone(call) || fstat(descriptor, &status) != 0)
        return 0;
    if (S_ISFIFO(status.st_mode))
        return key_of(FILE_KEY, status.st_dev, status.st_ino);
    if (S_ISSOCK(status.st_mode))
        return key_of_socket(call, descriptor, status.st_ino, writes);
    /* Every eventfd has the same inode. */
    return status.st_mode & S_IFMT ? 0 : key_of(COUNTER_KEY, 0, (uint64_t)descriptor);
}

/* Of the socket that the call names, or 0. */
static uint64_t key_of_destination(const struct call *call)
{
    const struct call_rule *rule = call->rule;
    uint64_t given[2] = {0}; /* an address and its size, as a struct msghdr begins */
    if (rule->address)
        memcpy(given, &call->arguments[rule->address - 1], sizeof given);
    else if (rule->message)
        call_read(call, call->arguments[rule->message - 1], given, sizeof given);
    union address address;
    memset(&address, 0, sizeof address);
    size_t size = rung_earlier((socklen_t)given[1], sizeof address);
    return call_read(call, given[0], &address, size) ? key_of(SOCKET_KEY, 0, name_of(&address)) : 0;
}

void wakers_note_write(struct call *call)
{
    uint64_t key = key_of_destination(call);
    if (!key)
        key = key_of_descriptor(call, (int)call->arguments[call->rule->sink - 1], true);
    if (key)
        order_succeed(call->guest, call->guest->channel->marks, key + call->thread->number % LANES,
                      call->thread);
}

void wakers_note_descriptor(struct call *call, int descriptor)
{
    order_mark(call->guest->channel->marks, key_of_descriptor(call, descriptor, true),
               call->thread);
}

/* An exit closes a pipe with no call, so its end follows all that the writers have done. */
static void follow_writers(struct call *call, int descriptor, bool has_ended)
{
    uint64_t key = key_of_descriptor(call, descriptor, false);
    for (unsigned lane = 0; key && lane < (has_ended ? CLOSING + 1 : LANES); lane++)
        order_follow(call->guest, call->guest->channel->marks, key + lane, call->thread,
                     has_ended && lane < LANES);
}

void wakers_follow_read(struct call *call, int64_t result)
{
    if (result >= 0)
        follow_writers(call, (int)call->arguments[call->rule->source - 1], result == 0);
}

int64_t serve_close(struct call *call)
{
    int descriptor = (int)call->arguments[0];
    uint64_t key = key_of_descriptor(call, descriptor, true);
    if (key && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY)
        order_mark(call->guest->channel->marks, key + CLOSING, call->thread);
    timers_forget_descriptor(call->guest, descriptor);
    return call_run(call);
}

/* Nagle's rule holds data back by the host's clock, while the simulation's would race ahead. */
static void send_at_once(int descriptor)
{
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
}

int64_t serve_socket(struct call *call)
{
    int64_t descriptor = call_run(call);
    if (descriptor >= 0)
        send_at_once((int)descriptor);
    return descriptor;
}

int64_t serve_socketpair(struct call *call)
{
    int64_t result = call_run(call);
    int ends[2];
    struct stat one, other;
    if (result == 0 && call_read(call, call->arguments[3], ends, sizeof ends) &&
        fstat(ends[0], &one) == 0 && fstat(ends[1], &other) == 0) {
        call->guest->channel->pairs[one.st_ino % RUNG_PAIR_SLOTS] = (uint32_t)other.st_ino;
        call->guest->channel->pairs[other.st_ino % RUNG_PAIR_SLOTS] = (uint32_t)one.st_ino;
    }
    return result;
}

void wakers_conclude_poll(struct call *call, int64_t result)
{
    struct pollfd entry;
    for (uint32_t i = 0;
         result > 0 && i < (uint32_t)call->arguments[1] &&
         call_read(call, call->arguments[0] + i * sizeof entry, &entry, sizeof entry);
         i++) {
        if (entry.revents & ~POLLOUT)
            follow_writers(call, entry.fd, entry.revents & (POLLHUP | POLLRDHUP));
    }
}

void wakers_conclude_select(struct call *call, int64_t result)
{
    uint64_t word = 0;
    for (int first = 0;
         result > 0 && first < (int)call->arguments[0] &&
         call_read(call, call->arguments[1] + (uint64_t)first / 8, &word, sizeof word);
         first += 64) {
        for (; word; word &= word - 1)
            follow_writers(call, first + __builtin_ctzll(word), false);
    }
}

/* The struct is packed on x86-64 alone. */
static bool read_epoll_event(const struct call *call, uint64_t list, uint64_t index,
                             struct epoll_event *event)
{
    uint64_t size = call->guest->architecture == RUNG_X86_64 ? 12 : 16, data = 0;
    uint32_t events = 0;
    bool done = call_read(call, list + index * size, &events, sizeof events) &&
                call_read(call, list + (index + 1) * size - sizeof data, &data, sizeof data);
    *event = (struct epoll_event){events, {.u64 = data}};
    return done;
}

static _Atomic int32_t *watch_of(const struct call *call, struct epoll_event event)
{
    return &call->guest->watched[key_of(COUNTER_KEY, (uint32_t)call->arguments[0], event.data.u64) %
                                 WATCH_SLOTS];
}

int64_t serve_epoll_ctl(struct call *call)
{
    struct epoll_event event;
    if (read_epoll_event(call, call->arguments[3], 0, &event))
        *watch_of(call, event) = (int32_t)call->arguments[2];
    return call_run(call);
}

void wakers_conclude_epoll(struct call *call, int64_t result)
{
    struct epoll_event event;
    for (int64_t i = 0;
         i < result && read_epoll_event(call, call->arguments[1], (uint64_t)i, &event); i++) {
        if (event.events & ~(uint32_t)EPOLLOUT)
            follow_writers(call, *watch_of(call, event), event.events & (EPOLLHUP | EPOLLRDHUP));
    }
}

/* All groups of processes have the key of process 0. */
void wakers_note_signal(struct call *call, int32_t process)
{
    uint64_t key = key_of(SIGNAL_KEY, 0, process > 0 ? (uint64_t)process : 0);
    order_mark(call->guest->channel->marks, key, call->thread);
}

int64_t serve_kill(struct call *call)
{
    wakers_note_signal(call, (int32_t)call->arguments[0]);
    return call_run(call);
}

void wakers_conclude_signal(struct call *call, int64_t result)
{
    _Atomic uint64_t *marks = call->guest->channel->marks;
    if (result <= 0)
        return;
    order_follow(call->guest, marks, key_of(SIGNAL_KEY, 0, (uint64_t)getpid()), call->thread,
                 false);
    order_follow(call->guest, marks, key_of(SIGNAL_KEY, 0, 0), call->thread, false);
}

/* Processes that share a futex are taken to have it at one address, as after a fork. */
void wakers_note_futex(struct call *call, uint64_t futex, bool is_private)
{
    order_mark(is_private ? call->guest->marks : call->guest->channel->marks,
               key_of(FUTEX_KEY, 0, futex), call->thread);
}

void wakers_note_wake(struct call *call)
{
    int flags = (int)call->arguments[1];
    wakers_note_futex(call, call->arguments[0], flags & FUTEX_PRIVATE_FLAG);
    if ((flags & FUTEX_CMD_MASK) == FUTEX_WAKE_OP)
        wakers_note_futex(call, call->arguments[4], flags & FUTEX_PRIVATE_FLAG);
}

void wakers_conclude_futex(struct call *call, int64_t result)
{
    int flags = (int)call->arguments[1];
    uint64_t key = key_of(FUTEX_KEY, 0, call->arguments[0]);
    if (result != 0 || !futex_may_sleep(call))
        return;
    order_follow(call->guest, call->guest->marks, key, call->thread, false);
    if (!(flags & FUTEX_PRIVATE_FLAG))
        order_follow(call->guest, call->guest->channel->marks, key, call->thread, false);
}
