/*
 * Every rank loads the whole netlist, since a unit's init may ask about any part of it, but looks
 * at little of it afterwards. Mapped from a file, it needs memory only while it is being read.
 */
#include "topology/netlist.h"

#include <fcntl.h>
#include <rung/internal/host.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    WORTHWHILE_BYTES = 1 << 20,
    /* Linux may cache what one call writes as one large page, and then maps all of it or none. */
    PIECE_BYTES = 64 << 10
};

static int open_scratch_file(void)
{
    const char *folder = getenv("TMPDIR");
    return open(folder && *folder ? folder : "/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
}

static bool write_all(int file, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written =
            write(file, (const char *)bytes + done, rung_earlier(size - done, PIECE_BYTES));
        if (written <= 0)
            return false;
        done += (size_t)written;
    }
    return true;
}

static void *swap_array(void *array, char **mapped, size_t size)
{
    free(array);
    *mapped += size;
    return *mapped - size;
}

bool rung_topology_page_out(struct rung_topology *topology)
{
    size_t ports = rung_netlist_port_count(topology);
    if (topology->paged_bytes || ports == 0)
        return false;
    struct rung_netlist_port last = topology->ports[ports - 1];
    size_t unit_bytes = topology->unit_count * sizeof *topology->units;
    size_t port_bytes = ports * sizeof *topology->ports;
    size_t wire_bytes = ((size_t)last.first + last.count) * sizeof *topology->wires;
    size_t link_bytes = topology->link_count * sizeof *topology->links;
    size_t bytes = unit_bytes + port_bytes + wire_bytes + link_bytes;
    int file = bytes < WORTHWHILE_BYTES ? -1 : open_scratch_file();
    if (file < 0)
        return false;
    bool is_written = write_all(file, topology->units, unit_bytes) &&
                      write_all(file, topology->ports, port_bytes) &&
                      write_all(file, topology->wires, wire_bytes) &&
                      write_all(file, topology->links, link_bytes);
    char *mapped = is_written ? mmap(NULL, bytes, PROT_READ, MAP_SHARED, file, 0) : MAP_FAILED;
    (void)close(file);
    if (mapped == MAP_FAILED)
        return false;
    topology->paged_bytes = bytes;
    topology->units = swap_array(topology->units, &mapped, unit_bytes);
    topology->ports = swap_array(topology->ports, &mapped, port_bytes);
    topology->wires = swap_array(topology->wires, &mapped, wire_bytes);
    topology->links = swap_array(topology->links, &mapped, link_bytes);
    return true;
}

void rung_netlist_let_go(const struct rung_topology *topology)
{
    if (topology->paged_bytes)
        (void)madvise(topology->units, topology->paged_bytes, MADV_DONTNEED);
}

void rung_netlist_free_arrays(struct rung_topology *topology)
{
    if (topology->paged_bytes) {
        (void)munmap(topology->units, topology->paged_bytes);
        return;
    }
    free(topology->units);
    free(topology->ports);
    free(topology->wires);
    free(topology->links);
}
