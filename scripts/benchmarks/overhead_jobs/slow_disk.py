"""slow_disk.py SECONDS ARGUMENTS...: cellrun on a disk that takes that much longer for each sync."""

import os
import sys
import time

from runner.cli import main

delay, sync = float(sys.argv.pop(1)), os.fsync


def slow_sync(file: int) -> None:
    sync(file)
    time.sleep(delay)


os.fsync = slow_sync
main()
