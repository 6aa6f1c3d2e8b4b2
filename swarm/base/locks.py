"""Keeping other processes out of a file or folder. POSIX only."""

import fcntl


def claim(descriptor: int) -> bool:
    """Lock it until it is closed, or this process ends in any way. False if another has it."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # Some network file systems have no locks.
        pass
    return True
