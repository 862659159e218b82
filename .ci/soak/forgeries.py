"""Proves that each check can fail: every run doctors its own record in these ways, and the check must notice each."""

import copy

import checks


def taken_commands(record, via):
    """The stored events of the first unit's acknowledged commands."""
    events = [event for event in record.stored_commands() if event["id"] in record.taken]
    unit = next(event["unit"] for event in events if record.commands[event["id"]]["via"] == via)
    return [event for event in events if event["unit"] == unit]


def forget_a_stored_command(record):
    event = taken_commands(record, "http")[0]
    record.journal[event["unit"]].remove(event)


def change_a_stored_command(record):
    event = taken_commands(record, "http")[0]
    event.update(set={"ambient": -1}, inject=None, clear=None)


def apply_a_command_again(record):
    event = taken_commands(record, "http")[0]
    events = record.journal[event["unit"]]
    events.append({**event, "seq": len(events) + 1})


def drop_a_reply(record):
    command_id = taken_commands(record, "mqtt")[0]["id"]
    del record.taken[command_id]
    record.refusals.pop(command_id, None)


def swap_two_commands(record):
    first, second = taken_commands(record, "mqtt")[:2]
    first["id"], second["id"] = second["id"], first["id"]


def publish_another_event_under_one_seq(record):
    record.events.append({**record.events[0], "t": record.events[0]["t"] + 1e-6})


def drop_a_received_event(record):
    dropped = checks.key_of(taken_commands(record, "mqtt")[0])
    record.events = [event for event in record.events if checks.key_of(event) != dropped]


def publish_a_state_with_other_inputs(record):
    record.states.append({**record.states[-1], "ambient": -1})


def empty_a_state(record):
    record.emptied_states.append(record.states[0]["unit"])


def let_another_node_write(record):
    record.writes += [[0, 1_000_000, "one node"], [0, 1_000_000, "another node"]]


def abort_a_node(record):
    record.exit_codes.append(-6)


FORGERIES = [
    (forget_a_stored_command, checks.no_acknowledged_command_is_lost),
    (forget_a_stored_command, checks.no_published_event_is_lost_or_changed),
    (forget_a_stored_command, checks.no_seq_has_a_gap_in_the_journal),
    (change_a_stored_command, checks.no_command_is_changed),
    (apply_a_command_again, checks.no_command_is_applied_twice),
    (drop_a_reply, checks.every_command_that_the_broker_took_is_answered),
    (swap_two_commands, checks.commands_over_mqtt_are_applied_in_order),
    (publish_another_event_under_one_seq, checks.no_published_event_is_lost_or_changed),
    (drop_a_received_event, checks.every_stored_event_is_published),
    (drop_a_received_event, checks.no_seq_has_a_gap_as_it_arrives),
    (publish_a_state_with_other_inputs, checks.no_state_comes_from_a_second_copy_of_a_unit),
    (empty_a_state, checks.no_unit_is_said_to_be_removed),
    (let_another_node_write, checks.no_partition_is_written_by_two_nodes),
    (abort_a_node, checks.no_node_crashes),
]


def find_blind_checks(sound_record):
    """Yields a sentence for each check that passes a doctored record, or has none."""
    for check in set(checks.CHECKS) - {check for _, check in FORGERIES}:
        yield f"{check.__name__} has no forgery"
    for doctor, check in FORGERIES:
        forged = copy.deepcopy(sound_record)
        doctor(forged)
        if not any(check(forged)):
            yield f"{check.__name__} did not notice {doctor.__name__}"
