from pathlib import Path

import pytest

from beamcore import InputError
from beamcore_app.lessons.library import load_lessons
from beamcore_app.lessons.prose import typeset
from beamcore_app.sharing.link import read_link

SMALLEST = 'title = "Mine"\npredict = "Guess."\ntry = "Go."\nexplain = "So."\n'
ASK = '[[questions]]\nask = "How much?"\n'
RATE = ASK + 'metric = "mean_rate"\n'
ALONE = RATE + 'tolerance = 1\ntracker = "recursive"\n'
PEAK = ASK + 'metric = "peak_db"\ntolerance = 1\n'


def test_a_folder_adds_its_lessons_after_the_built_in_ones(tmp_path):
    (tmp_path / "12-mine.toml").write_text(SMALLEST + "[scenario]\nantennas = 4\n")
    lessons = load_lessons([tmp_path])
    assert list(lessons) == [*load_lessons(), "mine"]
    assert lessons["mine"].scenario.antennas == 4


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('contols = ["snr_db"]', "Did you mean controls"),
        ('controls = ["snr"]', "Did you mean snr_db"),
        ('plots = ["patern"]', "Did you mean pattern"),
        ('plots = "pattern"', "must be a list"),
        ("speed = 7", "speed must be one of"),
        ('choices = ["a", "b"]', "answer is missing"),
        ('choices = ["a", "b"]\nanswer = 3', "from 1 to 2"),
        ('buttons = ["go"]', "Write each of the buttons"),
        ('buttons = [{ label = "x", set = { antennas = 1 } }]', "from 2 to 256"),
        ('buttons = [{ label = "x", place = 30 }]', "from -1 to 1"),
        ('[scenario]\ntrack = "walk.csv"', "cannot name a track"),
        ("choices = ['$\\nosuch{x}$']\nanswer = 1", "cannot be typeset"),
        ('buttons = [{ label = " " }]', "label is empty"),
        ("[scenario]\nspeed = 5", "Move it above"),
        ('choices = ["a", "$\\theta$"]\nanswer = 1', r"choices has \\theta between double quotes"),
        ('buttons = [{ label = "$a \\ne b$" }]', r"label has \\ne between"),
        ('summary = "$\\alpha$"', "single quotes"),
        ("choices = ['$a & b$']\nanswer = 1", "choice 1: The formula .* Put its rows"),
        ("choices = ['$\\frac{a}{b$']\nanswer = 1", "braces do not match"),
        ("choices = ['$\\frac{a}$']\nanswer = 1", "lacks a part"),
        ("choices = ['\\frac{a}{b}']\nanswer = 1", "outside a formula"),
        ("choices = ['$\\begin{tabular}a\\end{tabular}$']\nanswer = 1", "in place of tabular"),
        ("choices = ['![](gone.png)']\nanswer = 1", "choice 1: Cannot read .*gone.png"),
        ("choices = ['![](../a.png)']\nanswer = 1", "not in the lesson's folder"),
        ("choices = ['![](https://example.org/a.png)']\nanswer = 1", "not in the lesson's folder"),
        ("choices = ['![](mine.toml)']\nanswer = 1", "Save the picture"),
        ("title = 3", "not valid TOML"),
        ('[questions]\nask = "Why?"', "double brackets"),
        ('questions = ["Why?"]', "question 1: Write it as"),
        (ASK + ASK, "question 2: It repeats"),
        (ASK + "answer = 3", "answer is no key of a question"),
        (ASK + "tolerence = 3", "Did you mean tolerance"),
        (ASK + "tolerance = 3", "metric is missing"),
        (ASK + 'metric = "rms_error"', "Did you mean rms_error_deg"),
        (ASK + 'metric = "mean_rate_mbps"', "needs carrier_ghz"),
        (PEAK, "a beam that stands still"),
        (RATE, "either a tolerance or"),
        (RATE + "tolerance = 1\nrelative_tolerance = 0.1", "either a tolerance or"),
        (RATE + "tolerance = nan", "a number above 0"),
        (RATE + "relative_tolerance = 10", "such as 0.1 for 10%"),
        (RATE + "tolerance = 1", "tracker must name one of .*recursive"),
        (ALONE + "set = { trials = 20 }", "show 1 of its 20 trials"),
        (ALONE + "set = { mobiles = 1000 }", "show 151 of its 1,000 trials"),
        (PEAK + 'set = { motion = "static", aim = "fixed", rows = 4 }', 'Add "gain" to plots'),
        (RATE + "vary = { antennas = 8 }", "vary lists"),
        (RATE + "vary = { antennas = [8], snr_db = [0] }", "of one setting"),
        (RATE + "vary = { antennas = [8, 1] }", "from 2 to 256"),
        (RATE + "vary = { antennas = [8] }\nset = { antennas = 4 }", "both set and vary"),
        (RATE + "vary = { sidelobe_db = [20, 40] }", "sidelobe_db has no effect"),
        (RATE + 'vary = { track = ["a.csv"] }', "cannot name a track"),
    ],
)
def test_a_slip_is_named_with_its_file(tmp_path, extra, message):
    (tmp_path / "mine.toml").write_text(SMALLEST + extra)
    with pytest.raises(InputError, match=message) as refusal:
        load_lessons([tmp_path])
    assert "mine.toml" in str(refusal.value)


def test_words_are_read_from_unicode_and_never_guessed_from_a_code_page(tmp_path):
    text, path = SMALLEST.replace("Mine", "Βήμα α"), tmp_path / "mine.toml"
    path.write_text(text, "utf-16")
    assert load_lessons([tmp_path])["mine"].title == "Βήμα α"
    path.write_text(text, "cp1253")
    with pytest.raises(InputError, match="as UTF-8"):
        load_lessons([tmp_path])


def test_a_folder_without_lessons_is_refused(tmp_path):
    with pytest.raises(InputError, match="no lessons"):
        load_lessons([tmp_path / "missing"])


def test_formulas_are_typeset_and_markup_stays_text():
    html = typeset(
        r"$\frac{a}{b}$ <img src=x onerror=y> $\text{<script>z</script>}$ [a](javascript:b)",
        Path(),
    )
    assert "<mfrac>" in html and "&lt;img" in html
    assert "<img" not in html and "<script" not in html and "href" not in html


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("# Gain", "<h3>Gain</h3>"),
        ("a | b\n--|--\n1 | 2", "<td>2</td>"),
        ("3. third", '<ol start="3">'),
        ("$5 or $10, see \\[1\\]", "<p>$5 or $10, see [1]</p>"),
        (r"8$\times$8 for $10. Then $ M $", "</math>8 for $10. Then <math"),
        ("a | b\n--|--\n$|w| \\|w\\|$ | 2", "‖</mo></mrow></math></td>\n<td>2</td>"),
        ("where\n$$\na\n- b\n$$", "<mo>−</mo><mi>b</mi>"),
        (r"`$a$` \$b\$ $50% + x$", "<code>$a$</code> $b$ <math"),
        (r"$50% + x$", "<mi>x</mi>"),
        (r"$\operatorname*{arg\,max}_v$", "<mo>max</mo><mi>v</mi>"),
        (r"$\binom{n}{k}$", '<mfrac linethickness="0">'),
        (r"$$\begin{aligned}a&=b\\c&=d\end{aligned}$$", '<mtd columnalign="right"><mi>c</mi>'),
        (r"so $$a \\ b$$ and", '</mtr><mtr><mtd columnalign="center"><mi>b</mi>'),
        (r"so \(a\) and \[b^2\]", '<math display="block"><mrow><msup>'),
        (r"$\mathcal{CN} \mathbb{RR}$", '𝒩</mi></mrow><mrow><mi mathvariant="double-struck">ℝ'),
        (r"$\sin^2 x$", "</mspace></mrow><mn>2</mn></msup>"),
        (r"$\text{<b> \& c}$", "&lt;b&gt;&nbsp;&amp;&nbsp;c"),
    ],
)
def test_ordinary_markdown_and_tex_mean_what_they_usually_do(text, html):
    assert html in typeset(text, Path())


def test_a_picture_travels_inside_the_lesson_and_a_choice_has_words(tmp_path):
    (tmp_path / "my beam.PNG").write_bytes(b"picture")
    text = SMALLEST.replace("Guess.", "![A beam](my beam.PNG)")
    (tmp_path / "mine.toml").write_text(text + "choices = ['*Half* of $\\pi$']\nanswer = 1")
    lesson = load_lessons([tmp_path])["mine"]
    assert '<img src="data:image/png;base64,cGljdHVyZQ==" alt="A beam">' in lesson.prose["predict"]
    assert lesson.choices[0].words == "Half of pi"


def test_files_go_in_the_order_of_their_numbers_and_may_not_share_a_link(tmp_path):
    for name in ("10-b", "9-a", "28-GHz"):
        (tmp_path / f"{name}.toml").write_text(SMALLEST)
    lessons = load_lessons([tmp_path, tmp_path])
    assert list(lessons)[-3:] == ["a", "b", "GHz"]
    for mistyped, meant in (("ghz", "GHz"), ("03-one-pilot", "one-pilot"), ("sidelob", "sidelobe")):
        link = read_link(f"lesson={mistyped}", lessons)
        assert link.lesson.name == meant and f"nearest: {meant}" in link.notices[0]
    (tmp_path / "60-GHz.toml").write_text(SMALLEST)
    with pytest.raises(InputError, match=r"28-GHz.* and .*60-GHz.* would share the link"):
        load_lessons([tmp_path])


def test_lessons_are_listed_group_by_group(tmp_path):
    files = {"1-a": "", "2-b": 'group = "Week 2"', "3-c": 'group = "Arrays and beams"', "step": ""}
    for name, extra in files.items():
        (tmp_path / f"{name}.toml").write_text(SMALLEST + extra)
    groups = {name: lesson.group for name, lesson in load_lessons([tmp_path]).items()}
    assert [*groups][:7] == ["adding", "steering", "sweep", "c", "one-pilot", "sidelobe", "step"]
    assert groups["step"] == "The paper's tracker"
    assert [*groups.items()][-2:] == [("a", "More lessons"), ("b", "Week 2")]
