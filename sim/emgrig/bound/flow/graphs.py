"""The blocks that a function can reach without returning, and their loops."""

from collections.abc import Mapping
from dataclasses import dataclass

from emgrig.bound.flow.nesting import Loop, nest
from emgrig.bound.machine.blocks import Block
from emgrig.bound.machine.program import Instruction, Program
from emgrig.bound.machine.state import LR, PC

_NAMES = ("EQ", "NE", "CS", "CC", "MI", "PL", "VS", "VC", "HI", "LS", "GE", "LT", "GT", "LE")
CONDITIONS = {f"B{name}": number for number, name in enumerate(_NAMES)}


@dataclass(frozen=True, eq=False)
class Graph:
    entry: int
    blocks: Mapping[int, Block]
    successors: Mapping[int, tuple[int, ...]]
    order: "tuple[int | Loop, ...]"
    """Each block comes after all that lead to it, but for the ways back to a loop's header."""
    may_return: bool
    is_switch_helper: bool
    """It returns to a case, by a table that follows the call."""


def jumps_by_register(op: Instruction) -> bool:
    return op.name in ("BX", "POP_PC") or (op.name in ("MOV_SPECIAL", "ADD_SPECIAL") and op.d == PC)


class Graphs:
    """A jump through a register gets its targets as the analysis finds them. A tail call is a jump."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._graphs: dict[int, Graph] = {}
        self._targets: dict[tuple[int, int], set[int]] = {}
        self._unfinished: set[int] = set()

    def of(self, entry: int) -> Graph:
        if entry not in self._graphs:
            self._unfinished.add(entry)
            self._graphs[entry] = self._build(entry)
            self._unfinished.remove(entry)
        return self._graphs[entry]

    def add_targets(self, entry: int, jump: int, targets: list[int]) -> None:
        self._targets.setdefault((entry, jump), set()).update(targets)
        self._graphs.pop(entry, None)

    def is_far_jump(self, op: Instruction) -> bool:
        """GCC jumps within a large function by BL."""
        function = self._program.firmware.function_at(op.address)
        within = function is not None and function.address < op.imm < function.address + function.size
        return op.name == "BL" and within and not self._program.is_entry(op.imm)

    def _build(self, entry: int) -> Graph:
        ends: dict[int, tuple[int, ...]] = {}
        seen, starts, waiting = set(), {entry}, [entry]
        while waiting:
            address = waiting.pop()
            while address not in seen:
                seen.add(address)
                op = self._program.instruction(address)
                if (ways := self._ways_on(entry, op)) is not None:
                    ends[address] = ways
                    starts.update(ways)
                    waiting += ways
                    break
                address = op.end
            else:
                starts.add(address)
        blocks, successors = {}, {}
        for start in sorted(starts):
            ops = [self._program.instruction(start)]
            while ops[-1].address not in ends and ops[-1].end not in starts:
                ops.append(self._program.instruction(ops[-1].end))
            blocks[start], successors[start] = Block(tuple(ops)), ends.get(ops[-1].address, (ops[-1].end,))
        may_return = any(jumps_by_register(block.last) for block in blocks.values())
        return Graph(
            entry, blocks, successors, nest(entry, successors), may_return, _is_switch_helper(blocks)
        )

    def _ways_on(self, entry: int, op: Instruction) -> tuple[int, ...] | None:
        """None within a block."""
        if op.name in CONDITIONS:
            return op.near_target, op.end
        if op.name == "B":
            return (op.near_target,)
        if op.name in ("BKPT", "UNDEFINED"):
            return ()
        if op.name == "BL" and self.is_far_jump(op):
            return (op.imm,)
        if op.name not in ("BL", "BLX") and not jumps_by_register(op):
            return None
        targets = set(self._targets.get((entry, op.address), ()))
        if op.name == "BLX" or (op.name == "BL" and self._comes_back(op.imm)):
            firmware = self._program.firmware
            if firmware.function_at(op.address) == firmware.function_at(op.end):
                targets.add(op.end)
        return tuple(sorted(targets))

    def _comes_back(self, entry: int) -> bool:
        """What follows a call that does not may be data."""
        if entry in self._unfinished:
            return True
        graph = self.of(entry)
        return graph.may_return and not graph.is_switch_helper


def _is_switch_helper(blocks: Mapping[int, Block]) -> bool:
    ops = [op for block in blocks.values() for op in block.instructions]
    moves = [op for op in ops if op.name in ("MOV_HIGH", "ADD_HIGH")]
    reads, writes = any(op.m == LR for op in moves[:1]), any(op.d == LR for op in moves)
    return len(blocks) == 1 and reads and writes and ops[-1].m == LR and ops[-1].name in ("BX", "MOV_SPECIAL")
