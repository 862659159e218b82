"""
The disks and the network that faults act on. They exist only in namespaces of the soak's own, so nothing else on the machine
sees them, and the kernel removes them when the soak ends.
"""

import errno
import os
import random
import socket
import subprocess
import sys
import threading
from collections import Counter
from contextlib import contextmanager

from waiting import SoakError, wait_until

UNSHARE = ["unshare", "--net", "--mount"]
INSIDE_VARIABLE = "TWIN_SOAK_IN_NAMESPACES"

# The kernel gives no outgoing connection one of these, so a port stays free while its server is down.
unused_ports = random.sample(range(20000, 30000), 100)


def run(*command):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, start_new_session=True)
    if done.returncode != 0:
        raise SoakError(f"{' '.join(done.args)} failed: {done.stderr.strip()}")
    return done.stdout


def enter_namespaces():
    """Runs this script again inside new namespaces. It returns None in there, and the reason if that is not allowed."""
    if INSIDE_VARIABLE in os.environ:
        return None
    try:
        trial = "mount -t tmpfs trial /mnt && ip link add hub type bridge && ip link add one type veth peer name two"
        run(*UNSHARE, "sh", "-c", trial)
    except (SoakError, OSError) as problem:
        return str(problem)
    os.execvpe(UNSHARE[0], [*UNSHARE, sys.executable, *sys.argv], {**os.environ, INSIDE_VARIABLE: "1"})


def take_port():
    while True:
        port = unused_ports.pop()
        with socket.socket() as trial:
            try:
                trial.bind(("", port))
                return port
            except OSError:
                continue


def is_listening(address, port):
    with socket.socket() as trial:
        trial.settimeout(5)
        return trial.connect_ex((address, port)) == 0


class Disk:
    """A small tmpfs."""

    def __init__(self, folder, megabytes):
        self._folder = folder
        run("mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "soak", folder)

    @contextmanager
    def full(self):
        filler = self._folder / "filler"
        try:
            self._fill(filler)
            yield
        finally:
            filler.unlink()

    def close(self):
        run("umount", "--lazy", self._folder)

    @staticmethod
    def _fill(filler):
        with open(filler, "wb", buffering=0) as file:
            try:
                while True:
                    file.write(bytes(1 << 20))
            except OSError as problem:
                if problem.errno != errno.ENOSPC:
                    raise


class Host:
    """Where a node runs. A command runs there if it follows the prefix."""

    def __init__(self, address="127.0.0.1", prefix=()):
        self.address = address
        self.prefix = list(prefix)


class Network:
    """A bridge. The broker, the database and the soak itself are on the hub, and each node has a namespace of its own."""

    def __init__(self):
        self.hub = Host("10.77.0.1")
        self._holders = []
        self._cuts = Counter()
        self._lock = threading.Lock()
        run("ip", "link", "set", "lo", "up")
        run("ip", "link", "add", "hub", "address", "02:77:00:00:00:01", "up", "type", "bridge")
        run("ip", "address", "add", f"{self.hub.address}/24", "dev", "hub")

    def add_host(self):
        # A namespace lasts while a process is in it, and this one ends when its input is closed.
        holder = subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE, start_new_session=True)
        self._holders.append(holder)
        namespace = f"/proc/{holder.pid}/ns/net"
        wait_until(lambda: os.readlink(namespace) != os.readlink("/proc/self/ns/net"), "a network namespace")

        number = len(self._holders)
        host = Host(f"10.77.0.{10 + number}", ["nsenter", f"--net={namespace}"])
        run("ip", "link", "add", f"port{number}", "type", "veth", "peer", "name", "eth0", "netns", holder.pid)
        run("ip", "link", "set", f"port{number}", "master", "hub", "up")
        run(*host.prefix, "ip", "address", "add", f"{host.address}/24", "dev", "eth0")
        run(*host.prefix, "ip", "link", "set", "eth0", "up")
        run(*host.prefix, "ip", "link", "set", "lo", "up")
        return host

    @contextmanager
    def cut(self, host, others):
        """Packets between the host and the others vanish, both ways, and no sender is told."""
        directions = [pair for other in others for pair in ((host, other), (other, host))]
        self._change_cuts(directions, +1)
        try:
            yield
        finally:
            self._change_cuts(directions, -1)

    def close(self):
        for holder in self._holders:
            holder.communicate()

    def _change_cuts(self, directions, change):
        with self._lock:
            for sender, receiver in directions:
                self._cuts[sender, receiver] += change
                neighbour = [receiver.address, "dev", "hub" if sender is self.hub else "eth0"]
                if self._cuts[sender, receiver] > 0:
                    # No interface has this hardware address.
                    run(*sender.prefix, "ip", "neighbour", "replace", *neighbour, "lladdr", "02:00:00:00:00:00")
                else:
                    run(*sender.prefix, "ip", "neighbour", "delete", *neighbour)
