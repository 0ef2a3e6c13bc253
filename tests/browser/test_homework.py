"""A lesson as homework: its answers are kept, handed in, opened again and marked."""

import json

from beamcore_app.marking.hand_ins import identity, number_in, read_folder, variant_of
from beamcore_app.marking.marks import mark
from tests.app.page import LESSONS
from tests.browser.harness import ROOT

SECRET = "Only my lecturer reads <b>this</b>."
NO_STORAGE = """Object.defineProperty(window, "localStorage", {
  get() { throw new DOMException("Denied", "SecurityError"); },
})"""


def go_to(tab, stage):
    tab.page.click(f".stages button:has-text('{stage}')")
    tab.page.wait_for_selector(f".at-{stage.lower()}")


def verdict(tab):
    return " ".join(tab.page.locator(".prose .verdict:visible").inner_text().split())


def open_hand_in(tab, path, outcome):
    tab.upload("Open a hand-in", path)
    tab.page.wait_for_selector(f"[data-opened]:has-text('{outcome}')")


def clear(tab):
    tab.page.click("text=Clear my answers")
    tab.press("clears-answers")
    tab.page.wait_for_selector(".dialog", state="detached")


def test_homework_goes_from_a_phone_to_a_laptop_and_no_answer_to_the_server(phone, tab, tmp_path):
    page, sent = phone.open("?lesson=steering").page, []
    phone.socket.on("framesent", lambda frame: sent.append(str(frame)))
    page.tap(".choice >> nth=0")
    page.wait_for_selector(".at-try")
    go_to(phone, "Explain")
    go_to(phone, "Questions")
    page.fill("[data-student]", "Zoë 1233")
    page.tap(".set-up:visible")
    page.fill("[data-student]", "Zoë 1234")
    page.fill(".value input", "5")
    page.press(".value input", "Tab")
    page.wait_for_selector(".problem:has-text('another name')")
    page.wait_for_url("**angle_deg=40**")
    phone.settle()
    with phone.changing():
        page.tap(".set-up:visible")
    width = phone.figures("pattern")["Beamwidth"]
    page.fill(".value input", width)
    page.wait_for_selector(".problem:has-text('with no unit')")
    page.fill(".value input", typed := width.rstrip("°").replace(".", ","))
    page.fill(".worksheet textarea", SECRET)
    page.tap(".hand-in button")
    (file := tmp_path / "work.json").write_bytes(
        phone.download(lambda: page.tap(".saves-answers button")).read_bytes()
    )
    assert "chosen" in "".join(sent) and page.evaluate("document.body.scrollWidth") <= 390
    assert [text for text in ("lecturer", "Zo", f'"{typed}"') if text in "".join(sent)] == []

    marks = mark(read_folder(tmp_path)[0], LESSONS)
    assert (marks.totals, marks.notes) == ([1], [[]])
    prediction, number, text = (question.answers[0].answer for question in marks.questions)
    assert (prediction.text, text.text) == ("1", SECRET) and "angle_deg=40" in number.link

    open_hand_in(tab.open("?lesson=steering&stage=explain"), file, "Restored")
    tab.page.click("[data-progress=done]:has-text('Steering a beam')")
    tab.page.wait_for_selector(".choice[aria-pressed=true]:disabled")
    go_to(tab, "Questions")
    assert tab.page.input_value(".worksheet textarea") == SECRET
    tab.page.fill("[data-student]", "Zoë 1235")
    tab.page.wait_for_selector(".problem:has-text('another name')")
    open_hand_in(tab, file, "holds the work of “Zoë 1235”")
    open_hand_in(tab, ROOT / "README.md", "no hand-in")
    clear(tab)
    assert tab.page.locator("[data-progress=done]").count() == 0
    assert tab.js("Object.keys(localStorage).filter((key) => key.includes('answers'))") == []


def test_the_prediction_stands_once_it_is_explained_and_outlasts_a_reload(new_tab):
    tab = new_tab().open("?lesson=step")
    for choice in (1, 0):
        tab.page.locator(".choice").nth(choice).press("Enter")
        tab.page.wait_for_selector(".at-try")
        tab.page.go_back()
    tab.page.wait_for_selector(".at-predict")
    go_to(tab, "Explain")
    assert verdict(tab).startswith("Not quite. You chose: The error shrinks more quickly")
    tab.page.go_back()
    tab.page.reload()
    tab.started().page.wait_for_selector("[data-final]:visible")
    assert tab.page.locator(".choice:enabled").count() == 0
    tab.visit("?lesson=race&stage=explain")
    assert verdict(tab) == "You made no prediction. The answer: Only one"
    tab.show("Lessons")
    tab.page.wait_for_selector("[data-progress=done]:has-text('Comparing trackers')")
    tab.page.wait_for_selector("[data-progress=started]:has-text('Choosing the step')")


def test_with_no_storage_it_says_to_hand_in_and_the_keyboard_does_that(new_tab):
    tab = new_tab()
    tab.page.add_init_script(NO_STORAGE)
    page = tab.open("?lesson=race").page
    page.wait_for_selector("[data-unkept]:visible")
    page.press(".choice >> nth=2", "Enter")
    go_to(tab, "Explain")
    assert verdict(tab) == "You were right. You chose: Only one"
    page.press(".hand-in button", "Enter")
    page.wait_for_selector("[data-student]:focus")
    page.keyboard.press("Enter")
    page.wait_for_selector("[data-downloaded]:has-text('Type your name')")
    page.keyboard.type("../Na Li 2")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "beamcore-na-li-2.json"
    [answer] = json.loads(download.value.path().read_text())["lessons"]["race"]["answers"].values()
    assert answer["text"] == "3"


def in_the_module(tab, body, argument=None):
    """`body` may use `own`, the module of answers, and `given`."""
    source = (ROOT / "app/static/js/player/answers.js").read_text("utf-8")
    script = f"""async ([source, given]) => {{
      const file = new Blob([source], {{ type: "text/javascript" }});
      const own = await import(URL.createObjectURL(file));
      {body}
    }}"""
    return tab.open().page.evaluate(script, [source, argument])


def test_the_page_and_the_marker_read_names_and_numbers_alike(tab):
    names = [
        "1234",
        " Zoë  O'Neil",
        "Zoe\u0308",
        "ΟΔΥΣΣΕΥΣ",
        "İpek",
        "李娜",
        "रमा",
        "１２",
        "𝒜_ß😀7",
    ]
    read = in_the_module(
        tab, "return given.map((n) => [own.identity(n), own.variantOf(n, 97)])", names
    )
    assert read == [[identity(name), variant_of(name, 97)] for name in names]
    texts = ["1", "−2,5", " +.5 ", "5.", "1E−3", "0,123", "1,234", "1.234", "1,2,3", "1 000", "٣"]
    texts += ["6°", "95%", "nan", "inf", "0x10", "-", "1e", "=1", "1e999"]
    taken = in_the_module(tab, "return given.map((text) => !own.numberProblem(text))", texts)
    assert taken == [number_in(text) is not None for text in texts]


def test_courses_are_apart_and_an_older_file_loses_no_answer(tab):
    body = """
      const at = (path) => {
        const home = location.href;
        history.replaceState(null, "", path);
        const answers = new own.Answers();
        history.replaceState(null, "", home);
        return answers;
      };
      const lesson = { name: "a", edition: "1", prediction: "p" };
      const give = async (answers, key, text) => {
        await new Promise((done) => setTimeout(done, 3));
        answers.give(lesson, key, text, { link: "" });
      };
      const texts = (answers) => ["p", "q", "r"].map((key) => answers.of(lesson)[key]?.text);
      const [one, other] = [at("/one/"), at("/other/")];
      for (const key of "pqr") await give(one, key, "first");
      one.noteExplained(lesson, "");
      for (const key of "pq") await give(other, key, "later");
      const apart = [texts(at("/one/index.html")), texts(at("/other/"))];
      one.student = "A 1";
      const refusal = await other.restore(one.file([lesson])).catch(({ message }) => message);
      other.student = "a1";
      const { passedOver } = await other.restore(one.file([lesson]));
      return [...apart, refusal, passedOver, texts(other)];
    """
    one, other, refusal, passed_over, merged = in_the_module(tab, body)
    assert (one, other) == (["first"] * 3, ["later", "later", None])
    assert "answers with no name" in refusal
    assert (merged, passed_over) == (["first", "later", "first"], 1)


def test_an_answer_to_a_question_that_has_changed_is_still_shown(tab, tmp_path):
    work = json.loads(
        (ROOT / "tests/fixtures/homework_v1/hand-ins/beamcore-1234.json").read_bytes()
    )
    work["lessons"] = {"step": work["lessons"]["lag"]}
    (tmp_path / "work.json").write_text(json.dumps(work))
    open_hand_in(tab.open(), tmp_path / "work.json", "Restored the answers of “Étudiant 1234”")
    tab.page.click("[data-progress=started]")
    tab.page.click("summary:has-text('This lesson has changed')")
    tab.page.wait_for_selector("li:has-text('So it lags')")
    assert tab.page.locator(".choice:enabled").count() == 3
