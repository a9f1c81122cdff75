"""An extra process. It compiles the stages that its arguments name, unless others have them."""

import os
import signal
import sys
import threading

from bimodal.model.precompiling.claims import claim, compile_stage
from bimodal.model.precompiling.stages import STAGES


def end_with_parent() -> None:
    """The parent holds the other end of the input, which closes however the parent ends."""
    # Read from a copy: on Windows, loading a library waits while the input itself is being read.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once
    end_with_parent()
    by_name = {stage.name: stage for stage in STAGES}
    for name in sys.argv[1:]:
        with claim(name) as claimed:
            if claimed:
                compile_stage(by_name[name])
    os._exit(0)  # at once: Python takes a second to free what numba made
