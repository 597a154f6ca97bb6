"""Room for BDD tables where the address space is limited, as ``ulimit -v`` does on clusters."""

import os
import sys


def leave_room() -> None:
    """Under a limit, gives the idle thread of each table a small stack. By default it reserves 1 GiB."""
    if sys.platform != "win32":
        import resource

        if any(
            resource.getrlimit(kind)[0] != resource.RLIM_INFINITY for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        ):
            os.environ.setdefault("OXIDD_STACK_SIZE", str(2 << 20))
