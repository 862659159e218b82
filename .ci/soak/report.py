"""Prints a deployment's figures, and the result of each check."""

import json
import statistics
from collections import Counter

from checks import CHECKS, key_of
from forgeries import FORGERIES, find_blind_checks

BREACHES_SHOWN = 5


def print_figures(deployment):
    record = deployment.final_record
    kinds = ", ".join(f"{count} {name}" for name, count in Counter(deployment.faults_made).most_common())
    recoveries = deployment.recovery_seconds
    repeats = len(record.events) - len({key_of(event) for event in record.events})
    print(f"\n{deployment.name}: {len(deployment.faults_made)} faults in {len(recoveries)} rounds: {kinds}")
    print(f"  full disks that made it refuse a command: {deployment.felt_full_disks}")
    print(f"  well again after a round: median {statistics.median(recoveries):.1f} s, at most {max(recoveries):.1f} s")
    for via in ("mqtt", "http"):
        sent = {command_id for command_id, command in record.commands.items() if command["via"] == via}
        refused = sent & record.refusals.keys() - record.taken.keys()
        print(f"  commands over {via}: {len(sent)} sent, {len(sent & record.taken.keys())} acknowledged, {len(refused)} refused")
    print(f"  {record.sample_count} samples sent, {len(record.states)} states received")
    print(f"  {len(record.stored_events())} events stored, {len(record.events)} received, of which {repeats} were repeats")
    print(f"  nodes that ended by themselves, by exit code: {dict(Counter(record.exit_codes))}")
    if record.writes:
        claims = len({(partition, epoch) for partition, epoch, _ in record.writes})
        print(f"  {len(record.writes)} writes to partitions, under {claims} claims")


def judge(deployment):
    """Returns whether all holds."""
    record = deployment.final_record
    is_sound = True
    for check in CHECKS:
        breaches = list(check(record))
        print(f"  {f'FAILED {len(breaches)} times' if breaches else 'holds'}: {check.__name__.replace('_', ' ')}")
        for breach in breaches[:BREACHES_SHOWN]:
            print(f"      {breach}")
        if breaches:
            is_sound = False
    if not is_sound:
        return False

    blind = list(find_blind_checks(record))
    print(f"  {len(FORGERIES) - len(blind)} of {len(FORGERIES)} doctored records were caught", *blind, sep="\n      ")
    return not blind


def save_record(deployment):
    record = deployment.final_record or deployment.record
    (deployment.folder / "record.json").write_text(json.dumps(vars(record)))
