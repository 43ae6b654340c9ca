"""A cluster's nodes, as one command sees them: which it can use, and what to tell the user of them."""

import socket
import time
from typing import Any

from sim.errors import BadInput, Stopped

HEAD_SECONDS = 10.0
"""How long the head may fail to answer. Ray's own limit is a minute, after which it ends the driver without a word."""

GRACE_SECONDS = 60.0
"""How long to wait for a sound node, when a cluster that has been changing has only unfit ones."""

_CONNECT_SECONDS = 3.0


class Nodes:
    """`cpus` counts those of the nodes that are alive and not left out. What is new is added to `notices`."""

    def __init__(self, ray: Any, notices: list[str]) -> None:
        self._ray, self._notices = ray, notices
        self._head = ray.get_runtime_context().gcs_address
        self._alive = self._listed()
        self._at_start = set(self._alive)
        self._faults: dict[str, str] = {}
        self._head_answered = self._had_cpus = time.monotonic()
        self._said_waiting = self.have_worked = False

    def _listed(self) -> dict[str, dict[str, Any]]:
        return {node["NodeID"]: node for node in self._ray.nodes() if node["Alive"]}

    @property
    def cpus(self) -> int:
        usable = [node for key, node in self._alive.items() if key not in self._faults]
        return int(sum(node["Resources"].get("CPU", 0) for node in usable))

    @property
    def selector(self) -> dict[str, str]:
        """Ray's labels for any node but those left out."""
        return {"ray.io/node-id": f"!in({','.join(self._faults)})"} if self._faults else {}

    def leave_out(self, key: str, host: str, fault: str) -> None:
        if key not in self._faults:
            self._faults[key] = f"the node {host} (id {key[:8]}) is left out, as {fault}"
            self._notices.append(f"Warning: {self._faults[key]}")

    def head_answers(self) -> bool:
        """Ray's own calls would wait for a lost head, so this comes before them."""
        host, _, port = self._head.rpartition(":")
        try:
            socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
        except OSError:
            return False
        return True

    def look(self) -> None:
        """Take note of the nodes that came and went. Raises if the study cannot go on."""
        if not self.head_answers():
            if time.monotonic() - self._head_answered > HEAD_SECONDS:
                raise Stopped(f"Ray's head at {self._head} is lost; start the cluster again")
            return
        before, self._alive = self._alive, self._listed()
        self._head_answered = time.monotonic()
        for key in before.keys() - self._alive.keys() - self._faults.keys():
            host = before[key]["NodeManagerHostname"]
            self._notices.append(f"The node {host} (id {key[:8]}) is lost; any tasks that it had run again elsewhere.")
        if self.cpus:
            self._had_cpus, self._said_waiting = time.monotonic(), False
        else:
            self._without_cpus()

    def _without_cpus(self) -> None:
        if faults := [fault for key, fault in self._faults.items() if key in self._alive]:
            unchanged = self._at_start == self._alive.keys()
            if unchanged or time.monotonic() - self._had_cpus > GRACE_SECONDS:
                error = Stopped if self.have_worked else BadInput
                raise error(f"no node of the cluster can do this work: {faults[0]}")
        else:
            self._had_cpus = time.monotonic()
        if not self._said_waiting:
            self._said_waiting = True
            self._notices.append("Waiting for CPUs: the cluster has none to use. Work goes on when a node joins.")
