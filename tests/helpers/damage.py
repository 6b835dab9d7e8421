"""Random damage to one field of a message."""

import math


def other(value, chance):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return chance.choice([0, value + 1, max(value - 1, 0), chance.randrange(40), 2**31 - 1, 2**32 - 1])
    if isinstance(value, float):
        return chance.choice([0, -1, value * 2, 1e38, math.inf, math.nan])
    if isinstance(value, str):
        return other(value.encode(), chance).decode(errors="replace")
    place = chance.randrange(len(value) + 1)
    return value[:place] + bytes([chance.choice([0, 1, 7, 255])] * chance.choice([0, 1, 1, 4])) + value[place + 1 :]


def damage(message, chance):
    fields = [field for field, _ in message.ListFields()] * 3 + list(message.DESCRIPTOR.fields)
    field = chance.choice([field for field in fields if field.name != "lane"])
    value = getattr(message, field.name)
    if not field.is_repeated:
        damage(value, chance) if field.message_type else setattr(message, field.name, other(value, chance))
    elif field.message_type and field.message_type.GetOptions().map_entry:
        entry = field.message_type._concrete_class()
        new = other(entry.key, chance) if isinstance(entry.key, str) else chance.randrange(40)
        value[chance.choice([*value, new])] = other(entry.value, chance)
    elif value:
        place, how = chance.randrange(len(value)), chance.randrange(5)
        if how == 0:
            del value[place]
        elif how == 1:
            value.append(value[place])
        elif field.message_type:
            damage(value[place], chance)
        else:
            value[place] = other(value[place], chance)
