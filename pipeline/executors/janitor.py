"""A script that clears up after a private Ray, even if its driver is killed: python janitor.py TEMP_FOLDER

Left alone, Ray's agents would wait a minute for their dead head, and its folder would stay. The driver writes a line
once Ray has started, and its end closes the pipe.
"""

import shutil
import sys
import threading
from contextlib import suppress

import psutil


def ray_processes(driver: psutil.Process, temp: str) -> set[psutil.Process]:
    """The processes of the driver's Ray, whose folder is `temp` or is in it."""
    found = set()
    with suppress(psutil.Error):
        for child in driver.children():
            with suppress(psutil.Error):
                if f"{temp}/" in " ".join(child.cmdline()):
                    found |= {child, *child.children(recursive=True)}
    return found


def _main(temp: str) -> None:
    driver, known = psutil.Process(psutil.Process().ppid()), set()
    starting = threading.Thread(target=sys.stdin.readline)
    starting.start()
    while starting.is_alive():
        starting.join(0.2)
        known |= ray_processes(driver, temp)
    sys.stdin.read()
    for process in known:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(temp, ignore_errors=True)


if __name__ == "__main__":
    _main(sys.argv[1])
