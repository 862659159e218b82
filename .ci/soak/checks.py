"""What must hold of a record. Each check yields a sentence for each breach."""

from collections import Counter

# The twin exits with this if it cannot open its store, or if the cluster has removed it. Anything else is a crash.
ORDERLY_EXIT_CODE = 2


def key_of(event):
    return event["unit"], event["seq"]


def contains(whole, part):
    """An event may spell out defaults that its command left unsaid."""
    if isinstance(part, dict):
        return isinstance(whole, dict) and all(contains(whole.get(key), value) for key, value in part.items())
    return whole == part


def no_acknowledged_command_is_lost(record):
    stored = {event["id"] for event in record.stored_commands()}
    for command_id in record.taken.keys() - stored:
        yield f"{command_id} was answered ok, and is not in the journal"


def no_command_is_changed(record):
    for event in record.stored_commands():
        sent = record.commands.get(event["id"])
        if sent is None or sent["unit"] != event["unit"] or not contains(event, sent["body"]):
            yield f"{sent} was stored as {event}"


def no_command_is_applied_twice(record):
    for command_id, count in Counter(event["id"] for event in record.stored_commands()).items():
        if count > 1:
            yield f"{command_id} was applied {count} times"


def every_command_that_the_broker_took_is_answered(record):
    for command_id, sent in record.commands.items():
        if sent["via"] == "mqtt" and command_id not in record.taken and command_id not in record.refusals:
            yield f"{command_id} has no reply"


def commands_over_mqtt_are_applied_in_order(record):
    latest = {}
    for event in record.stored_commands():
        sent = record.commands.get(event["id"])
        if sent and sent["via"] == "mqtt":
            if sent["at"] < latest.get(event["unit"], 0):
                yield f"{event['id']} was applied after a later command"
            latest[event["unit"]] = sent["at"]


def no_published_event_is_lost_or_changed(record):
    stored = {key_of(event): event for event in record.stored_events()}
    for event in record.events:
        if stored.get(key_of(event)) != event:
            yield f"{event} was published, and the journal has {stored.get(key_of(event))}"


def every_stored_event_is_published(record):
    received = {key_of(event) for event in record.events}
    for event in record.stored_events():
        if key_of(event) not in received:
            yield f"{event} never reached the subscriber"


def no_seq_has_a_gap_in_the_journal(record):
    for unit, events in record.journal.items():
        if [event["seq"] for event in events] != list(range(1, len(events) + 1)):
            yield f"the events of {unit} are not numbered 1 to {len(events)}"


def no_seq_has_a_gap_as_it_arrives(record):
    highest = Counter()
    for unit, seq in map(key_of, record.events):
        if seq > highest[unit] + 1:
            yield f"{unit} went from {highest[unit]} to {seq}"
        highest[unit] = max(highest[unit], seq)


def no_state_comes_from_a_second_copy_of_a_unit(record):
    """A copy on another node would take other commands, so its inputs would not be those that the journal gives."""
    ambients = {}
    for events in record.journal.values():
        ambient = 25
        for event in events:
            ambient = event.get("set", {}).get("ambient", ambient)
            ambients[key_of(event)] = ambient
    for state in record.states:
        if state["seq"] > 0 and ambients.get(key_of(state)) != state["ambient"]:
            yield f"{state} was published, and the journal gives an ambient of {ambients.get(key_of(state))}"


def no_unit_is_said_to_be_removed(record):
    """An empty state says that. The service's own probe is one too, but of no unit."""
    for unit in record.journal.keys() & record.emptied_states:
        yield f"the state of {unit} was emptied"


def no_partition_is_written_by_two_nodes(record):
    """Another node may write only after it has raised the epoch, and the former one never again under the old epoch."""
    owners = {}
    for partition, epoch, writer in record.writes:
        owner_epoch, owner = owners.get(partition, (0, None))
        if epoch > owner_epoch:
            owners[partition] = (epoch, writer)
        elif (epoch, writer) != (owner_epoch, owner):
            yield f"{writer} wrote partition {partition} in epoch {epoch}, while {owner} had epoch {owner_epoch}"


def no_node_crashes(record):
    for code in record.exit_codes:
        if code != ORDERLY_EXIT_CODE:
            yield f"a node ended with {code}"


CHECKS = [
    no_acknowledged_command_is_lost,
    no_command_is_changed,
    no_command_is_applied_twice,
    every_command_that_the_broker_took_is_answered,
    commands_over_mqtt_are_applied_in_order,
    no_published_event_is_lost_or_changed,
    every_stored_event_is_published,
    no_seq_has_a_gap_in_the_journal,
    no_seq_has_a_gap_as_it_arrives,
    no_state_comes_from_a_second_copy_of_a_unit,
    no_unit_is_said_to_be_removed,
    no_partition_is_written_by_two_nodes,
    no_node_crashes,
]
