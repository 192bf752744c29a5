/* The transport over MPI, and the only code that links to it. MPI ends the job on any fault. */
#include "ranks/module.h"

#include <limits.h>
#include <mpi.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

_Static_assert(sizeof(MPI_Request) <= sizeof(union rung_ticket), "a ticket holds a request");

static MPI_Request *request_of(union rung_ticket *ticket)
{
    return (MPI_Request *)ticket;
}

/* MPI counts in an int, so a larger message is one item of a type made for it. */
struct extent {
    int count;
    MPI_Datatype type;
};

static struct extent extent_of(size_t size)
{
    enum {
        BLOCK = 1 << 30
    };
    if (size <= INT_MAX)
        return (struct extent){(int)size, MPI_BYTE};
    MPI_Datatype parts[] = {MPI_DATATYPE_NULL, MPI_BYTE};
    MPI_Type_contiguous(BLOCK, MPI_BYTE, &parts[0]);
    const int counts[] = {(int)(size / BLOCK), (int)(size % BLOCK)};
    const MPI_Aint starts[] = {0, (MPI_Aint)(size - size % BLOCK)};
    struct extent whole = {1, MPI_DATATYPE_NULL};
    MPI_Type_create_struct(2, counts, starts, parts, &whole.type);
    MPI_Type_commit(&whole.type);
    MPI_Type_free(&parts[0]);
    return whole;
}

/* A transfer that is under way keeps its type. */
static void release(struct extent extent)
{
    if (extent.type != MPI_BYTE)
        MPI_Type_free(&extent.type);
}

static union rung_ticket start_send(struct rung_ranks *ranks, struct rung_envelope to,
                                    const void *bytes)
{
    (void)ranks;
    union rung_ticket ticket = {0};
    struct extent extent = extent_of(to.size);
    MPI_Isend(bytes, extent.count, extent.type, (int)to.rank, (int)to.tag, MPI_COMM_WORLD,
              request_of(&ticket));
    release(extent);
    return ticket; /* NOLINT(*MPI-Checker): is_done() completes it */
}

static bool probe(struct rung_ranks *ranks, struct rung_envelope *from)
{
    (void)ranks;
    int is_there = 0;
    MPI_Status status;
    MPI_Iprobe(from->rank == RUNG_ANY_RANK ? MPI_ANY_SOURCE : (int)from->rank, (int)from->tag,
               MPI_COMM_WORLD, &is_there, &status);
    if (!is_there)
        return false;
    MPI_Count size = 0;
    MPI_Get_elements_x(&status, MPI_BYTE, &size);
    from->rank = (uint32_t)status.MPI_SOURCE;
    from->size = (size_t)size;
    return true;
}

static union rung_ticket start_receive(struct rung_ranks *ranks, struct rung_envelope from,
                                       void *bytes)
{
    (void)ranks;
    union rung_ticket ticket = {0};
    struct extent extent = extent_of(from.size);
    MPI_Irecv(bytes, extent.count, extent.type, (int)from.rank, (int)from.tag, MPI_COMM_WORLD,
              request_of(&ticket));
    release(extent);
    return ticket; /* NOLINT(*MPI-Checker): is_done() completes it */
}

static bool is_done(struct rung_ranks *ranks, union rung_ticket *ticket)
{
    (void)ranks;
    int has_ended = 0;
    MPI_Test(request_of(ticket), &has_ended, MPI_STATUS_IGNORE);
    return has_ended;
}

static void abort_job(struct rung_ranks *ranks, const char *reason)
{
    (void)fprintf(stderr, "rung: %s (on rank %u)\n", reason, ranks->self);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static void leave(struct rung_ranks *ranks)
{
    (void)ranks;
    MPI_Finalize();
}

/* MPI's own threads inherit the mask, and must not take a signal that is meant for the caller. */
static bool start_mpi(void)
{
    sigset_t requests;
    sigset_t former;
    sigemptyset(&requests);
    sigaddset(&requests, SIGINT);
    sigaddset(&requests, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &requests, &former);
    int level = MPI_THREAD_SINGLE;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    pthread_sigmask(SIG_SETMASK, &former, NULL);
    return level >= MPI_THREAD_SERIALIZED;
}

static uint32_t ask(int (*question)(MPI_Comm, int *), MPI_Comm group)
{
    int answer = 0;
    question(group, &answer);
    return (uint32_t)answer;
}

const char *rung_mpi_join(const char *version, struct rung_ranks *ranks)
{
    if (strcmp(version, RUNG_VERSION) != 0)
        return "its module belongs to Rung " RUNG_VERSION;
    int has_started = 0;
    MPI_Initialized(&has_started);
    if (has_started)
        return "this process has started it before";
    if (!start_mpi())
        return "it does not allow threads";
    MPI_Comm host = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    *ranks = (struct rung_ranks){
        .self = ask(MPI_Comm_rank, MPI_COMM_WORLD),
        .count = ask(MPI_Comm_size, MPI_COMM_WORLD),
        .on_host = ask(MPI_Comm_size, host),
        .send = start_send,
        .probe = probe,
        .receive = start_receive,
        .is_done = is_done,
        .abort = abort_job,
        .leave = leave,
    };
    MPI_Comm_free(&host);
    return NULL;
}
