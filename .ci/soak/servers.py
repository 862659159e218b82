"""Mosquitto, PostgreSQL and the twin's nodes."""

import http.client
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

from daemon import Daemon
from machine import is_listening, run, take_port
from waiting import SoakError, wait_until


class Broker:
    """It saves its sessions and queues when it is stopped, and its queues have no limit. So it loses nothing itself."""

    def __init__(self, folder, address):
        self.address = address
        self.port = take_port()
        settings = folder / "mosquitto.conf"
        settings.write_text(
            f"listener {self.port} {address}\nallow_anonymous true\nuser root\nset_tcp_nodelay true\n"
            f"persistence true\npersistence_location {folder}/\nautosave_interval 0\n"
            "max_queued_messages 0\nmax_inflight_messages 1000\nlog_timestamp_format %H:%M:%S\n")
        self.daemon = Daemon("mosquitto", ["mosquitto", "-c", settings], folder)

    def restart(self, downtime):
        wait_until(lambda: is_listening(self.address, self.port), "Mosquitto to listen")
        self.daemon.restart(signal.SIGTERM, downtime)


class Postgres:
    # The database itself notes who writes each partition, so this record does not depend on what the nodes say.
    WRITER_LOG = """
        CREATE TABLE soak_writes (number BIGSERIAL, part INTEGER, epoch BIGINT, writer TEXT);
        CREATE FUNCTION soak_note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
          INSERT INTO soak_writes (part, epoch, writer) VALUES (NEW.part, NEW.epoch, host(inet_client_addr()));
          RETURN NULL;
        END $$;
        CREATE TRIGGER soak_note AFTER UPDATE ON twin_partitions FOR EACH ROW
          WHEN (NEW.epoch <> OLD.epoch OR NEW.head <> OLD.head) EXECUTE FUNCTION soak_note()"""

    def __init__(self, folder, disk_folder, address):
        port = take_port()
        self.url = f"postgres://twin@{address}:{port}/postgres"
        self._programs = self._find_programs()
        data = disk_folder / "postgres"
        data.mkdir()

        # PostgreSQL will not run as root.
        options = {"cwd": "/"}
        if os.geteuid() == 0:
            options["user"] = "postgres"
            shutil.chown(data, "postgres")
        initdb = [self._programs / "initdb", "--username=twin", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([*initdb, "--wal-segsize=1", data], check=True, capture_output=True, **options)
        (data / "pg_hba.conf").write_text("host all twin samenet trust\n")

        command = [self._programs / "postgres", "-D", data, "-h", address, "-p", port, "-k", "", "--max_wal_size=16MB"]
        self.daemon = Daemon("postgres", command, folder, closing_signal=signal.SIGQUIT, **options)

    def is_ready(self):
        return subprocess.run([self._programs / "pg_isready", "--quiet", "--dbname", self.url]).returncode == 0

    def start_noting_writers(self):
        self._query(self.WRITER_LOG)

    def read_writes(self):
        """The [partition, epoch, writer] of each claim and of each commit of events, in order."""
        return json.loads(self._query("SELECT json_agg(json_build_array(part, epoch, writer) ORDER BY number) FROM soak_writes"))

    def _query(self, sql):
        return run(self._programs / "psql", "--no-psqlrc", "--no-align", "--tuples-only", "--command", sql, self.url)

    @staticmethod
    def _find_programs():
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if not found:
            raise SoakError("PostgreSQL is not installed")
        return Path(found).resolve().parent


class Node:
    """One `twin serve`."""

    def __init__(self, name, host, command, folder):
        self.name = name
        self.host = host
        self._port = take_port()
        flags = ["--node", name, "--http", f"{host.address}:{self._port}", "--allow-anonymous"]
        # A killed .NET process would leave its diagnostics socket behind.
        environment = {**os.environ, "DOTNET_EnableDiagnostics": "0"}
        self.daemon = Daemon(name, [*host.prefix, *command, *flags], folder, env=environment)

    def ask(self, path, body=None, timeout=5):
        """A GET, or a POST of the body. Returns the status and the JSON answer; the status is None if there was no answer."""
        connection = http.client.HTTPConnection(self.host.address, self._port, timeout=timeout)
        try:
            if body is None:
                connection.request("GET", path)
            else:
                connection.request("POST", path, json.dumps(body), {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "{}")
        except (OSError, http.client.HTTPException) as problem:
            return None, {"detail": repr(problem)}
        finally:
            connection.close()
