"""One service under test, with its broker, its store, its load and its subscriber."""

import json
import time

import checks
from clients import Load, Subscriber
from machine import Disk, Host, is_listening, take_port
from record import Record
from servers import Broker, Node, Postgres
from waiting import PATIENCE_SECONDS, SoakError, holds_within, wait_until


class Fleet:
    """Two simulated units of each chip, one commanded over MQTT and one over HTTP, and two real units."""

    CHIPS = ["bd8113", "bd81a34", "bd81a44", "bd81a74", "bd9421"]

    mqtt_units = [f"{chip}-1" for chip in CHIPS]
    http_units = [f"{chip}-2" for chip in CHIPS]
    real_units = ["real-1", "real-2"]
    units = mqtt_units + http_units + real_units

    def write(self, path):
        groups = [{"name": chip, "board": f"{chip}-reference", "count": 2, "inputs": {"ambient": 25}} for chip in self.CHIPS]
        groups.append({"name": "real", "board": "bd81a74-reference", "count": 2, "source": "real", "offline_after": "2s"})
        path.write_text(json.dumps({"groups": groups}))


class Deployment:
    def __init__(self, name, folder, network, cleanup):
        """Without a network, all is on loopback and on the ordinary disk. The cleanup is an ExitStack."""
        self.name = name
        self.network = network
        self.record = Record()
        self.final_record = None
        self.nodes = []
        self.postgres = None
        self.disk = None
        self.faults_made = []
        self.felt_full_disks = 0
        self.recovery_seconds = []
        self.folder = folder / name
        self._disk_folder = self.folder / "disk"
        self._disk_folder.mkdir(parents=True)
        self._cleanup = cleanup
        self._fleet = Fleet()
        self._fleet.write(self.folder / "fleet.json")
        self._hub = network.hub if network else Host()
        self._load = None

        self.broker = Broker(self.folder, self._hub.address)
        cleanup.callback(self.broker.daemon.close)
        wait_until(lambda: is_listening(self.broker.address, self.broker.port), "Mosquitto to listen")
        subscriber = Subscriber(self.broker, self.record)
        cleanup.callback(subscriber.close)
        wait_until(subscriber.is_subscribed.is_set, "the subscription")

    def start_single_node(self, twin):
        self._mount_disk(megabytes=64)
        self._start_node("single", Host(), twin, ["--data", self._disk_folder / "data"])

    def start_cluster(self, twin):
        self._mount_disk(megabytes=192)
        self.postgres = Postgres(self.folder, self._disk_folder, self._hub.address)
        self._cleanup.callback(self.postgres.daemon.close)
        wait_until(self.postgres.is_ready, "PostgreSQL to start")
        hosts = [self.network.add_host() if self.network else Host() for _ in range(3)]
        seeds = [f"{host.address}:{take_port()}" for host in hosts]
        for number, (host, seed) in enumerate(zip(hosts, seeds), start=1):
            flags = ["--database", self.postgres.url, "--cluster", seed, "--join", ",".join(seeds)]
            self._start_node(f"node-{number}", host, twin, flags)

    def start_load(self):
        self._wait_until_well(since=None)
        if self.postgres:
            self.postgres.start_noting_writers()
        self._load = Load(self.broker, self.nodes, self._fleet, self.record)
        self._cleanup.callback(self._load.close)
        self._wait_until_well(since=0)

    def wait_for_recovery(self):
        began = time.monotonic()
        self._wait_until_well(since=began)
        self.recovery_seconds.append(time.monotonic() - began)

    def finish(self):
        """Ends the load and completes the record. If something never arrives, the checks will say what."""
        self._load.finish()
        holds_within(PATIENCE_SECONDS, self._has_all_arrived, interval=1)
        if self.postgres:
            self.final_record.writes = self.postgres.read_writes()
        self.final_record.exit_codes = [code for node in self.nodes for code in node.daemon.own_exit_codes]

    def _mount_disk(self, megabytes):
        if self.network:
            self.disk = Disk(self._disk_folder, megabytes)
            self._cleanup.callback(self.disk.close)

    def _start_node(self, name, host, twin, flags):
        broker_url = f"mqtt://{self.broker.address}:{self.broker.port}"
        node = Node(name, host, [twin, "serve", self.folder / "fleet.json", "--broker", broker_url, *flags], self.folder)
        self._cleanup.callback(node.daemon.close)
        self.nodes.append(node)

    def _wait_until_well(self, since):
        if not holds_within(PATIENCE_SECONDS, lambda: self._find_ailment(since) is None, interval=0.3):
            raise SoakError(f"{self.name} is not well after {PATIENCE_SECONDS} s: {self._find_ailment(since)}")

    def _find_ailment(self, since):
        """Well means that each node is ready, each unit runs on just one, and each has taken a command sent since then."""
        counts = []
        for node in self.nodes:
            status, answer = node.ask("/readyz")
            if status != 200:
                return f"{node.name} is not ready: {answer.get('detail')}"
            counts.append(answer["units"])
        if sum(counts) != len(self._fleet.units):
            return f"the nodes run {counts} units, and the fleet has {len(self._fleet.units)}"
        if since is None:
            return None

        commands = [self.record.commands[command_id] for command_id in list(self.record.taken)]
        answering = {command["unit"] for command in commands if command["at"] >= since}
        silent = {*self._fleet.mqtt_units, *self._fleet.http_units} - answering
        return f"{sorted(silent)} take no commands" if silent else None

    def _has_all_arrived(self):
        """The journal is read last, so it must hold all that was heard before it. Whatever comes later is left out."""
        heard = self.record.copy()
        heard.journal = {unit: self._read_journal(unit) for unit in self._fleet.units}
        self.final_record = heard
        awaited = [checks.every_stored_event_is_published, checks.every_command_that_the_broker_took_is_answered]
        return not any(any(check(heard)) for check in awaited)

    def _read_journal(self, unit):
        events = []

        def read_page():
            after = events[-1]["seq"] if events else 0
            status, page = self.nodes[0].ask(f"/api/v1/units/{unit}/events?after={after}", timeout=60)
            if status != 200:
                return False
            events.extend(page["events"])
            return not page["more"]

        wait_until(read_page, f"the journal of {unit}")
        return events
