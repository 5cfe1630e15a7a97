"""A controller whose services are a socket for one test, so that it starts in a moment.

    python -m tests.plc.runtime.realtime.stand_in PROJECT [SITE]

The socket and the state folder are in the working folder.
"""

import logging
import sys
import time
from multiprocessing.connection import Listener
from pathlib import Path

from plc.files.diagnostics import InputError
from plc.runtime.realtime.supervisor import ControllerStopped, Settings, Supervisor


def serve(gateway):
    def awaited(send, *question):
        answers = []
        send(*question, answers.append)
        while not answers:
            time.sleep(0.002)
            gateway.collect()
        return answers[0]

    access, results = gateway.access, []
    operations = {
        "read": lambda path: access.place(path).read(gateway.snapshot().data),
        "alarms": lambda: access.active_alarms(gateway.snapshot().data),
        "write": lambda path, value: awaited(gateway.submit, access.write(path, value)),
        "call": lambda path, **arguments: awaited(gateway.submit, access.call(path, arguments)),
        "command": lambda name, *arguments: awaited(gateway.command, name, arguments),
        "begin": lambda name: gateway.command(name, (), results.append),
        "results": lambda: gateway.collect() or results,
        "report": gateway.report,
        "timing": gateway.timing.figures,
    }
    Path("socket").unlink(missing_ok=True)
    with Listener("socket") as listener:
        gateway.ready()
        with listener.accept() as test:
            while gateway.snapshot():
                if test.poll(0.1):
                    name, arguments, named = test.recv()
                    try:
                        test.send(operations[name](*arguments, **named))
                    except InputError as error:
                        test.send(InputError(str(error)))


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    settings = Settings(sys.argv[1], Path(sys.argv[2]) if sys.argv[2:] else None, recorder_mib=2)
    try:
        Supervisor(settings.load(), Path("state"), serve, settings).run()
    except ControllerStopped as stopped:
        print(stopped, file=sys.stderr)
        sys.exit(3 if stopped.program_fault else 1)
