"""The kinds of fault, the seeded plan, and carrying it out."""

import signal
import threading
from collections import defaultdict
from dataclasses import dataclass
from typing import Callable

from daemon import timestamp
from waiting import holds_within, pause, start_thread

FAULTS_IN_A_ROUND = (4, 12)
MEAN_SECONDS_BETWEEN_FAULTS = 0.8

# A store first uses up the room inside its files, so a full disk may take this long to be felt.
SECONDS_TO_FEEL_A_FULL_DISK = 12


def kill(_deployment, node, seconds):
    node.daemon.restart(signal.SIGKILL, seconds)


def freeze(_deployment, node, seconds):
    node.daemon.freeze(seconds)


def restart_broker(deployment, _node, seconds):
    deployment.broker.restart(seconds)


def restart_postgres(deployment, _node, seconds):
    deployment.postgres.daemon.restart(signal.SIGINT, seconds)


def crash_postgres(deployment, _node, seconds):
    """SIGQUIT is its immediate shutdown: no checkpoint, and recovery from the log at the next start."""
    deployment.postgres.daemon.restart(signal.SIGQUIT, seconds)


def fill_disk(deployment, _node, seconds):
    refusals = deployment.record.full_disk_refusals
    with deployment.disk.full():
        if holds_within(SECONDS_TO_FEEL_A_FULL_DISK, lambda: deployment.record.full_disk_refusals > refusals):
            deployment.felt_full_disks += 1
        pause(seconds)


def cut_from_nodes(deployment, node, seconds):
    """The node still reaches the database and the broker, so both sides could go on with the same units."""
    with deployment.network.cut(node.host, [other.host for other in deployment.nodes if other is not node]):
        pause(seconds)


def cut_from_all(deployment, node, seconds):
    with deployment.network.cut(node.host, [deployment.network.hub]):
        cut_from_nodes(deployment, node, seconds)


def restart_first_seed_in_a_cut(deployment, _node, seconds):
    """It finds no other seed, and so founds a second cluster on the same database."""
    seed, *others = deployment.nodes
    with deployment.network.cut(seed.host, [other.host for other in others]):
        kill(deployment, seed, seconds=0.1)
        pause(seconds)


@dataclass(frozen=True)
class Kind:
    name: str
    action: Callable
    seconds: tuple  # the shortest and the longest that it lasts
    in_single: int  # how many of 1,000 faults are of this kind, on the single node
    in_cluster: int  # and in the cluster
    is_at_node: bool = True
    needs_namespaces: bool = False
    is_long: bool = False  # long enough for the cluster to remove the node


KINDS = [
    Kind("SIGKILL", kill, (0.1, 1), 110, 40),
    Kind("freeze", freeze, (0.1, 3), 290, 100),
    Kind("long freeze", freeze, (8, 15), 5, 12, is_long=True),
    Kind("broker restart", restart_broker, (0.1, 1.5), 145, 50, is_at_node=False),
    Kind("full disk", fill_disk, (0.1, 2), 50, 24, is_at_node=False, needs_namespaces=True),
    Kind("PostgreSQL restart", restart_postgres, (0.1, 1.5), 0, 26, is_at_node=False),
    Kind("PostgreSQL crash", crash_postgres, (0.1, 1.5), 0, 26, is_at_node=False),
    Kind("cut from nodes", cut_from_nodes, (0.2, 3), 0, 55, needs_namespaces=True),
    Kind("cut from all", cut_from_all, (0.2, 3), 0, 46, needs_namespaces=True),
    Kind("long cut from nodes", cut_from_nodes, (8, 25), 0, 10, needs_namespaces=True, is_long=True),
    Kind("long cut from all", cut_from_all, (8, 20), 0, 6, needs_namespaces=True, is_long=True),
    Kind("first seed restarted in a cut", restart_first_seed_in_a_cut, (15, 25), 0, 5,
         is_at_node=False, needs_namespaces=True, is_long=True),
]


@dataclass(frozen=True)
class Fault:
    kind: Kind
    after_seconds: float  # since the fault before it began
    node_index: int
    seconds: float


def draw_fault(chance, kind, node_count):
    delay = chance.expovariate(1 / MEAN_SECONDS_BETWEEN_FAULTS)
    return Fault(kind, delay, chance.randrange(node_count), chance.uniform(*kind.seconds))


def plan_rounds(chance, kinds, node_count):
    """Shuffles one fault of each entry of `kinds` into rounds."""
    faults = [draw_fault(chance, kind, node_count) for kind in chance.sample(kinds, len(kinds))]
    rounds = []
    while faults:
        size = chance.randint(*FAULTS_IN_A_ROUND)
        rounds.append(faults[:size])
        faults = faults[size:]
    return rounds


def run_round(deployment, faults):
    """Faults overlap, except that one waits for another that does the same to the same target. Then all must be well again."""
    locks = defaultdict(threading.Lock)
    threads = []
    try:
        for fault in faults:
            pause(fault.after_seconds)
            node = deployment.nodes[fault.node_index] if fault.kind.is_at_node else None
            action = restart_postgres if fault.kind.action is crash_postgres else fault.kind.action
            threads.append(start_thread(make_fault, deployment, fault, node, locks[action, node]))
    finally:
        for thread in threads:
            thread.join()
    pause(0)
    deployment.wait_for_recovery()


def make_fault(deployment, fault, node, lock):
    with lock:
        pause(0)
        with open(deployment.folder / "faults.log", "a") as log:
            print(timestamp(), fault.kind.name, node.name if node else "", f"{fault.seconds:.1f} s", file=log)
        fault.kind.action(deployment, node, fault.seconds)
        deployment.faults_made.append(fault.kind.name)
