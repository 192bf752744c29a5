#include "checkpoint/identity.h"

#include <link.h>
#include <string.h>
#include <xxhash.h>

/* The program or shared library that holds an address. */
struct object {
    uintptr_t address;
    uint64_t hash;
};

typedef ElfW(Phdr) elf_segment;
typedef ElfW(Nhdr) elf_note;

static const unsigned char *start_of(const struct dl_phdr_info *info, const elf_segment *segment)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers */
    return (const unsigned char *)(info->dlpi_addr + segment->p_vaddr);
}

static size_t padded(size_t size, const elf_segment *segment)
{
    size_t alignment = segment->p_align == 8 ? 8 : 4;
    return (size + alignment - 1) / alignment * alignment;
}

static bool hash_build_id(const struct dl_phdr_info *info, const elf_segment *segment,
                          uint64_t *hash)
{
    struct rung_slice notes = {start_of(info, segment), segment->p_filesz, false};
    while (notes.size >= sizeof(elf_note)) {
        elf_note note;
        memcpy(&note, rung_get_bytes(&notes, sizeof note), sizeof note);
        size_t name_size = padded(sizeof note + note.n_namesz, segment) - sizeof note;
        const void *name = rung_get_bytes(&notes, name_size);
        const void *id = rung_get_bytes(&notes, padded(note.n_descsz, segment));
        if (id && note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof ELF_NOTE_GNU &&
            memcmp(name, ELF_NOTE_GNU, sizeof ELF_NOTE_GNU) == 0) {
            *hash = XXH3_64bits(id, note.n_descsz);
            return true;
        }
    }
    return false;
}

/* The linker's build id or, without one, all that is mapped read-only. */
static uint64_t hash_object(const struct dl_phdr_info *info)
{
    const elf_segment *end = info->dlpi_phdr + info->dlpi_phnum;
    uint64_t hash = 0;
    for (const elf_segment *segment = info->dlpi_phdr; segment < end; segment++) {
        if (segment->p_type == PT_NOTE && hash_build_id(info, segment, &hash))
            return hash;
    }
    for (const elf_segment *segment = info->dlpi_phdr; segment < end; segment++) {
        if (segment->p_type == PT_LOAD && (segment->p_flags & (PF_R | PF_W)) == PF_R)
            hash = XXH3_64bits_withSeed(start_of(info, segment), segment->p_filesz, hash);
    }
    return hash;
}

static int visit_object(struct dl_phdr_info *info, size_t size, void *context)
{
    (void)size;
    struct object *object = context;
    for (size_t i = 0; i < info->dlpi_phnum; i++) {
        const elf_segment *segment = &info->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            object->address - (uintptr_t)start_of(info, segment) < segment->p_memsz) {
            object->hash = hash_object(info);
            return 1;
        }
    }
    return 0;
}

static uint64_t hash_code_at(uintptr_t address)
{
    struct object object = {.address = address};
    dl_iterate_phdr(visit_object, &object);
    return object.hash;
}

static uint64_t hash_kernel(void)
{
    return hash_code_at((uintptr_t)visit_object);
}

static uint64_t hash_member(uint64_t hash, const char *name, uint32_t kind, uint32_t place)
{
    const uint32_t numbers[] = {kind, place};
    return XXH3_64bits_withSeed(name, strlen(name),
                                XXH3_64bits_withSeed(numbers, sizeof numbers, hash));
}

static uint64_t hash_message(uint64_t hash, const struct rung_message *message)
{
    hash = hash_member(hash, message->name, message->field_count, message->size);
    for (uint32_t i = 0; i < message->field_count; i++) {
        const struct rung_message_field *field = &message->fields[i];
        hash = hash_member(hash, field->name, field->storage, field->offset);
    }
    return hash;
}

static uint64_t hash_table(const struct rung_type *type)
{
    uint64_t hash = hash_member(0, type->name, type->alignment, type->size);
    for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
        hash = hash_member(hash, row->name, row->kind, row->offset);
        hash = hash_member(hash, "", row->storage, row->size);
        if (row->message)
            hash = hash_message(hash, row->message());
    }
    return hash;
}

static uint64_t hash_extension(const struct rung_extension *extension)
{
    return hash_member(hash_code_at((uintptr_t)extension), extension->kind, 0, 0);
}

void rung_identity_write(struct rung_buffer *buffer, const struct rung_topology *topology)
{
    rung_put_text(buffer, rung_version());
    rung_put_number(buffer, hash_kernel());
    for (uint32_t i = 0; i < topology->type_count; i++) {
        rung_put_number(buffer, hash_table(topology->types[i].type));
        rung_put_number(buffer, hash_code_at((uintptr_t)topology->types[i].type->run));
    }
    const struct rung_registry *registry = rung_topology_registry(topology);
    for (size_t i = 0; rung_registry_extension_at(registry, i); i++) {
        const struct rung_extension *extension = rung_registry_extension_at(registry, i);
        rung_put_text(buffer, extension->name);
        rung_put_number(buffer, hash_extension(extension));
    }
}

static bool has_extension(const struct rung_registry *registry, const char *name, uint64_t hash)
{
    for (size_t i = 0; rung_registry_extension_at(registry, i); i++) {
        const struct rung_extension *extension = rung_registry_extension_at(registry, i);
        if (strcmp(extension->name, name) == 0 && hash_extension(extension) == hash)
            return true;
    }
    return false;
}

static bool extensions_match(struct rung_slice saved, const struct rung_registry *registry,
                             struct rung_error *change)
{
    while (saved.size) {
        const char *name = rung_get_text(&saved);
        if (!has_extension(registry, name, rung_get_number(&saved)))
            return rung_error_set(change, RUNG_ERROR_INPUT,
                                  "the code of the extension '%s' has changed", name);
    }
    return true;
}

bool rung_identity_matches(struct rung_slice saved, const struct rung_topology *topology,
                           struct rung_error *change)
{
    const char *version = rung_get_text(&saved);
    if (rung_get_number(&saved) != hash_kernel())
        return rung_error_set(change, RUNG_ERROR_INPUT, "another build of Rung %s wrote it",
                              version);
    for (uint32_t i = 0; i < topology->type_count; i++) {
        const struct rung_type *type = topology->types[i].type;
        if (rung_get_number(&saved) != hash_table(type))
            return rung_error_set(change, RUNG_ERROR_INPUT, "the layout of '%s' has changed",
                                  type->name);
        if (rung_get_number(&saved) != hash_code_at((uintptr_t)type->run))
            return rung_error_set(change, RUNG_ERROR_INPUT, "the code of '%s' has changed",
                                  type->name);
    }
    return extensions_match(saved, rung_topology_registry(topology), change);
}
