/* Stands for the function of a later QEMU, whose result has the opposite sense to that of 7.2. */
#include <stdbool.h>
#include <stdint.h>

__attribute__((visibility("default"))) bool page_check_range(uint64_t address, uint64_t size,
                                                             int access);

bool page_check_range(uint64_t address, uint64_t size, int access)
{
    (void)address;
    (void)size;
    (void)access;
    return true;
}
