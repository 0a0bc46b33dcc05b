"""Do the job that the arguments name, and write each finding as soon as it is made."""

import faulthandler
import gc
import json
import sys
from contextlib import suppress
from importlib import import_module

from continuation.algebra.rational import BeyondAlgebra
from continuation.algebra.task import AlgebraTask
from continuation.processes import without_collection

_GRACE_SECONDS = 5
_MOST_BYTES = 1_600_000_000


def main() -> None:
    job, seconds = sys.argv[1:]
    # This ends the work even if the parent, which keeps the time, has died.
    faulthandler.dump_traceback_later(float(seconds) + _GRACE_SECONDS, exit=True)
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    task = AlgebraTask(**json.load(sys.stdin))
    try:
        # SymPy's objects all stay in use, so collecting them, now or at the exit, only takes time.
        with without_collection():
            run = import_module(f"{__package__}.jobs.{job}").run
        gc.freeze()
        for message in run(task):
            print(json.dumps(message), flush=True)
    except BeyondAlgebra as reason:
        print(json.dumps({"reason": str(reason)}), flush=True)


if __name__ == "__main__":
    main()
