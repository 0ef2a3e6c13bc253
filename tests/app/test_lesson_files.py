import pytest

from beamcore import InputError
from beamcore_app.lessons.library import load_lessons, typeset

SMALLEST = 'title = "Mine"\npredict = "Guess."\ntry = "Go."\nexplain = "So."\n'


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
        ("title = 3", "not valid TOML"),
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
        r"$\frac{a}{b}$ <img src=x onerror=y> $\text{<script>z</script>}$ [a](javascript:b)"
    )
    assert "<mfrac>" in html and "&lt;img" in html
    assert "<img" not in html and "<script" not in html and "href" not in html
