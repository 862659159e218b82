"""A program that is started again whenever it ends, as under systemd."""

import signal
import subprocess
import threading
from datetime import datetime, timezone

from waiting import pause, start_thread, wait_until

RESTART_SECONDS = 1


def timestamp():
    return datetime.now(timezone.utc).strftime("%H:%M:%S.%f")[:-3]


class Daemon:
    def __init__(self, name, command, folder, closing_signal=signal.SIGKILL, **popen_options):
        self.name = name
        self.own_exit_codes = []  # of the ends that no fault asked for
        self._command = [str(word) for word in command]
        self._closing_signal = closing_signal
        self._popen_options = popen_options
        self._log = open(folder / f"{name}.log", "ab", buffering=0)
        self._lock = threading.Lock()
        self._process = None
        self._downtime = None  # set by a fault that ends the process
        self._is_closed = False
        self._supervisor = start_thread(self._supervise)

    def restart(self, ending_signal, downtime):
        """Ends the process, and returns once its successor has been started."""
        process = self._wait_for_process()
        self._downtime = downtime
        self._send(process, ending_signal)
        wait_until(lambda: self._process is not process, f"{self.name} to start again")

    def freeze(self, seconds):
        process = self._wait_for_process()
        self._send(process, signal.SIGSTOP)
        try:
            pause(seconds)
        finally:
            self._send(process, signal.SIGCONT)

    def close(self):
        with self._lock:
            self._is_closed = True
            if self._process:
                self._process.send_signal(self._closing_signal)
        self._supervisor.join()

    def _wait_for_process(self):
        wait_until(lambda: self._process and self._process.returncode is None, f"{self.name} to run")
        return self._process

    def _send(self, process, number):
        self._note(number.name)
        process.send_signal(number)

    def _note(self, text):
        self._log.write(f"--- {timestamp()} {text}\n".encode())

    def _supervise(self):
        while self._start():
            code = self._process.wait()
            self._note(f"ended with {code}")
            if self._is_closed:
                return
            if self._downtime is None:
                self.own_exit_codes.append(code)
            pause(self._downtime or RESTART_SECONDS)

    def _start(self):
        with self._lock:
            if self._is_closed:
                return False
            self._note("started")
            self._downtime = None
            # In a session of its own, so that Ctrl+C reaches only the soak, which then ends it.
            self._process = subprocess.Popen(
                self._command, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log, start_new_session=True,
                **self._popen_options)
            return True
