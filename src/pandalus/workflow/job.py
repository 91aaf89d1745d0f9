"""The command of each job: `python -m pandalus.workflow.job FUNCTION --threads N --log FILE --code DIGEST`.

It imports next to nothing, since it usually just hands the job to one of the run's workers.
"""

import json
import os
import socket
import sys

from pandalus.workflow.environment import ERROR, INTERRUPTED, LOOPBACK, WARM_PROCESS, set_up_process


def _handed_over(arguments: list[str], port: str, password: str) -> int:
    request = {"arguments": arguments, "folder": os.getcwd(), "variables": dict(os.environ)}  # noqa: PTH109
    try:
        with socket.socket() as connection:
            connection.connect((LOOPBACK, int(port)))
            connection.sendall(f"{password}\n{json.dumps(request)}\n".encode())
            for message in map(json.loads, connection.makefile("rb")):
                if "status" in message:
                    return int(message["status"])
                print(message["text"], end="", file=sys.stderr, flush=True)
    except OSError:
        pass
    print(f"{ERROR}{arguments[0]} was stopped, since its build has ended.", file=sys.stderr)
    return 1


def main() -> int:
    port, _, password = os.environ.get(WARM_PROCESS, "").partition(":")
    if password:
        return _handed_over(sys.argv[1:], port, password)
    set_up_process()  # as on a cluster's node
    from pandalus.workflow import runner

    return runner.main(sys.argv[1:])


if __name__ == "__main__":
    try:
        status = main()
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # every file is closed, and unloading the libraries takes longer than many jobs do
