import io
import json
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from vcd import VCDWriter
from vcd.reader import tokenize

from emgrig.budget.checks import budget_of
from emgrig.errors import InputError
from emgrig.report import vcd
from emgrig.report.junit import budget_junit
from emgrig.report.lanes import Lane
from emgrig.report.lcov import lcov_text
from emgrig.report.markdown import budget_markdown
from emgrig.report.output import write_budget, write_run
from emgrig.report.speedscope import speedscope_json
from emgrig.report.summary import summary
from emgrig.report.terminal import budget_text
from emgrig.report.waveform import waveform_svg
from emgrig.signals.labels import Stretch
from support.programs import build_c
from support.timed import ODD_NAME, oddly_named, run_of, sampling, spinning
from support.waveforms import changes_in_vcd

CODES = (100, 200, 4000, 300)


def test_the_summary():
    lines = summary(run_of(sampling(""), codes=CODES)).split("\n")
    assert lines[0].startswith("program.elf on builtin (ATSAML21E18B, 4 MHz): 10 ms simulated in")
    assert re.fullmatch(r"DAC1: \d+ writes, codes 0 to 4000", lines[1])
    assert summary(run_of(spinning(10))).split("\n")[-2].split() == [
        *("SysTick_Handler", "39", "69", "69", "1,000", "6.9", "%", "0")
    ]


def test_the_files_of_a_run(tmp_path):
    run = run_of(sampling(""), codes=CODES)
    write_run(run, tmp_path / "new")
    assert {path.name for path in (tmp_path / "new").iterdir()} == {
        "report.html",
        "uart.log",
        "dac.csv",
        "run.json",
    }
    header, *rows = (tmp_path / "new" / "dac.csv").read_text().splitlines()
    times, codes = np.loadtxt(rows, delimiter=",").T
    assert (header, codes[:5].tolist()) == ("time_s,code", [0, *CODES])
    assert times == pytest.approx(run.dac.times, abs=1e-9)


def test_run_json_has_the_documented_figures(tmp_path):
    run = run_of(spinning(10))
    write_run(run, tmp_path)
    document = json.loads((tmp_path / "run.json").read_text())
    top = {"format": 1, "engine": "builtin", "simulated_s": 0.01, "wall_s": run.wall_s, "cycles": run.cycles}
    assert {**top, "instructions": run.instructions}.items() <= document.items()
    tick = {"count": 39, "mean_cycles": 69, "max_cycles": 69, "budget_cycles": 1000, "missed": 0}
    assert tick.items() <= document["interrupts"]["SysTick_Handler"].items()
    assert {"calls": 39, "mean_cycles": 31, "max_cycles": 31}.items() <= document["functions"]["spin"].items()


def test_an_engine_without_cycles_reports_none_rather_than_zero(tmp_path):
    pytest.importorskip("unicorn")
    run = run_of(sampling(""), codes=CODES, engine="qemu")
    assert "counts no cycles" in summary(run)
    assert "cycles were not counted" in write_run(run, tmp_path).read_text("utf-8")
    document = json.loads((tmp_path / "run.json").read_text())
    assert (document["cycles"], document["interrupts"]["TC0_Handler"]["max_cycles"]) == (None, None)


def test_a_run_in_which_nothing_happened_is_reported(tmp_path):
    budget = budget_of(run_of(build_c("int main(void) { return 0; }", "-s"), "0 s"))
    assert "no deadline was checked" in budget_text(budget)
    write_budget(budget, tmp_path)
    assert json.loads((tmp_path / "run.json").read_text())["interrupts"] == {}
    assert ElementTree.fromstring(waveform_svg(budget.run, 0, 1)).tag.endswith("svg")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(run, stream):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "run.vcd").write_text("old")
    monkeypatch.setattr(vcd, "write_vcd", fail)
    with pytest.raises(InputError, match="No space left"):
        write_budget(budget_of(run_of(spinning(10))), tmp_path)
    assert (tmp_path / "run.vcd").read_text() == "old"
    assert not list(tmp_path.glob(".*"))


def test_junit_has_a_case_for_each_check():
    budget = budget_of(run_of(spinning(10)), {"functions": {"spin": 30}})
    suite = ElementTree.fromstring(budget_junit(budget)).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("3", "1")
    failed = [case for case in suite.iter("testcase") if case.find("failure") is not None]
    assert [case.get("name") for case in failed] == ["spin: worst case"]


def test_speedscope_weights_are_cycles():
    document = json.loads(speedscope_json(run_of(spinning(10))))
    whole, worst = document["profiles"]
    names = [frame["name"] for frame in document["shared"]["frames"]]
    assert [[names[index] for index in stack] for stack in worst["samples"]] == [
        ["SysTick_Handler"],
        ["SysTick_Handler", "spin"],
    ]
    assert (worst["weights"], worst["endValue"]) == ([13, 31], 44)
    assert 39 * 31 in whole["weights"]


def test_lcov_leaves_out_the_c_library_whose_sources_are_elsewhere():
    run = run_of(
        build_c('#include <string.h>\nchar *volatile text = "x"; int main(void) { return strlen(text); }')
    )
    paths = [row[3:] for row in lcov_text(run.firmware, run.profile).splitlines() if row.startswith("SF:")]
    assert sorted(path.rpartition("/")[2] for path in paths) == ["program.c", "start.s"]


def test_lcov_counts_lines_branches_and_functions():
    source = """volatile int flag, sink;
        __attribute__((noinline)) void work(void) {
            if (flag)
                sink = 5;
        }
        int main(void) { work(); work(); work(); return 0; }
        void unused(void) { sink = 2; }"""
    run = run_of(build_c(source))
    record = next(r for r in lcov_text(run.firmware, run.profile).split("end_of_record") if "program.c" in r)
    rows = set(record.split())
    assert {
        "DA:3,3",
        "DA:4,0",
        "DA:6,1",
        "DA:7,0",
        "FNDA:3,work",
        "FNDA:0,unused",
        "FNH:2",
        "BRF:2",
        "BRH:1",
    } <= rows


@pytest.mark.parametrize("chunk", [1, 7, 10_000])
def test_the_vcd_is_what_pyvcd_makes_of_each_value_in_turn(monkeypatch, chunk):
    run, random = run_of(spinning(10)), np.random.default_rng(chunk)
    kinds = [(0, [0.0, -1.5, 1e-9]), (32, [0, 5, -5]), (1, ["0", "1", "z"]), (1, [0, 1])] * 2
    counts = [60, 60, 60, 60, 9, 1, 0, 200]
    times_ns = [np.sort(random.integers(50, size=count)) for count in counts]
    signals = [
        vcd._Signal("chip", f"s{n}", bits, run.start_s + times / 1e9, random.choice(values, len(times)))
        for n, ((bits, values), times) in enumerate(zip(kinds, times_ns, strict=True))
    ]
    monkeypatch.setattr(vcd, "_signals", lambda run: signals)
    monkeypatch.setattr(vcd, "_CHUNK", chunk)
    vcd.write_vcd(run, written := io.BytesIO())

    writer = VCDWriter(expected := io.StringIO())
    changes = []
    for signal, times in zip(signals, times_ns, strict=True):
        variable = writer.register_var(
            "chip", signal.name, "wire" if signal.bits else "real", signal.bits or 64
        )
        changes += [
            (variable, *change) for change in zip(times.tolist(), signal.values.tolist(), strict=True)
        ]
    for change in sorted(changes, key=lambda change: change[1]):
        writer.change(*change)
    writer.close(round(run.simulated_s * 1e9))
    assert written.getvalue().decode().split("$dumpvars")[1] == expected.getvalue().split("$dumpvars")[1]


def test_the_vcd_has_the_dac_and_each_activation():
    run = run_of(sampling(""), codes=CODES)
    assert changes_in_vcd(run, "dac1")[3] == (round((run.dac.times[2] - run.start_s) * 1e9), 200)
    _, (rise, high), (fall, low), (again, _), *_ = changes_in_vcd(run_of(spinning(10)), "SysTick_Handler")
    assert (high, low, fall - rise, again - rise) == ("1", "0", 69 * 250, 250_000)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts.append(text.replace("\N{ZERO WIDTH JOINER}", ""))


def test_names_stay_text(tmp_path):
    run = oddly_named(run_of(spinning(10)))
    budget = budget_of(run, {"interrupts": {ODD_NAME: 1}})
    shown = ODD_NAME.replace("\x1b", "\\x1b").replace("\n", " ")
    markdown = Page(MarkdownIt().enable(["table", "strikethrough"]).render(budget_markdown(budget)))
    assert shown in markdown.texts
    assert not markdown.tags & {"script", "a", "em", "code", "s", "marquee"}
    assert "@someone" not in budget_markdown(budget)
    assert f"{shown}: worst case" in [
        case.get("name") for case in ElementTree.fromstring(budget_junit(budget)).iter()
    ]
    assert "\x1b" not in budget_text(budget) + summary(run)
    labels = [Stretch(0, 1, ODD_NAME)]
    assert shown in ElementTree.fromstring(waveform_svg(run, 0, 1, labels=labels)).itertext()
    page = Page(write_budget(budget, tmp_path, labels).read_text("utf-8"))
    assert shown in page.texts
    assert "marquee" not in page.tags
    assert len(list(tokenize(io.BytesIO((tmp_path / "run.vcd").read_bytes())))) > 39


def test_the_waveform_marks_the_highlight_and_stays_small():
    run = run_of(sampling(""), codes=CODES)
    times = np.arange(200_000) / 2e4
    dac = replace(
        run.dac, times=times, codes=np.arange(200_000) * 7919 % 4096, channels=np.ones(200_000, np.uint8)
    )
    svg = waveform_svg(replace(run, dac=dac, simulated_s=11), 0, 10, highlight=(5, 6))
    (mark,) = [each for each in ElementTree.fromstring(svg) if each.get("fill") == "#dc2626"]
    assert (mark.get("x"), mark.get("width")) == ("455.0", "69.0")
    assert len(svg) < 40_000


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 50), st.integers(-9, 9)), min_size=1, max_size=200), st.integers(3, 40)
)
def test_thinning_keeps_true_points_and_the_extremes(steps, most):
    gaps, values = np.array(steps).T
    lane = Lane("x", "cycles", "", np.cumsum(gaps).astype(float), values)
    thin = lane.thinned(most)
    assert len(thin.times) <= most
    assert set(zip(thin.times, thin.values, strict=True)) <= set(zip(lane.times, values, strict=True))
    assert (thin.values.min(), thin.values.max(), thin.values[-1]) == (values.min(), values.max(), values[-1])
