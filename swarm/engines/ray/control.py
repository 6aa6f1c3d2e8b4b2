"""The line between the coordinator and each actor. It carries updates and orders, never migrants.

An actor sends an update, with the number of frames that it has posted to each group. The
coordinator answers with orders. So the bound on lag costs a frame for each actor, not for each
pair of actors.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from socket import socketpair
from threading import Event, Thread
from typing import NamedTuple

import msgpack
import zmq

from swarm.core.packing import pack
from swarm.core.update import Update
from swarm.engines.ray.sockets import Sockets, ready


class Order(NamedTuple):
    floor: int
    """Iterations that every live island has completed."""
    expect: dict[int, int]
    """Frames, counted from the start, to have from each group before going on."""
    stop: bool = False
    """Start no more iterations."""
    close: bool = False
    """Every group has stopped: take the last frames and hand in the final update."""
    save: bool = False
    """Update the islands' state."""
    move: tuple[int, int, str] | None = None
    """A seat, the group that holds it now, and its address; -1 while it is vacant."""


class ActorLine:
    def __init__(self, number: int, sockets: Sockets, address: str) -> None:
        self.socket = sockets.connect(
            zmq.DEALER, address, routing_id=b"%d" % number, sndhwm=0, rcvhwm=0
        )

    def send(self, update: Update, posted: dict[int, int]) -> None:
        self.socket.send(pack((update.write(), posted)))

    def orders(self) -> Iterator[Order]:
        while ready(self.socket):
            yield Order(*msgpack.unpackb(self.socket.recv(), strict_map_key=False))


class Bell(Thread):
    """Sets `halt` at the coordinator's word, even while the islands are in mid-batch."""

    def __init__(self, number: int, sockets: Sockets, address: str, halt: Event) -> None:
        super().__init__(daemon=True)
        self._socket = sockets.connect(zmq.DEALER, address, routing_id=b"bell %d" % number)
        self._halt = halt
        self._waker, self._alarm = socketpair()

    def run(self) -> None:
        self._socket.send(b"")  # So that the coordinator knows of it.
        if self._socket in zmq.select([self._socket, self._alarm], [], [])[0]:
            self._halt.set()

    def close(self) -> None:
        self._waker.send(b"!")
        if self.is_alive():
            self.join()
        self._waker.close()
        self._alarm.close()


class CoordinatorLine:
    def __init__(self, sockets: Sockets, host: str) -> None:
        self._socket, self.address = sockets.listen(zmq.ROUTER, host, sndhwm=0, rcvhwm=0)
        self._posted: Counter[tuple[int, int]] = Counter()
        self._untold: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._held: defaultdict[int, list[Order]] = defaultdict(list)
        self._heard: set[int] = set()
        self._rung: set[bytes] = set()

    def updates(self, wait: float, most: int) -> Iterator[tuple[int, Update]]:
        """Up to `most` updates with their groups, waiting up to `wait` seconds for the first."""
        if not ready(self._socket):
            self._socket.poll(int(wait * 1000))
        for _ in range(most):
            if not ready(self._socket):
                return
            name, frame = self._socket.recv(), self._socket.recv()
            if not frame:
                if name in self._rung:
                    self._socket.send_multipart([name, b""])
                continue
            sender, (data, posted) = int(name), msgpack.unpackb(frame, strict_map_key=False)
            for receiver, frames in posted.items():
                self._posted[sender, receiver] += frames
                self._untold[receiver][sender] = self._posted[sender, receiver]
            self._heard.add(sender)
            for order in self._held.pop(sender, ()):
                self.order(sender, order)
            yield sender, Update.read(data)

    def on_its_way(self, group: int) -> dict[int, int]:
        """The frames for `group` that it has not been told to expect yet."""
        return self._untold.pop(group, {})

    def halt(self, group: int) -> None:
        """Ring the group's `Bell`, now and again if it has yet to connect."""
        self._rung.add(name := b"bell %d" % group)
        self._socket.send_multipart([name, b""])

    def order(self, group: int, order: Order) -> None:
        if group in self._heard:
            self._socket.send(b"%d" % group, zmq.SNDMORE)
            self._socket.send(pack(order))
        else:  # ZeroMQ would drop it, as the actor may not have connected.
            self._held[group].append(order)
