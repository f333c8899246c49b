"""The report in Chromium, its pictures, and `laros report`."""

import base64
import io
import json
import shlex
import shutil

import cohort
import laros
import numpy as np
import pytest
import scipy.sparse
from command_support import HOSTILE, contents, hostile, parsed, planted, refused, saved, succeeded
from PIL import Image
from planting import counts
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "these tests need Chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a folder's report. At the end, no page may have logged or fetched anything."""
    pages, complaints = [], []

    def open_page(folder, width=1200, **options):
        url = (folder / "report.html").as_uri()
        pages.append(page := browser.new_page(viewport={"width": width, "height": 800}, **options))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: request.url == url or complaints.append(request.url))
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert complaints == []


@pytest.fixture
def report(laros_cli, tmp_path):
    """Extracts from a matrix or a file, and returns the folder."""

    def extract(source, *flags):
        path = source if hasattr(source, "exists") else saved(tmp_path, source)
        succeeded(laros_cli("extract", path, "--out", tmp_path / "out", *flags))
        return tmp_path / "out"

    return extract


def pixels(element):
    encoded = element.get_attribute("src").removeprefix("data:image/png;base64,")
    return np.array(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"), dtype=int)


def tinted(picture):
    return picture[..., 0] > picture[..., 2] + 50


def names(page, list_id):
    return page.locator(f"#{list_id} tbody tr:visible td:nth-child(2)").all_text_contents()


@pytest.mark.parametrize("width, scheme", [(1200, "light"), (360, "dark")])
@pytest.mark.parametrize("flags", [[], ["--image-shape", "10x6"]], ids=["table", "images"])
def test_the_page_draws_its_pictures_and_fits_the_screen(report, visit, flags, width, scheme):
    table = planted().rename(index={"gene00": "long" * 60}, columns={"sample00": "wide" * 60})
    page = visit(report(table, "-k", 2, *flags), width, color_scheme=scheme)
    expect(page.locator("h1")).to_have_text("2 features in matrix.csv")
    drawn = page.evaluate("[...document.images].map(i => i.naturalWidth * i.width * i.height > 0)")
    assert len(drawn) >= 9 and all(drawn)
    assert page.locator(".marked .block").count() == page.locator(".plot .chosen").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") == width
    background = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (int(background[4:].split(",")[0]) < 128) == (scheme == "dark")


@pytest.mark.parametrize("width", [1200, 360])
@pytest.mark.parametrize("lowered", [False, True])
def test_a_contrast_shows_its_residual_and_every_score(report, visit, width, lowered):
    table, flags = (-np.sqrt(counts()), ["--negative"]) if lowered else (counts(), [])
    page = visit(report(table, "--contrast", "-k", 2, *flags), width)
    inside, outside = (pixels(panel) for panel in page.locator("#feature-1 .panel img").all())
    redness = [np.mean(picture[:10, :, 0] - picture[:10, :, 2]) for picture in (inside, outside)]
    assert np.sign(redness).tolist() == ([-1, 1] if lowered else [1, -1])
    own, others = (
        page.get_attribute(f"#feature-1 .scores path.{kind}", "d").count("M")
        for kind in ("own", "others")
    )
    assert (own, own + others) == (inside.shape[1], 80)
    text = page.inner_text("body")
    assert ("lowered" in text, "raised" in text) == (lowered, not lowered)
    assert "L-curve" not in text and "dark" not in text
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_search_finds_names_beyond_the_first_ten(report, visit):
    page = visit(report(planted(), "-k", 2))
    first_ten = names(page, "feature-1-rows")
    page.click("#feature-1-rows button")
    ranked = names(page, "feature-1-rows")
    assert (len(first_ten), len(ranked), ranked[:10]) == (10, 14, first_ten)
    page.click("#feature-1-rows button")
    page.fill("#search", f"{ranked[-1].upper()}, sample17")
    assert (names(page, "feature-1-rows"), names(page, "feature-2-rows")) == ([ranked[-1]], [])
    assert names(page, "feature-2-columns") == ["sample17"]
    assert page.locator("#matches a").all_text_contents() == ["1", "2"]
    page.fill("#search", "gene59")
    expect(page.locator("#matches")).to_have_text("In no feature.")
    page.fill("#search", "")
    assert names(page, "feature-1-rows") == first_ten


def test_the_page_can_be_read_without_scripts(report, visit):
    page = visit(report(planted(), "-k", 1), java_script_enabled=False)
    assert len(names(page, "feature-1-rows")) == 10
    expect(page.locator("#search")).to_be_hidden()


@pytest.mark.parametrize("flags", [[], ["--image-shape", "10x6"]], ids=["table", "images"])
def test_hostile_labels_stay_text(report, visit, tmp_path, flags):
    page = visit(report(saved(tmp_path, hostile(), "<img src=y onerror=f()>"), *flags))
    expect(page.locator("h1")).to_contain_text("<img src=y onerror=f()>.csv")
    expected = {label.replace("\x1b", "\\u{1b}") for label in HOSTILE}
    assert set(names(page, "feature-1-images" if flags else "feature-1-columns")) == expected
    assert page.locator("[onerror]").count() == 0 and page.locator("script").count() == 1
    page.fill("#search", "<img src=x")
    assert page.locator("#matches a").count() == 1


def test_a_point_of_the_curve_gives_the_command_that_finds_it(laros_cli, report, visit, tmp_path):
    path = saved(tmp_path, planted().T, "it's here")
    flags = ["-k", 2, "--transpose", "--prepare", "log", "--remove", "subtract"]
    curve = visit(out := report(path, *flags)).locator("#feature-2 .curve")
    before = curve.locator("output").text_content()
    curve.locator("input").press("End")
    readout = curve.locator("output").text_content()
    _, *command = shlex.split(curve.locator("code").text_content())
    first, second = parsed(laros_cli(*command, "--json", cwd=tmp_path))["features"]
    assert first == json.loads((out / "result.json").read_text())["features"][0]
    assert readout != before and f": {len(second['rows'])} row" in readout
    assert f"× {len(second['columns'])} column" in readout
    curve.locator(".chosen").first.click(force=True)
    assert curve.locator("output").text_content() == before


def test_signed_data_is_red_and_blue_beside_white(report, visit):
    table = planted()
    table.iloc[:4] *= -1
    panels = visit(report(table, "-k", 1)).locator(".panel img")
    block, rest = pixels(panels.first), pixels(panels.last)
    assert (block.shape, rest.shape) == ((14, 9, 3), (14, 21, 3)) and rest.min() > 200
    assert sorted([tinted(block).sum(), tinted(block[..., ::-1]).sum()]) == [4 * 9, 10 * 9]


def test_repeated_column_labels_are_counted_as_classes(report, visit):
    table = planted().set_axis(["ill"] * 8 + ["well"] * 22, axis="columns")
    shares = visit(report(table, "-k", 1)).locator(".classes div").all_text_contents()
    assert shares == ["ill8 of 8", "well1 of 22"]


@pytest.mark.parametrize("dark", [False, True])
def test_an_image_feature_is_drawn_in_place_and_in_its_own_greys(report, visit, dark):
    mask = np.zeros((12, 8), dtype=bool)
    mask[1:4, 5:] = mask[4, 7] = True
    stack = np.zeros((20, 12, 8))
    stack[:14, mask] = 200
    stack[19, 11, 0] = 255
    out = report(255 - stack if dark else stack, "-k", 1, *["--negative"] * dark)
    picture = np.array(Image.open(out / "feature-01.png").convert("RGB").resize((8, 12), 0), int)
    assert (tinted(picture) == mask).all()
    page = visit(out)
    assert (pixels(page.locator(".itself img").last)[mask] == (55 if dark else 200)).all()
    holding = [pixels(image)[mask] for image in page.locator(".holding img").all()]
    assert len(holding) == 10 and (np.array(holding) == (55 if dark else 200)).all()
    assert (pixels(page.locator(".lacking img"))[mask] == (255 if dark else 0)).all()


def test_freys_first_feature_is_on_the_forehead_the_right_way_up(report, data):
    out = report(data / "frey.mat", "--image-shape", "28x20", "-k", 1)
    picture = np.array(Image.open(out / "feature-01.png").convert("RGB").resize((20, 28), 0), int)
    lit = tinted(picture)
    assert lit[:4].sum() > lit.sum() / 2 and lit[8:14].any() and not lit[16:].any()


def test_a_huge_sparse_matrix_gets_a_small_page_that_says_what_it_left_out(report, visit, tmp_path):
    # Dense, it would take 320 GB.
    rows, columns = np.repeat(np.arange(100_000), 2), np.tile([5, 70_000], 100_000)
    matrix = scipy.sparse.csc_array((np.ones(len(rows)), (rows, columns)), (400_000, 100_000))
    scipy.sparse.save_npz(tmp_path / "huge.npz", matrix)
    out = report(tmp_path / "huge.npz", "-k", 1, "--theta", 0.01)
    assert (out / "report.html").stat().st_size < 4e6
    expect(visit(out).locator(".partial")).to_contain_text("rows.csv has all 100,000")


def test_a_page_of_very_many_features_says_how_many_it_shows(report):
    page = (
        report(np.diag(np.arange(1.0, 121)), "-k", 120, "--theta", 1) / "report.html"
    ).read_text()
    assert "only the first 100 of the 120 features" in page


def test_report_draws_the_same_files_again(laros_cli, report, tmp_path):
    out = report(planted().T, "--transpose", "--image-shape", "10x6", "--prepare", "log")
    before = contents(out)
    (out / "feature-01.png").unlink()
    succeeded(laros_cli("report", out / "result.json", tmp_path / "matrix.csv"))
    assert contents(out) == before
    succeeded(laros_cli("report", out, tmp_path / "matrix.csv", "--out", tmp_path / "copy"))
    assert contents(tmp_path / "copy") == before
    shutil.copy(out / "result.json", tmp_path / "saved.json")
    succeeded(laros_cli("report", tmp_path / "saved.json", tmp_path / "matrix.csv"))
    assert (tmp_path / "saved.html").read_bytes() == before["report.html"]


def test_report_does_not_draw_over_another_result(laros_cli, report, tmp_path):
    out, path = report(planted()), tmp_path / "matrix.csv"
    succeeded(laros_cli("extract", path, "-k", 1, "--out", tmp_path / "other"))
    refused(laros_cli("report", out, path, "--out", tmp_path / "other"), 1, "--force")


@pytest.mark.parametrize(
    "other, cause",
    [(planted().iloc[1:], "59 × 30"), (planted(1), "other values"), (planted()[::-1], "labels")],
)
def test_report_refuses_another_matrix(laros_cli, report, tmp_path, other, cause):
    out = report(planted())
    refused(laros_cli("report", out, saved(tmp_path, other, "other")), 1, "other.csv", cause)


def test_the_report_opens_with_features_against_categories(report, visit, tmp_path):
    (tmp_path / "sets.gmt").write_text(cohort.gmt(cohort.sets()))
    known = ["--column-data", saved(tmp_path, cohort.samples(), "samples")]
    known += ["--row-sets", tmp_path / "sets.gmt", "--stability", 2]
    page = visit(report(cohort.counts(), "--contrast", "-k", 3, *known), width=360)
    assert page.locator("section").first.get_attribute("id") == "categories"
    lines = page.locator("table.grid tbody").first.locator("tr:not(.head)").all()
    cells = [
        [text.strip() for text in line.locator("th, td").all_text_contents()] for line in lines
    ]
    # The three programmes are nearly equal, so they may come in any order. Their types follow it.
    names, sizes, *_ = zip(*cells, strict=True)
    assert dict(zip(names, sizes, strict=True)) == {"B": "40", "NK": "35", "mono": "30", "T": "75"}
    shares = [["100", "", ""], ["", "100", ""], ["", "", "100"], ["", "", ""]]
    assert [line[2:] for line in cells] == shares and names[3] == "T"
    second = page.locator("#feature-2")
    assert second.locator(".boxes div bdi").first.text_content() == names[1]
    for words in f"type: {names[1]}", f"{names[1]} markers", "stability is":
        expect(second).to_contain_text(words)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_categories_of_100000_columns_keep_the_page_small(tmp_path):
    kinds = np.arange(100_000) % 200
    matrix = scipy.sparse.csc_array((np.ones(len(kinds)), (kinds, np.arange(len(kinds)))))
    sheet = {f"a{k}": [f"{'long name ' * 9}{kind}" for kind in np.roll(kinds, k)] for k in range(4)}
    result = laros.extract(matrix, 10, theta=0.001, proof="quick", column_data=sheet)
    page = result.report(tmp_path / "report.html").read_text()
    assert len(page) < 4e6 and "and 160 more" in page
