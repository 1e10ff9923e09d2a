"""Elaborates Verilog files with slang, and fails on any error or warning."""

import shlex
import sys

from pyslang.driver import Driver


def is_clean(files: list[str]) -> bool:
    driver = Driver()
    driver.addStandardArgs()
    command = shlex.join(["slang", "-Wextra", "-Werror", *files])
    return (
        driver.parseCommandLine(command)
        and driver.processOptions()
        and driver.parseAllSources()
        and driver.runFullCompilation(quiet=True)
    )


sys.exit(0 if is_clean(sys.argv[1:]) else 1)
