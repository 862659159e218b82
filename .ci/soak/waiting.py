"""Waits and threads that all end as soon as the run is stopped."""

import os
import threading
import time
import traceback

# How long anything may take to come true. It is long enough for a heavily loaded machine.
PATIENCE_SECONDS = int(os.environ.get("TWIN_SOAK_PATIENCE", 240))

stopping = threading.Event()

# Why threads failed. Any entry fails the run.
errors = []


class Stopped(Exception):
    """The run is over, or was interrupted."""


class SoakError(Exception):
    """The run cannot go on. The message says why."""


def pause(seconds):
    if stopping.wait(seconds):
        raise Stopped()


def holds_within(seconds, condition, interval=0.1):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        pause(interval)
    return True


def wait_until(condition, what, interval=0.1):
    if not holds_within(PATIENCE_SECONDS, condition, interval):
        raise SoakError(f"waited {PATIENCE_SECONDS} s for {what}")


def start_thread(work, *arguments):
    thread = threading.Thread(target=work, args=arguments)
    thread.start()
    return thread


def stop_on_failure(failure):
    """An exception in any thread, also in one of Paho's, stops the whole run."""
    problem = failure.exc_value
    if isinstance(problem, SoakError):
        errors.append(str(problem))
    elif not isinstance(problem, Stopped):
        errors.append("".join(traceback.format_exception(problem)))
    stopping.set()


threading.excepthook = stop_on_failure
