#include "values.h"

#include "common/number.h"

#include <math.h>
#include <string.h>

enum {
    ITEMS_SHOWN_MAX = 12
};

static struct member member_at(json_t *object, void *place)
{
    return (struct member){json_object_iter_key(place), json_object_iter_value(place), object};
}

struct member first_member(json_t *object)
{
    return member_at(object, json_object_iter(object));
}

struct member next_member(struct member member)
{
    void *place = json_object_key_to_iter(member.key);
    return member_at(member.object, json_object_iter_next(member.object, place));
}

double number_at(const json_t *object, const char *key)
{
    return result_number(json_object_get(object, key));
}

const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double statistic_value(const json_t *statistic)
{
    if (!json_is_object(statistic))
        return result_number(statistic);
    return number_at(statistic, "count") > 0 ? number_at(statistic, "mean") : NAN;
}

static const char *container_in_words(struct scratch *scratch, json_t *container)
{
    size_t count = json_array_size(container) + json_object_size(container);
    if (count > ITEMS_SHOWN_MAX)
        return scratch_text(scratch, "%s", format_counted(count, "item").text);
    const char *words = "";
    struct member member = first_member(container);
    for (size_t i = 0; i < count; i++) {
        json_t *item = member.key ? member.value : json_array_get(container, i);
        bool is_nested = json_is_object(item) || json_is_array(item);
        words =
            scratch_text(scratch, "%s%s%s%s%s%.300s%s", words, i ? ", " : "",
                         member.key ? member.key : "", member.key ? " " : "", is_nested ? "(" : "",
                         value_in_words(scratch, item), is_nested ? ")" : "");
        member = member.key ? next_member(member) : member;
    }
    return words;
}

const char *value_in_words(struct scratch *scratch, json_t *value)
{
    uint64_t large;
    if (!value || json_is_null(value))
        return "–";
    if (json_is_string(value) && result_whole(value, &large) && large > INT64_MAX)
        return scratch_text(scratch, "%s", format_count(large).text);
    if (json_is_string(value))
        return json_string_value(value);
    if (json_is_boolean(value))
        return json_is_true(value) ? "true" : "false";
    if (json_is_integer(value) && json_integer_value(value) >= 0)
        return scratch_text(scratch, "%s", format_count((uint64_t)json_integer_value(value)).text);
    if (json_is_number(value))
        return scratch_text(scratch, "%.12g", json_number_value(value));
    return container_in_words(scratch, value);
}
