"""Run one driver in a process that stays up: a line of JSON in, and a line of JSON out."""

import json
import os
import runpy
import sys

if __name__ == "__main__":
    # The solvers may print, so replies get a descriptor of their own.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    driver = runpy.run_path(sys.argv[1])
    for line in sys.stdin:
        request = json.loads(line)
        try:
            reply = {"result": driver[request[0]](*request[1:])}
        except Exception as error:
            reply = {"raised": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply, default=lambda array: array.tolist()), file=replies, flush=True)
