"""Figures by Matplotlib, and tables for LaTeX."""

import io
import os
import shutil
import subprocess
from itertools import combinations

import matplotlib as mpl
import pytest
from matplotlib.text import Text

from beamcore import InputError, Scenario, SteeringTracker, run
from beamcore.experiments import execute, experiment, sweep
from beamcore.experiments.runner.charts import Point
from beamcore.experiments.runner.statistics import Estimate
from beamcore_app import figure
from beamcore_app.charts.latex import escaped
from beamcore_app.charts.provenance import Provenance
from beamcore_app.charts.report import Report
from beamcore_app.charts.tables import point_text

LABEL = r"_a & 5% $x^2$ \bad{ <é> #1"
SMALL = Scenario(trackers="recursive,kalman", slots=30, trials=3, snr_db=-5)


@pytest.fixture
def outcome():
    class Mine(SteeringTracker):
        label = LABEL

        def observe(self, y):
            pass

    scenario = SMALL.replace(trackers=[Mine, "recursive", "kalman"])
    return execute(sweep(scenario, {"omega": "0.01:0.05:3"}, "outage,mean_mse_x"))


def texts(drawn):
    """Every text that is printed. Matplotlib also keeps ticks outside the axes."""
    drawn.draw_without_rendering()
    unseen = {
        tick.label1
        for axes in drawn.axes
        for axis in (axes.xaxis, axes.yaxis)
        for tick in axis.get_major_ticks() + axis.get_minor_ticks()
        if not min(axis.get_view_interval()) <= tick.get_loc() <= max(axis.get_view_interval())
    }
    return [t for t in drawn.findobj(Text) if t.get_visible() and t.get_text() and t not in unseen]


def test_a_figure_is_one_column_in_8_points_and_reads_in_grey(outcome):
    drawn = figure(outcome)
    assert drawn.get_size_inches()[0] == 3.5 and {t.get_fontsize() for t in texts(drawn)} == {8}
    assert [axes.get_yscale() for axes in drawn.axes] == ["linear", "log"]
    [legend] = drawn.legends
    labels = [text.get_text().replace(r"\$", "$") for text in legend.get_texts()]
    assert labels == [LABEL, "Algorithm 1", "Kalman"]
    assert len({line.get_marker() for line in legend.get_lines()}) == 3
    assert [line.get_linestyle() for line in legend.get_lines()] == ["--", "-", "--"]
    assert "3 trials; error bars: ±2 standard errors" in drawn.get_supxlabel()


def test_a_figure_that_its_user_saves_has_no_type_3_font(outcome):
    with mpl.rc_context({"text.usetex": True, "font.size": 30}):
        drawn = figure(outcome.charts[0])
    drawn.savefig(file := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in file.getvalue() and b"/Type3" not in file.getvalue()
    assert b"Beamcore" in file.getvalue() and drawn._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("style", ["paper", "slide"])
@pytest.mark.parametrize(
    "kind", ["curves", "maps", "speed", "ranking", "theorem-3", "trace", "metrics"]
)
def test_no_text_is_cut_or_lies_on_another_and_the_legend_covers_no_data(kind, style):
    tiny = Scenario(slots=4, trials=3)
    results = {
        "curves": lambda: execute(sweep(SMALL, {"kalman.process_noise": "1e-8:1e-2:7:log"})),
        "maps": lambda: execute(sweep(tiny, {"step_scale": "1e-2:9:12:log", "edge": "clip,wrap"})),
        "trace": lambda: run(SMALL),
        "metrics": lambda: run(tiny.replace(trackers=tiny.possible_trackers), metrics="outage"),
    }
    result = results.get(kind, lambda: execute(experiment(kind, tiny)))()
    drawn = figure(result, style, metrics=kind == "metrics")
    words = texts(drawn)
    assert not any("(ours)" in text.get_text() for text in words)
    for box in (text.get_window_extent() for text in words):
        assert drawn.bbox.padded(1).contains(*box.min) and drawn.bbox.padded(1).contains(*box.max)
    upright = [text for text in words if text.get_rotation() in (0, 90)]
    for one, other in combinations([(t.get_window_extent().padded(-1), t) for t in upright], 2):
        assert not one[0].overlaps(other[0]), (one[1], other[1])
    for legend in drawn.legends:
        assert not any(legend.get_window_extent().overlaps(axes.bbox) for axes in drawn.axes)
    width, height = drawn.get_size_inches()
    slides = 2 if kind == "ranking" else 1
    assert width in (3.5, 7.16) if style == "paper" else height == width * 9 / 16 * slides


def test_many_charts_go_on_further_pages(outcome):
    pdf = Report("", lambda: outcome.charts[:1] * 7).file("pdf", Provenance.of([], []))
    assert b"/Count 2" in pdf


@pytest.mark.parametrize("bad", [(Scenario(),), ([],), (run(SMALL), "poster")])
def test_what_is_no_chart_or_no_style_is_refused(bad):
    with pytest.raises(InputError):
        figure(*bad)


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("a_b & 5% $1 #2 {x}", r"a\_b \& 5\% \$1 \#2 \{x\}"),
        (r"\input~^", r"\textbackslash{}input\textasciitilde{}\textasciicircum{}"),
        ("θ ≤ −3°", r"$\theta$ $\le$ $-$3$^\circ$"),
        ("M₀, 2×10⁻¹²", r"M$_{0}$, 2$\times$10$^{-12}$"),
        ("$α", r"\$$\alpha$"),
        ("x̂ é", r"\^{x} \'{e}"),
    ],
)
def test_text_stays_text_in_latex(text, tex):
    assert escaped(text) == tex


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.123456, 0, 1, 9, 0.0021), "0.1235 ± 0.0042"),
        (Estimate(-1234.5, -2e3, 0, 9, 40), "−1234 ± 80"),
        (Estimate(2.345e-7, 0, 1, 9, 1e-8), "(2.35 ± 0.20)×10⁻⁷"),
        (Estimate(0.5, 0, 1, 9, 1e-12), "0.5000"),
        (Estimate(2, 1, 3, 9), "2.000 (1.000 to 3.000)"),
        (Estimate(0), "0"),
        (Estimate(float("nan")), "–"),
    ],
)
def test_a_value_has_as_many_digits_as_its_error_allows(estimate, text):
    assert point_text(Point(0, estimate, SMALL)) == text


@pytest.mark.extended
def test_tables_compile_alone_and_in_a_paper(outcome, tmp_path):
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs pdflatex")
    others = [
        execute(experiment(name, Scenario(slots=60, trials=3)))
        for name in ("ranking", "theorem-3", "loss-cdf")
    ]
    charts = [chart for each in (outcome, *others) for chart in each.charts]
    table = Report("", lambda: charts).file("tex", Provenance.of(["a\nb 漢"], []))
    (tmp_path / "table.tex").write_bytes(table + f"% {escaped('漢 Ж')}".encode())
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}"
    (tmp_path / "paper.tex").write_text(paper + escaped("漢 Ж ☃ \a") + r"\end{document}", "utf-8")
    for name in ("table", "paper"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name]
        subprocess.run(command, cwd=tmp_path, check=True)


def test_axes_show_every_point_and_whole_error_bars():
    [axes] = figure(execute(sweep(SMALL, {"snr_db": [20, 30]}, "outage"))).axes
    assert axes.get_ylim() == pytest.approx((0, 1), abs=0.1)
    noises = {"kalman.process_noise": [0, 1e-8, 1e-6, 1e-4]}
    [chart] = execute(sweep(SMALL.replace(snr_db=-12), noises, "outage")).charts
    [axes] = figure(chart).axes
    assert axes.get_xticks() == pytest.approx([1e-10, 1e-8, 1e-6, 1e-4], rel=1e-6, abs=0)
    assert axes.get_xticklabels()[0].get_text() == "0" and axes.get_xlim()[0] < 1e-10
    ends = [end for line in chart.series for p in line.points for end in p.estimate.error_bar]
    assert axes.get_ylim()[0] < min(ends) < max(ends) < axes.get_ylim()[1]


@pytest.mark.parametrize(
    ("noises", "ticks"),
    [
        ("1e-4,1e-3,1e-2", ["10$^{-4}$", "10$^{-3}$", "10$^{-2}$"]),
        ("1e-3,1e-2,0.1", ["0.001", "0.01", "0.1"]),
    ],
)
def test_whole_decades_are_all_written_alike(noises, ticks):
    [axes] = figure(execute(sweep(SMALL, {"kalman.process_noise": noises}))).axes
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ticks


def test_a_map_names_its_choices_and_that_of_a_bound_keeps_the_settings():
    still = SMALL.replace(motion="static", trackers="recursive")
    outcome = execute(sweep(still, {"edge": "clip,wrap", "taper": "none,hann"}, "final_mse_x"))
    drawn = figure(outcome, "slide")
    assert (drawn.axes[0].get_xlabel(), drawn.axes[0].get_ylabel()) == ("At ±90°", "Taper")
    assert drawn.get_supxlabel().startswith("3 trials. M 16, Motion static")
