"""Prints the CPU seconds that Amaranth takes to make RTLIL, and Verilog, of a sorting network.

The arguments are the width, the comparators as pairs of wires, and the wires of the result.
"""

import json
import os
import sys
from collections.abc import Callable

from amaranth import Cat, Module, Mux, Signal
from amaranth.back import rtlil, verilog


def cpu_seconds() -> float:
    """Counts finished children too, since Yosys runs in one."""
    return sum(os.times()[:4])


def seconds(convert: Callable[..., str], width: int, pairs: list[list[int]], order: list[int]) -> float:
    start = cpu_seconds()
    module = Module()
    items = Signal(width * len(order), name="items")
    value = Signal(width * len(order), name="value")
    wires = [items.word_select(index, width) for index in range(len(order))]
    for first, second in pairs:
        a, b = wires[first], wires[second]
        swap, low, high = Signal(name="swap"), Signal(width, name="min"), Signal(width, name="max")
        module.d.comb += [swap.eq(b < a), low.eq(Mux(swap, b, a)), high.eq(Mux(swap, a, b))]
        wires[first], wires[second] = low, high
    module.d.comb += value.eq(Cat(wires[index] for index in order))
    convert(module, ports=[items, value])
    return cpu_seconds() - start


# The first use of Amaranth's own Yosys compiles it, which is no part of emission.
seconds(verilog.convert, 1, [[0, 1]], [0, 1])
network = [json.loads(argument) for argument in sys.argv[1:]]
print(seconds(rtlil.convert, *network), seconds(verilog.convert, *network))
