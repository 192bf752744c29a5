/* The targets for files of packets, flows, sizes and memory requests. */
#include "flows/flows.h"
#include "memory/trace.h"
#include "target.h"

#include <zlib.h>

static void take_all(seed_taker *take, const struct bytes *seeds, size_t count)
{
    for (size_t i = 0; i < count; i++)
        take(&seeds[i]);
}

/* Packing is optional, so the readers are reached without it. This seed is for our own gzip.c. */
static void take_packed(seed_taker *take, struct bytes seed)
{
    gzFile file = gzopen(HERE "seed", "wb0");
    require(file && gzfwrite(seed.start, seed.size, 1, file) == 1 && gzclose(file) == Z_OK,
            "cannot pack a seed");
    take_file(take, HERE "seed");
}

/* Alone, the reader turns most inputs away sooner than a simulation can be made. */
static bool read_flows(struct rung_error *error)
{
    struct rung_flows *flows = rung_flows_open(INPUT_FILE, (struct rung_network){4, 1e9}, error);
    enum rung_read status = flows ? RUNG_READ_OK : RUNG_READ_FAILED;
    for (struct rung_flow flow; status == RUNG_READ_OK;)
        status = rung_flows_next(flows, &flow, error);
    rung_flows_close(flows);
    return status == RUNG_READ_END;
}

#define FOUR_HOSTS                                                                               \
    "include: modules/traffic.yaml\n"                                                            \
    "units: {'host[n < 4]': {type: endpoint, packet_bytes: 64}, hub: {type: net.switch}}\n"      \
    "links: ['host[n].port <-> hub.down[n]', {link: 'host[n].control <-> coordinator.node[n]', " \
    "width: 2}]\n"                                                                               \
    "params: {nodes: 4, endpoint_type: net.host, mtu: 256, "

static bool accepts_flows(struct bytes input, struct rung_error *error)
{
    static struct rung_topology *topology;
    write_input(input);
    return read_flows(error) &&
           run_on_input(&topology, FOUR_HOSTS "replay: " INPUT_FILE "}", error);
}

static void make_flows(seed_taker *take)
{
    static const struct bytes seeds[] = {
        LITERAL("cycle,source,destination,bytes\n0,1,2,64\n9,3,0,1.5e3\n# late\n5,2,2,1\n"),
        LITERAL("\ufeffA title\r\n\r\n\"Size\";dst;src;note;cycles\r\n\" 8 "
                "\";0;1;\"a\"\"\";2.0\r\n;;\r\n"),
        LITERAL("1 0 1 300\r2 1 0 \u00a08\r"),
        LITERAL("\xff\xfe"
                "0\0,\0"
                "1\0,\0"
                "2\0,\0"
                "8\0\r\0\n\0#\0 \0\x3d\xd8\0\xde"),
        LITERAL("2\n0 1 3 100 2000 0.00000001\n2 3 3 100 640 2e-8\nskipped\n"),
        LITERAL("Nodes 4\nConnections 4\nTriggers 3\nFailures 0\n"
                "0->1 id 1 start 1500.5 size 300 send_done_trigger 1 recv_done_trigger 2\n"
                "2->3 trigger 1 size 64 prio 1 send_done_trigger 2\n"
                "3->0 trigger 2 size 1 recv_done_trigger 3\n1->0 trigger 3 size 9\n"
                "trigger id 1 oneshot\ntrigger id 2 barrier count 2\ntrigger id 3 multishot\n"),
        /* netrace: the header, its notes, a packet, and one that waits for it. */
        LITERAL("UTJH\0\0\x80\x3f"
                "a name that takes thirty bytes"
                "\4\0" EIGHT_ZEROS "\2\0\0\0\0\0\0\0"
                "\1\0\0\0"
                "\0\0\0\0" EIGHT_ZEROS "n" EIGHT_ZEROS "\1\0\0\0"
                "\0\0\0\0"
                "\1\0\1\0\1"
                "\2\0\0\0" EIGHT_ZEROS "\2\0\0\0"
                "\0\0\0\0"
                "\2\1\0\0\0"),
    };
    take_all(take, seeds, LENGTH(seeds));
    take_packed(take, seeds[0]);
}

const struct target flows_target = {"flows", accepts_flows, make_flows,
                                    "cycle source destination bytes src dst size , ; | \t \" # \r "
                                    "\n \u00a0 ``` -> Nodes Connections Triggers "
                                    "Failures failure start trigger send_done_trigger "
                                    "recv_done_trigger id prio count oneshot multishot barrier"};

static bool accepts_sizes(struct bytes input, struct rung_error *error)
{
    static struct rung_topology *topology;
    write_input(input);
    return run_on_input(&topology, FOUR_HOSTS "flow_sizes: " INPUT_FILE "}", error);
}

static void make_sizes(seed_taker *take)
{
    static const struct bytes seeds[] = {
        LITERAL("0 0\n10 0.25 # small\n1.5e2 .5\n400 1\n"),
        LITERAL("20.5\n1 1 0\n40 1 100\n"),
        LITERAL("\"8\";\"50\"\r\n16;100\r\n"),
        LITERAL("64,1"),
    };
    take_all(take, seeds, LENGTH(seeds));
}

const struct target sizes_target = {"sizes", accepts_sizes, make_sizes,
                                    ", ; \t \" # \r \n \u00a0 % 100 99.9 .5"};

static bool read_requests(struct rung_error *error)
{
    struct rung_input *input = rung_input_open(INPUT_FILE, error);
    struct rung_memory_trace trace = {0};
    enum rung_read status = input ? RUNG_READ_OK : RUNG_READ_FAILED;
    for (struct rung_traced_request request; status == RUNG_READ_OK;)
        status = rung_memory_trace_next(&trace, input, &request, error);
    rung_input_close(input);
    return status == RUNG_READ_END;
}

static bool accepts_requests(struct bytes input, struct rung_error *error)
{
    static struct rung_topology *topology;
    write_input(input);
    return read_requests(error) &&
           run_on_input(&topology, "include: dram.yaml\nparams: {trace: " INPUT_FILE "}", error);
}

static void make_requests(seed_taker *take)
{
    static const struct bytes seeds[] = {
        LITERAL("0x2000D5C0 READ 3\n# a remark\n40 P_MEM_WR 1e2\n"),
        LITERAL("0x40 R\r\n0xffc0\tw\r\n"),
        LITERAL("LD 0x40\nST 128\n"),
        LITERAL("3 536925632 1024\n0 0x80\n"),
        LITERAL("\0004\0"
                "0\0 \0R\0\n"),
    };
    take_all(take, seeds, LENGTH(seeds));
}

const struct target memory_target = {"memory", accepts_requests, make_requests,
                                     "READ WRITE R W LD ST IFETCH BOFF 0x ffc0 # \t \r \n \u00a0"};
