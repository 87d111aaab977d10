"""Random C functions whose paths depend on their arguments and on memory, and that always end."""

TYPES = ("int", "unsigned", "short", "unsigned short", "signed char", "unsigned char")
MOST_PASSES = 41  # Of any loop.
CONSTANTS = (
    0,
    1,
    2,
    3,
    5,
    7,
    8,
    15,
    16,
    31,
    100,
    127,
    128,
    255,
    256,
    1000,
    32767,
    65535,
    -1,
    -2,
    -128,
    2**31 - 1,
)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
REGISTERS = ("0x40000800", "0x42002009", "0x41004014")
HELPERS = 3
PRELUDE = """
typedef unsigned size_t;
void *memcpy(void *, const void *, size_t), *memset(void *, int, size_t);
int ram[32]; unsigned char bytes[64]; volatile int sink; unsigned char count;
static const short table[32] = {%s};
"""


class Writer:
    def __init__(self, rng):
        self.rng, self.names, self.callees, self.loops = rng, [], [], 0

    def constant(self):
        return str(self.rng.choice(CONSTANTS))

    def value(self, depth=2):
        rng = self.rng
        if not depth or rng.random() < 0.25:
            return rng.choice([*self.names, *self.names, self.constant(), "count"])
        a, b = self.value(depth - 1), self.value(depth - 1)
        return rng.choice(
            [
                *(f"({a} {operator} {b})" for operator in "++--*&|^"),
                *(f"({a} {operator} {self.constant()})" for operator in "+*&&|"),
                f"({a} >> {rng.randrange(32)})",
                f"((unsigned){a} >> ({b} & 31))",
                f"(int)((unsigned){a} << {rng.randrange(32)})",
                f"({rng.choice(TYPES)}){a}",
                f"({self.test(depth - 1)} ? {a} : {b})",
                f"{rng.choice(('ram', 'table', 'bytes'))}[{a} & 31]",
                f"local[{a} & 7]",
                f"(int)((unsigned){a} {rng.choice('/%')} {rng.choice((3, 10, 1000))})",
                f"(int)((((long long){a} << {rng.randrange(20)}) + {b}) >> {rng.randrange(40)})",
            ]
        )

    def test(self, depth=1):
        rng = self.rng
        other = self.constant() if rng.random() < 0.6 else self.value(depth)
        return f"({rng.choice(('', '(unsigned)'))}{self.value(depth)} {rng.choice(COMPARISONS)} {other})"

    def loop(self, depth):
        rng, self.loops = self.rng, self.loops + 1
        name, kind = f"i{self.loops}", rng.choice(TYPES)
        most = rng.choice(
            (str(rng.randint(1, 40 if depth == 1 else 6)), f"({self.value(1)} & {rng.choice((3, 7))})")
        )
        self.names.append(name)
        jump = f"if {self.test()} {rng.choice(('break', 'continue', 'return 3'))};" * (rng.random() < 0.4)
        body = f"{{ {self.block(depth - 1, 1)} {jump} {self.block(depth - 1, 1)} }}"
        self.names.pop()
        step = rng.choice((1, 1, 2, 3))
        return rng.choice(
            [
                f"for ({kind} {name} = 0, end = {most}; {name} < end; {name} += {step}) {body}",
                f"for ({kind} {name} = {most}; {name}--;) {body}",
                f"{{ {kind} {name} = {most} + 1; do {body} while (--{name}); }}",
                f"for (unsigned {name} = {self.value(1)} & 0x3F; {name}; {name} >>= 1) {body}",
                f"for (int *p = ram, *e = p + ({most} & 31), {name}; p != e && ({name} = *p++, 1);) {body}",
            ]
        )

    def statement(self, depth):
        rng, target = self.rng, self.rng.choice("abxy")
        if depth and (choice := rng.random()) < 0.65:
            if choice < 0.33:
                return f"if {self.test()} {{ {self.block(depth - 1)} }} else {{ {self.block(depth - 1, 1)} }}"
            if choice < 0.56:
                return self.loop(depth)
            cases = "".join(
                f"case {n}: {self.block(0, 1)} {rng.choice(('break;', 'break;', ''))}" for n in range(6)
            )
            return (
                f"switch ({self.value(1)} {rng.choice(('& 7', '', '- 2'))}) {{ {cases} default: sink = 1; }}"
            )
        size = rng.choice((5, 32, f"{target} & 31"))
        call = rng.choice(
            [*self.callees, f"calls[{self.value(1)} & 1]"] if len(self.callees) == HELPERS else [""]
        )
        return rng.choice(
            [
                *[f"{target} = {self.value()};"] * 6,
                *[f"{target} = {call}({self.value(1)}, {self.value(1)}, local);"] * 3 * bool(call),
                f"{rng.choice(('ram', 'bytes'))}[{self.value(1)} & 31] = {self.value(1)};",
                f"{rng.choice(('local', 'out'))}[{self.value(1)} & 7] = {self.value(1)};",
                f"{rng.choice(('local', 'out'))}[{rng.randrange(8)}] = {self.value(1)};",
                f"{rng.choice(('sink', 'count'))} = {self.value(1)};",
                f"{target} += *(volatile unsigned char *){rng.choice(REGISTERS)};",
                f"memset(bytes + ({self.value(1)} & 7), {target}, {self.value(1)} & 31);",
                f"memcpy(bytes, (char *)table + ({self.value(1)} & 3), {size});",
                f"{target} = (int)((float)(short){target} {rng.choice('*/+')} 1.7f);",
                f"{target} = {target} / (({self.value(1)} & 255) + 1);",
            ]
        )

    def block(self, depth, most=3):
        return " ".join(self.statement(depth) for _ in range(self.rng.randint(1, most)))

    def function(self, name, depth, qualifiers, out):
        self.names = list("abxy")
        kinds = [self.rng.choice(TYPES) for _ in range(2)]
        start = f"{kinds[0]} x = a; {kinds[1]} y = {self.constant()}; int local[8] = {{1, b, 3}}; {out}"
        body = "\n".join(self.statement(depth) for _ in range(depth + 1))
        third = "" if out else ", int *out"
        return (
            f"{qualifiers} int {name}(int a, int b{third}) {{ {start}\n{body}\nreturn x + y + local[1]; }}\n"
        )


def random_source(rng):
    """It defines `int top(int, int)`. Build it with -fwrapv."""
    writer = Writer(rng)
    source = PRELUDE % ", ".join(str(rng.randrange(-200, 200)) for _ in range(32))
    for number in range(HELPERS):
        qualifiers = rng.choice(("static", "static __attribute__((noinline))", "__attribute__((noinline))"))
        source += writer.function(f"helper{number}", 1, qualifiers, "")
        writer.callees.append(f"helper{number}")
    source += "static int (*const calls[2])(int, int, int *) = {helper0, helper1};\n"
    return source + writer.function("top", 2, "", "int *out = ram;")
