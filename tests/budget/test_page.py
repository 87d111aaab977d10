"""report.html in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from emgrig.budget.checks import budget_of
from emgrig.report.html import report_html
from emgrig.run.signals import DacLog, Trace
from emgrig.signals.labels import Stretch
from emgrig.signals.pin import PinSignal
from support.timed import ODD_NAME, oddly_named, run_of, spinning

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
SAMPLES, SPIKE = 1_200_000, 777_777
SPIKE_S = SPIKE / 2000


def in_browser(page, script, tmp_path):
    """What `script`, the body of a function, returns once the page has loaded without an error."""
    if CHROMIUM is None:
        pytest.skip("Chromium was not found")
    catch = "<script>const errors = []; window.onerror = (text) => errors.push(text);</script>"
    answer = f"JSON.stringify([errors, (() => {{ {script} }})()])"
    probe = f"<script>document.body.replaceChildren('RESULT' + {answer})</script>"
    path = tmp_path / "report.html"
    path.write_text(page.replace("</head>", f"{catch}</head>").replace("</body>", f"{probe}</body>"), "utf-8")
    command = [CHROMIUM, "--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    command += [f"--user-data-dir={tmp_path / 'profile'}", "--window-size=1300,900", "--dump-dom"]
    command += ["--no-sandbox"] * (os.geteuid() == 0)
    result = subprocess.run([*command, path.as_uri()], capture_output=True, encoding="utf-8", timeout=240)
    if not result.stdout and "sandbox" in result.stderr:
        pytest.skip("Chromium's sandbox cannot start here")
    found = re.search(r"<body[^>]*>RESULT(.*?)\s*</body>", result.stdout, re.DOTALL)
    assert found, result.stderr[-2000:]
    errors, value = json.loads(html.unescape(found[1]))
    assert not errors
    return value


@pytest.fixture(scope="module")
def long_page():
    """Ten minutes at 2 kHz with noise in every signal, and one sample that stands out in each."""
    run, random = run_of(spinning(10)), np.random.default_rng(0)
    times = np.arange(SAMPLES) / 2000

    def noise(low, high, spike):
        values = random.integers(low, high, SAMPLES, dtype=np.int32)
        values[SPIKE] = spike
        return values

    stats = run.interrupts["SysTick_Handler"]
    run = replace(
        run,
        simulated_s=600,
        input=PinSignal(noise(1_600_000, 1_700_000, 3_000_000), 2000),
        dac=DacLog(times, noise(113, 200, 4000), np.ones(SAMPLES, np.uint8)),
        watched={f"wide{n}": Trace(times, noise(-(10**6), 10**6, -(2**31))) for n in range(5)},
        interrupts={stats.name: replace(stats, times=times, measured={"core": noise(60, 90, 1500)})},
    )
    labels = [Stretch(second, second + 0.5, "tap") for second in range(600)]
    return report_html(budget_of(run), labels)


def test_ten_minutes_take_under_five_megabytes_and_no_network(long_page):
    assert len(long_page.encode()) < 5_000_000
    assert not re.search(r"https?://|\bsrc=|\bhref=|@import|url\(", long_page)


def test_a_spike_of_one_sample_is_drawn_and_can_be_zoomed_in_on(long_page, tmp_path):
    script = f"""
        const canvas = byId("timeline"), box = canvas.getBoundingClientRect();
        const column = (time) => LEFT + (time / 600) * (box.width - LEFT);
        const top = lanes.slice(0, -1).reduce((sum, lane) => sum + lane.height + GAP, TOP);
        const inked = (time) => canvas.getContext("2d").getImageData(column(time) - 1, top + 8, 3, 1).data
            .some((value, index) => index % 4 === 3 && value > 200);
        const result = {{ inked: [inked({SPIKE_S}), inked(100.7)], first: document.body.children[0].id }};
        result.verdict = document.querySelector("h1").textContent;
        result.spikes = lanes.map((lane) => valueAt(lane, {SPIKE_S} + 1e-6));
        const pointer = (type, time) =>
            canvas.dispatchEvent(new PointerEvent(type, {{ clientX: box.left + column(time) }}));
        pointer("pointerdown", 300), pointer("pointermove", 400), pointer("pointerup", 400);
        result.dragged = [view.start, view.end];
        byId("show-worst").click();
        result.worst = (view.start + view.end) / 2;
        canvas.dispatchEvent(new MouseEvent("dblclick"));
        result.whole = [view.start, view.end];
        return result;"""
    result = in_browser(long_page, script, tmp_path)
    assert (result["first"], result["verdict"]) == ("verdict", "Budget broken: 1 of 2 checks failed")
    assert result["inked"] == [True, False]
    assert result["spikes"] == [1350, *[-(2**31)] * 5, 4000, 1500]
    assert result["dragged"] == pytest.approx([300, 400], abs=1)
    assert (result["worst"], result["whole"]) == (pytest.approx(SPIKE_S), [0, 600])


def test_the_flame_graph_zooms_and_names_stay_text(tmp_path):
    run = oddly_named(run_of(spinning(10)))
    script = """
        const choice = byId("flame-choice"), boxes = () => [...byId("flame").children];
        choice.selectedIndex = 1, choice.dispatchEvent(new Event("change"));
        const widths = () => boxes().map((box) => Math.round(parseFloat(box.style.width)));
        const before = widths(), name = boxes()[1].textContent;
        boxes()[2].click();
        const markup = document.querySelectorAll("marquee").length;
        return [before, widths(), name, markup, document.querySelector("dl").textContent];"""
    page = report_html(budget_of(run), [Stretch(0, 1, ODD_NAME)])
    before, after, name, markup, identity = in_browser(page, script, tmp_path)
    assert (before, after) == ([100, 100, round(100 * 31 / 44)], [100, 100, 100])
    assert (name.startswith("</script><marquee>"), markup) == (True, 0)
    assert run.firmware.sha256 in identity
    assert "builtin, ATSAML21E18B at 4 MHz" in identity
