"""The PDF's finish, and the same report as a Word file and as a page."""

import base64
import re
import shutil
import subprocess
import zipfile

import docx
import pytest
from lxml import html
from projects import REPORT, pdf_text
from pypdf import PdfReader

from pandalus.cli.main import main
from pandalus.config.report_settings import Report
from pandalus.report import wording
from pandalus.report.finishing import as_text
from pandalus.report.finishing import finished as typeset
from pandalus.report.notation import Notation
from pandalus.report.table_layout import padding
from pandalus.report.web_page import _guarded
from pandalus.tables import read_csv

PAGE, WORD, SHEET = "reports/small.html", "reports/small.docx", "reports/small_advice.pdf"
TITLE = "Shrimp (Pandalus borealis) </title><script>alert(1)</script> & {{ 7 * 7 }}"
LABEL = "=1+1 <img src=x> \U00013000"  # no usual font has the hieroglyph


@pytest.fixture(scope="module")
def forms(built_once):
    return built_once(
        "forms", [REPORT, PAGE, WORD, SHEET], report={"title": TITLE}, indices={"cpue": {"label": LABEL}}
    )


def test_the_first_page_has_a_figure_and_no_page_has_a_code_name(finished):
    assert "Catch, biomass and mortality" in PdfReader(finished / REPORT).pages[0].extract_text()
    text, _, provenance = pdf_text(finished / REPORT).rpartition("Provenance")
    assert re.findall(r"\w+_\w+|\w\[\w+\]", text) == []
    assert re.search(r"snakemake \d.* weasyprint \d", provenance)


def test_every_page_is_tagged_and_every_picture_described(finished):
    tree = subprocess.run(
        ["pdfinfo", "-struct-text", finished / REPORT], capture_output=True, text=True, check=True
    )
    assert tree.stderr == ""
    places = [
        tree.stdout.index(f'"{words}"') for words in ("Abstract", "Figure 1.", "Table 2.", "Provenance")
    ]
    assert places == sorted(places)

    def pictures(element):
        element = element.get_object()
        kids = [kid for kid in element["/K"] if not isinstance(kid, int) and "/K" in kid.get_object()]
        return (
            [element.get("/Alt")]
            if element.get("/S") == "/Figure"
            else [alt for kid in kids for alt in pictures(kid)]
        )

    described = pictures(PdfReader(finished / REPORT).trailer["/Root"]["/StructTreeRoot"])
    assert len(described) > 20
    assert all(len(alt) > 10 for alt in described)


def test_symbols_species_and_decimals_are_set():
    notation = Notation.of(Report(title="Shrimp (Pandalus borealis) in the fjord (Spring survey)"), [])
    cells = "".join(f"<tr><td>x</td><td>{number}</td></tr>" for number in ("1,234", "0.5", "−0.125"))
    page = f"<p>Pandalus borealis, Spring survey, P[2015], B0_over_K <code>B0_over_K</code></p><table>{cells}</table>"
    root = typeset(page, notation)
    assert (
        "<i>Pandalus borealis</i>, Spring survey, P<sub>2015</sub>, B<sub>0</sub>/K <code>B0_over_K"
        in as_text(root)
    )
    assert [padding(row[1]) for row in root.iter("tr")] == pytest.approx([1.75, 1.0, 0])


def test_the_correlation_is_a_symbol_and_mohns_rho_a_word():
    texts = ("rho", "7. rho", "A prior on rho helps.", "Mohn's rho", "rho survey")
    assert [Notation().worded(text) for text in texts] == ["ρ", "7. ρ", "A prior on ρ helps.", *texts[3:]]


def test_a_character_that_no_font_has_is_named_with_its_mend(forms):
    if subprocess.run(["fc-list", ":charset=13000"], capture_output=True, check=False).stdout:
        pytest.skip("this machine has a font with hieroglyphs")
    assert re.search(
        r"Warning: .*U\+13000.* Install a font", (forms / "results/small/logs/render_report.log").read_text()
    )


def test_the_word_file_has_the_pdfs_words_in_words_own_structures(forms):
    file, text = docx.Document(forms / WORD), pdf_text(forms / REPORT)
    by_style = {
        style: [one.text for one in file.paragraphs if one.style.name == style]
        for style in ("Title", "Heading 1", "Caption", "Normal")
    }
    assert by_style["Title"] == [TITLE]
    assert by_style["Heading 1"] == [
        item.title for item in PdfReader(forms / REPORT).outline if not isinstance(item, list)
    ]
    assert "".join(by_style["Normal"][0].split()) in text.replace(" ", "")
    labels = {caption.partition(".")[0].replace("\xa0", " ") for caption in by_style["Caption"][1:]}
    assert labels == set(re.findall(r"((?:Table|Figure) \d+)\. [A-Z]", text))
    assert f"{LABEL}" in [cell.text for table in file.tables for cell in table.rows[0].cells]
    body = zipfile.ZipFile(forms / WORD).read("word/document.xml").decode()
    assert (body.count("<m:oMath>"), body.count("SEQ Figure") + 1) == (4, len(file.inline_shapes))
    assert set(re.findall(r"REF (\w+)", body)) <= set(re.findall(r'w:name="(\w+)"', body))


def test_the_page_needs_nothing_else_and_keeps_text_as_text(forms):
    root = html.parse(forms / PAGE).getroot()
    assert (root.findtext(".//title"), len(root.findall(".//script"))) == (TITLE, 1)
    addresses = [address for *_, address, _ in root.iterlinks()]
    assert all(
        address.startswith("data:") or root.get_element_by_id(address[1:]) is not None
        for address in addresses
    )
    assert len(root.find_class("download")) == len(root.find_class("exhibit")) > 10
    inputs = root.get_element_by_id("table-inputs").find_class("download")[0].get("href")
    assert f",'{LABEL}\n1991," in base64.b64decode(inputs.partition(",")[2]).decode()


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_slider_shows_the_pipelines_risks_and_the_page_fits_a_phone(forms, tmp_path):
    shutil.copy(forms / PAGE, tmp_path / "report.html")
    (tmp_path / "phone.html").write_text(
        """<iframe src="report.html" style="width: 360px" onload="
        const page = this.contentDocument, input = page.querySelector('input');
        input.value = 7; input.dispatchEvent(new Event('input'));
        const broken = [...page.images].filter(image => !image.naturalWidth).length;
        const figures = [...page.querySelectorAll('output')].map(one => one.value);
        document.title = [page.documentElement.scrollWidth <= 360, broken, ...figures].join('|')
        "></iframe>"""
    )
    flags = [
        "--headless",
        "--no-sandbox",
        "--allow-file-access-from-files",
        "--disable-background-networking",
        f"--user-data-dir={tmp_path}",
    ]
    shown = subprocess.run(
        ["chromium", *flags, "--dump-dom", (tmp_path / "phone.html").as_uri()],
        capture_output=True,
        text=True,
        check=True,
    )
    fits, broken, catch, _, _, risk, *_ = html.fromstring(shown.stdout).findtext(".//title").split("|")
    row = read_csv(forms / "results/small/tables/risk_curve.csv").iloc[7]
    assert (fits, broken, catch.split()[0], risk) == (
        "true",
        "0",
        wording.number(row["catch"]),
        wording.percent(row["risk_above_fmsy"]),
    )


def test_the_risk_curve_rises_and_passes_through_the_advice(finished):
    curve, options = (
        read_csv(finished / f"results/small/tables/{name}.csv") for name in ("risk_curve", "advice_options")
    )
    assert (curve.filter(like="risk_").diff().dropna() >= 0).all(axis=None)
    columns = ["catch", "b_ratio", "risk_below_blim", "risk_above_flim"]
    assert (
        curve.query("is_advice")[columns].values.tolist()
        == options.query("role == 'advice'")[columns].values.tolist()
    )
    course = read_csv(finished / "results/small/tables/advised_course.csv").query("quantity == 'b_ratio'")
    assert course["median"].iloc[1] == pytest.approx(options["b_ratio"][0])


def test_each_form_is_cached_repeatable_and_audited(forms, tmp_path, monkeypatch, capsys):
    own = forms.copy(tmp_path / "project")
    monkeypatch.chdir(own.root)
    for file in (PAGE, WORD):
        (own / file).unlink()
    assert own.steps_run(REPORT, PAGE, WORD, SHEET) == {"render_html", "render_docx"}
    assert main(["audit", "small"]) == 0
    for file in (PAGE, WORD, SHEET):
        content = (own / file).read_bytes()
        assert content == (forms / file).read_bytes()
        assert main(["audit", file]) == 0
        (own / file).write_bytes(content[:11] + bytes([content[11] ^ 1]) + content[12:])
        assert (main(["audit", file]), f"{file}: The file was edited" in capsys.readouterr().out) == (1, True)


def test_a_table_to_download_has_no_live_cell():
    guarded = _guarded("t.csv", b'year,catch,note\n2001,-9,=1+1\n2002,3,"@x"\n')
    assert guarded.splitlines()[1:] == ["2001,-9,'=1+1", '2002,3,"\'@x"']
    assert _guarded("t.csv", b"year,catch\n2001,-\n") is None
