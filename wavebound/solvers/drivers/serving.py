"""What the child process does with a task. It imports little, so that it starts quickly."""

import importlib
import os
import sys
from typing import NamedTuple

from wavebound.runtime.child import Halt, Send
from wavebound.solvers.drivers.task import LicenseRefused, Report, Status, Task


class Order(NamedTuple):
    """A task, the name of its driver, and further arguments for that driver's ``solve``."""

    driver: str
    task: Task
    arguments: tuple[str, ...]


class Answer(NamedTuple):
    """How a driver ended.

    Attributes:
        status: What the solver's status means, or None if the driver does not know it.
        report: What the solver said. If it raised an error, that is the report's status.
        refusal: "library" if the solver cannot be loaded, "license" if it may not solve the
            task, and otherwise empty.
    """

    status: Status | None
    report: Report
    refusal: str = ""


def perform_silently(order: Order, send: Send, halt: Halt) -> None:
    """Perform an order, and discard all that this process prints."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
        os.dup2(nowhere.fileno(), sys.stderr.fileno())
    perform(order, send, halt)


def perform(order: Order, send: Send, halt: Halt) -> None:
    """Send "loaded" once the solver is, then what its driver sends, and "end" with an answer."""
    try:
        driver = importlib.import_module(f"wavebound.solvers.drivers.{order.driver}")
    except Exception as error:
        send("end", Answer("failed", Report(str(error)), refusal="library"))
        return
    send("loaded", None)
    try:
        report = driver.solve(order.task, send, halt, *order.arguments)
        answer = Answer(driver.STATUS.get(report.status), report)
    except LicenseRefused as error:
        answer = Answer("failed", Report(str(error)), refusal="license")
    except Exception as error:  # each solver has its own classes, and SCIP raises plain ones
        answer = Answer("failed", Report(f"{type(error).__name__}: {error}"))
    send("end", answer)
