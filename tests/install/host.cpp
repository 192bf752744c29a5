// A C++ program that calls the installed library and reads a message's table.
#include <cstdio>
#include <rung/token.h>

int main()
{
    rung_error error{};
    rung_registry *registry = rung_registry_create(&error);
    rung_topology *topology = nullptr;
    if (registry && rung_registry_add_shipped(registry, &error) &&
        rung_registry_add_own(registry, &error))
        topology = rung_topology_load(registry, "three-units", nullptr, &error);
    const rung_message *message = rung_message_token();
    if (topology && message->fields[0].storage == RUNG_U64)
        std::printf("%s has %u field; %u units\n", message->name, message->field_count,
                    rung_topology_unit_count(topology));
    std::fputs(error.text, stderr);
    rung_topology_destroy(topology);
    rung_registry_destroy(registry);
}
