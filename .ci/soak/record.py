"""All that was sent to one service and heard from it. The checks read nothing else."""

import copy
import time
from dataclasses import dataclass, field


@dataclass
class Record:
    # By id, in the order of sending: its unit, via, at and body.
    commands: dict = field(default_factory=dict)
    sample_count: int = 0

    # By a command's id: when it was first answered with `ok`, and the reasons for which it was refused.
    taken: dict = field(default_factory=dict)
    refusals: dict = field(default_factory=dict)

    # What the subscriber received, in order and with any repeats.
    events: list = field(default_factory=list)
    states: list = field(default_factory=list)
    emptied_states: list = field(default_factory=list)

    # Read at the end: each unit's stored events, the database's notes of who wrote, and how nodes ended by themselves.
    journal: dict = field(default_factory=dict)
    writes: list = field(default_factory=list)
    exit_codes: list = field(default_factory=list)

    # How often a command was refused because the disk was full.
    full_disk_refusals: int = 0

    def add_answer(self, command_id, error):
        if error is None:
            self.taken.setdefault(command_id, time.monotonic())
            return
        self.refusals.setdefault(command_id, []).append(error)
        if "disk is full" in error or "No space left" in error:
            self.full_disk_refusals += 1

    def add_state(self, state):
        if state["source"] == "simulated":
            self.states.append({"unit": state["unit"], "seq": state["seq"], "ambient": state["inputs"]["ambient"]})

    def copy(self):
        """A record to which nothing more is added."""
        return Record(**{name: copy.copy(value) for name, value in vars(self).items()})

    def stored_events(self):
        return [event for events in self.journal.values() for event in events]

    def stored_commands(self):
        return [event for event in self.stored_events() if event["type"] == "command"]
