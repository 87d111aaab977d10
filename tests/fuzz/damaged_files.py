"""Good ELF and HEX files with random damage: each must be refused in words, or run."""

import io
from functools import cache

from elftools.elf.elffile import ELFFile
from intelhex import IntelHex

from emgrig import Board, FirmwareFault, InputError
from emgrig.image.load import load_firmware
from support.programs import build_c
from support.thumb import EDGES

SOURCE = """
struct { int sum; short taps[4]; } state = {1, {1, 2, 3, 4}};
static inline int tap(int n) { return state.taps[n & 3] * n; }
__attribute__((noinline)) void step(int n) { state.sum += tap(n) + tap(n + 1); }
void SVC_Handler(void) { step(7); *(volatile int *)0x50000000 = 1; }
int main(void) { for (int n = 0; n < 9; n++) step(n); __asm__("svc #0"); }
"""


@cache
def good_elf():
    """Its bytes, and the (offset, size) of each header table and section."""
    content = build_c(SOURCE).read_bytes()
    elf = ELFFile(io.BytesIO(content))
    parts = [(0, 52), (elf["e_phoff"], 32 * elf["e_phnum"]), (elf["e_shoff"], 40 * elf["e_shnum"])] * 3
    parts += [(section["sh_offset"], section["sh_size"]) for section in elf.iter_sections()]
    return content, [(offset, size) for offset, size in parts if size]


@cache
def good_hex():
    image, text = IntelHex(), io.StringIO()
    for address, data in load_firmware(build_c(SOURCE)).segments:
        image.puts(address, data)
    image.write_hex_file(text)
    return text.getvalue().split()


def try_out(path, content):
    path.write_bytes(content)
    try:
        with Board(path, "builtin", profile="full") as board:
            try:
                board.watch("state.sum")
                board.call("step", 1, limit_cycles=1000)
            except (InputError, FirmwareFault):
                pass
            board.run("1 ms")
    except InputError:
        return "refused"
    except FirmwareFault:
        return "ran into a fault"
    return "ran"


def damaged_elf(rng, folder):
    good, parts = good_elf()
    content = bytearray(good)
    for offset, size in rng.choices(parts, k=rng.randint(1, 3)):
        for _ in range(rng.randint(1, 4)):
            at = offset + rng.randrange(size)
            if rng.random() < 0.5:
                content[at] = rng.getrandbits(8)
            else:
                content[at & ~3 : (at & ~3) + 4] = rng.choice(EDGES).to_bytes(4, "little")
    return try_out(
        folder / "damaged.elf", content[: rng.randrange(len(content))] if rng.random() < 0.1 else content
    )


def hex_record(kind, address, data):
    fields = bytes([len(data), *address.to_bytes(2, "big"), kind]) + data
    return f":{fields.hex()}{-sum(fields) & 0xFF:02x}"


def damaged_hex(rng, folder):
    """Most damage keeps its checksum right, or it would get no further."""
    records = list(good_hex())
    for _ in range(rng.randint(1, 3)):
        at, dice = rng.randrange(len(records)), rng.random()
        if dice < 0.3:
            page = rng.choice((0, 3, 4, 0x40, 0x80, 0x2000, 0x3000, 0x4000, 0xFFFF))
            records.insert(at, hex_record(rng.choice((2, 4)), 0, page.to_bytes(2, "big")))
        elif dice < 0.6:
            data = rng.randbytes(rng.choice((0, 1, 2, 4, 16, 255)))
            records[at] = hex_record(rng.choice((0, 0, 0, *range(7))), rng.choice(EDGES) & 0xFFFF, data)
        elif dice < 0.8:
            del records[at]
        else:
            cut = rng.randrange(len(records[at]))
            records[at] = (
                records[at][:cut] + rng.choice(("", "\0", "é", " ", "G", ":")) + records[at][cut + 1 :]
            )
    return try_out(folder / "damaged.hex", "\n".join(records).encode())
