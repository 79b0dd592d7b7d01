"""Why a study stops before its end. In each case the same command goes on where it was."""

import signal
from types import FrameType

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


class Halted(Exception):
    """Something that the study stands on has failed, such as the disk or Ray's head."""


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


def raise_on_stop_signals() -> None:
    """The first signal raises `Interrupted`; later ones must not cut the clean-up short."""

    def interrupt(number: int, frame: FrameType | None) -> None:
        for each in STOP_SIGNALS:
            signal.signal(each, lambda number, frame: None)
        raise Interrupted(number)

    for number in STOP_SIGNALS:
        signal.signal(number, interrupt)
