"""Actions whose length the server's tests control."""

import os
import time
from pathlib import Path

from fuzzy_newsvendor_app.protocol import Download


def run(action, request, files, progress):
    if action == "hold":  # until the test makes a file
        progress(os.getpid(), 0)
        while not Path(request.get("until", "never")).exists():
            time.sleep(0.01)
    elif action == "count":
        progress(1, 2)
        print("a plugin may print")
        progress(2, 2)
    elif action == "read":
        return {"text": files[request["id"]].read_text()}
    elif action == "download":
        progress(1, 1)
        return Download(request["name"], "text/csv", b"item\nrye\n")
    elif action == "die":
        os._exit(1)
    elif action == "fail":
        raise RuntimeError("an inner detail")
    elif action == "nan":
        return {"profit": float("nan")}
    return {"pid": os.getpid()}
