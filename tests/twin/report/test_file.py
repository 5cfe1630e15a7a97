"""What a report.yaml may say, and how its mistakes are shown."""

import math
import random
import re

import pytest

from plc.files import yamlfile
from plc.files.diagnostics import CheckError, Source
from tests.support import ROOT
from twin.report import Verdict, build
from twin.report.calculation import KINDS
from twin.report.findings import Published
from twin.report.quantities import Quantity, evaluate
from twin.report.schema import ReportFile
from twin.report.trials import Trials


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5, ""),
        ("8 / 4 / 2", 1, ""),
        ("-2^2", -4, ""),
        ("2^-1 * (3 - -1)", 2, ""),
        ("(3 in)^2", 9, "in^2"),
        ("(9 m^2)^0.5 + 50 cm", 3.5, "m"),
        ("10 N * arm.0 + 1 N*m", 21, "N*m"),
        ("1_000 lbf / 2 in^2", 0.5, "ksi"),
        ("50 % * 90°", 45, "deg"),
    ],
)
def test_arithmetic_keeps_track_of_dimensions(text, value, unit):
    found, expected = evaluate(text, {"arm.0": Quantity.of(2, "m")}.get), Quantity.of(value, unit)
    assert (found.value, found.dimension) == (pytest.approx(expected.value), expected.dimension)


@pytest.mark.parametrize(
    ("printed", "value", "agrees"),
    [
        ("100.0 N", 100.99, True),
        ("100.0 N", 101.1, False),
        ("1.3 N*m (§6)", 1.26, True),
        ("1.30 N*m (§6)", 1.26, False),
        ("14 (p. 3)", 13.6, True),
        ("14 (p. 3)", 13.4, False),
        ("-11 N", 11, False),
        ("2e3 N", 2400, True),
    ],
)
def test_a_figure_agrees_within_a_hundredth_or_its_rounding(printed, value, agrees):
    assert Published.parse(printed).agrees(value) is agrees


def move(more, inputs="distance: wheel.travel, speed: 9 deg/s"):
    return f"sections:\n  swing: {{kind: move, inputs: {{{inputs}}}, {more}}}\n"


@pytest.mark.parametrize(
    ("inputs", "seconds"),
    [
        ("distance: 90 deg, speed: 9 deg/s", 10),
        ("distance: 90 deg, speed: 9 deg/s, acceleration: 3 deg/s^2", 13),
        ("distance: 12 mm, speed: 1 m/s, acceleration: 3 mm/s^2", 4),
    ],
)
def test_a_move_turns_or_slides_and_may_not_reach_its_speed(sketch, inputs, seconds):
    assert build(sketch(move("", inputs))).figures()["sketch.swing.time"].computed == pytest.approx(seconds)


def test_a_figure_is_shown_in_its_published_unit(sketch):
    figure = build(sketch(move("published: {time: 0.167 min (p. 2)}"))).figures()["sketch.swing.time"]
    assert (figure.computed, figure.unit, figure.verdict) == (pytest.approx(1 / 6), "min", Verdict.AGREES)
    assert figure.published.place == "p. 2"


@pytest.mark.parametrize(("factor", "verdict"), [(2, Verdict.EXPLAINED), (3, Verdict.DIFFERS)])
def test_a_reason_stands_only_if_it_gives_the_published_figure(sketch, factor, verdict):
    report = move(
        f"published: {{time: 20 s}}, differs: {{time: {{reason: Twice, gives: {factor} * swing.time}}}}"
    )
    assert build(sketch(report)).figures()["sketch.swing.time"].verdict is verdict


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        (move("", "distance: 3 kg"), "distance: 3 kg is a mass, and this needs an angle (deg) or a length"),
        (move("", "distance: 3"), "is a plain number"),
        (move("", "distance: 3 mm, speed: 1 rpm"), "is an angular speed, and this needs a speed (mm/s)"),
        (move("", "distance: plant.wheel.inertia"), "is a moment of inertia"),
        (move("", "distance: -3 mm"), "should not be negative"),
        (move("", "distance: [3 mm]"), "should be one number"),
        (move("", "distance: []"), "a list must have items"),
        (move("", "distance: {a: 1}"), "a number, a quantity, a name or a list is needed"),
        (move("", "distance: 3 mm, speed: 0"), "swing.time has no value: it divides by zero"),
        (move("", "distance: 3 mm"), "nothing can be computed; give speed"),
        (move("", "distanse: 3 mm"), "did you mean 'distance'"),
        (move("", "distance: plant.wheel.stops.hihg"), "did you mean 'wheel.stops.high'"),
        (move("", "distance: wheel.travle"), "did you mean 'travel'"),
        (move("", "distance: swing.time"), "'swing' needs itself"),
        (move("", "distance: 1 mm + 1 s"), "must have one dimension"),
        (move("", "distance: 1 mm / 0"), "no finite value"),
        (move("", "distance: '1,5 mm'"), "decimal point"),
        (move("", "distance: (1 mm"), "a ) is missing"),
        (move("", f"distance: {'(' * 900}1"), "brackets"),
        (move("published: {time: 3 mm}"), "is a length, and this needs a time"),
        (move("published: {time: '1,5 s'}"), "decimal point"),
        (move("published: {cruise_time: 3 s}"), "there is no acceleration"),
        (move("differs: {time: {reason: None}}"), "unknown published figure"),
        (move("simulated: {time: trials.go.time}"), "unknown measurement"),
        ("sections:\n  swing: {kind: mvoe}", "did you mean 'move'"),
        ("sections:\n  wheel: {kind: move}", "the name 'wheel' is taken"),
        ("sections:\n  wheel: {inputs: {load: 1 N}}", "all its inputs from the plant"),
        ("sections:\n  weel: {title: Wheel}", "did you mean 'wheel'"),
        ("sections:\n  b: {kind: balance, inputs: {weights: [1 N], arms: [1 m, 2 m]}}", "needs one arm"),
        ("plants:\n  other: nowhere", "cannot be read"),
        ("trials:\n  go: {run: 1, watch: {wheel: smoots}}", "unknown unit"),
        ("trials:\n  go: {title: Nothing}", "needs `steps`"),
        ("trials:\n  go: {steps: [run: 1], call: stop}", "`call` does not go beside `steps`"),
        ("trials:\n  go: {steps: [{run: 1, do: stop}]}", "a step does one thing"),
    ],
)
def test_a_mistake_is_shown_at_its_line_with_its_cause(sketch, report, cause):
    with pytest.raises(CheckError) as caught:
        build(sketch(report), simulate=False)
    assert "report.yaml:3:" in str(caught.value)
    assert cause in str(caught.value)


SANE = {"poisson": [0.3], "flange": [1]}


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_any_inputs_give_finite_figures_or_a_clear_error(sketch, kind):
    draw, reports = random.Random(kind), 0

    def value(unit, shape, sizes):
        if shape:
            return f"[{', '.join(value(unit, shape[1:], sizes) for _ in range(abs(shape[0])))}]"
        return f"{draw.choice(sizes)} {unit}"

    for sizes in [[4, 12, 20, 40]] * 4 + [[0, 1e-200, 0.5, 4, 1e200]] * 3:
        inputs = [
            f"{name}: {value(i.units[0], i.shape, SANE.get(name, sizes))}"
            for name, i in KINDS[kind].INPUTS.items()
        ]
        try:
            report = build(
                sketch(f"sections:\n  s: {{kind: {kind}, inputs: {{{', '.join(inputs)}}}}}"), False
            )
        except CheckError as error:
            assert "has no value" in str(error) or "nothing can be computed" in str(error)
        else:
            reports += 1
            assert all(math.isfinite(figure.computed) for figure in report.figures().values())
    assert reports


def test_a_trial_that_fails_leaves_the_computed_figures(edited_m3):
    report = build(edited_m3("report.yaml", "[do: initialize]", "[{do: initialize, timeout: 1}]"))
    assert "The trial initialize failed" in report.chapters[0].problems[0]
    assert report.figures()["m3.swing.time"].simulated is None
    assert report.figures()["m3.swing.time"].verdict is Verdict.AGREES
    assert not report.is_sound


def test_a_trial_of_an_unknown_method_is_a_mistake(edited_m3):
    with pytest.raises(CheckError, match=r"report.yaml:\d+:\d+.*initialize"):
        build(edited_m3("report.yaml", "{steps: [do: initialize]}", "{call: initialise}"))


def test_the_manual_lists_every_kind_with_its_inputs_and_results():
    manual = (ROOT / "docs/reference/sizing.md").read_text(encoding="utf-8")
    rows = {row[0]: set(row[1:]) for line in manual.splitlines() if (row := re.findall(r"`(\w+)`", line))}
    for name, kind in KINDS.items():
        assert rows[name] == {*kind.INPUTS, *kind.RESULTS}, name


def test_the_manuals_example_works(sketch):
    manual = (ROOT / "docs/reference/report.md").read_text(encoding="utf-8")
    example = manual.partition("```yaml\nformat: 1\n")[2].partition("```")[0]
    report = build(sketch(example), simulate=False)
    assert report.tally() == {"agrees": 1, "fitted": 0, "explained": 1, "differs": 0}
    assert report.is_sound


def test_a_trial_in_the_older_form_measures_what_its_steps_do():
    def measured(trial):
        text = f"format: 1\ntrials:\n  go: {{{trial}, watch: {{tilt_motor.speed: rpm}}}}"
        trials = Trials("m3", yamlfile.load(Source("report.yaml", text), ReportFile).trials)
        trials.run("m3")
        assert not trials.problems
        return [trials.read(f"go.{name}").value for name in ("time", "mean.tilt_motor.speed")]

    older = measured("set: {telescope.elevation: 0}, call: stop, run: 5")
    assert older == measured("steps: [set: {telescope.elevation: 0}, do: stop, run: 5 s]")
    assert 0 < older[0] < 5
