"""For the benchmark: the control path's hops and message types on plain rclpy, doing nothing."""

import json
import signal
import sys
from time import perf_counter
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions

from tingh_control.analysis.latency import LatencyLog
from tingh_control.ros.ports import message_class
from tingh_control.signals import topics
from tingh_control.signals.topics import CODECS

_PATH = (topics.ODOMETRY, topics.STATE, topics.DESIRED, topics.SELECTION, topics.COMMAND)


def main(hop: int, samples: int) -> None:
    """Run one hop. Hop 0 sends the samples, hears the answers and prints the latency."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(f"relay_{hop}")
    heard, sent = (message_class(CODECS[_PATH[i]].type_name) for i in (hop - 1, hop))
    publisher, message, log = node.create_publisher(sent, _PATH[hop], 10), sent(), LatencyLog()
    count, answers = 0, 0

    def forward(received: Any) -> None:
        message.header = received.header
        publisher.publish(message)

    def send() -> None:
        nonlocal count
        count += 1
        if answers > 100:  # discovery and start-up are over
            log.sent(count, perf_counter())
        message.header.stamp.sec = count
        publisher.publish(message)
        if answers > samples + 100 or count > samples + 6000:
            print(json.dumps({"kpis": log.result()}), flush=True)
            sys.exit()

    def note(received: Any) -> None:
        nonlocal answers
        answers += 1
        log.answered(received.header.stamp.sec, perf_counter())

    node.create_subscription(heard, _PATH[hop - 1], forward if hop else note, 10)
    if not hop:
        node.create_timer(0.01, send)
    rclpy.spin(node)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
