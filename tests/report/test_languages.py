"""The catalogue of words, French, and a language of the user's own."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pages import Page
from projects import REPORT, pdf_text

from pandalus.advice.harvest_rules import RULES
from pandalus.assessments.project import Project
from pandalus.bundled import BUNDLE, PACKAGE, TEMPLATES
from pandalus.config.frameworks import CATEGORY_3_SOURCE, FRAMEWORKS
from pandalus.errors import InputError
from pandalus.ingest.author_text import AuthorText
from pandalus.language import numbers
from pandalus.language.catalogue import PLACEHOLDER, has_entry, packaged, speaking
from pandalus.language.sentences import marked, said, said_again, say, term
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.course import changes_up_to
from pandalus.report.findings.priors import family_of, setting_in_words
from pandalus.report.html import fill_template

FRENCH, OWN = {"code": "fr"}, "reports/languages/de.yaml"
SOURCE = "".join(
    file.read_text("utf-8") for file in [*PACKAGE.rglob("*.py"), *(BUNDLE / TEMPLATES).glob("*.html")]
)


def placeholders(entry):
    return {name for name, _ in PLACEHOLDER.findall(" ".join(entry.values()))} - {"count"}


def test_french_has_every_entry_with_every_value():
    english, french = packaged("en"), packaged("fr")
    assert list(french) == list(english)
    assert [key for key in english if placeholders(french[key]) != placeholders(english[key])] == []


def test_every_key_in_the_source_has_an_entry_and_every_entry_a_use():
    sections = {key.partition(".")[0] for key in packaged("en")}
    named = set(re.findall(r"""\b(?:say|said|marked|counted)\(\s*["'](\w+\.\w+)["'](?! ~)""", SOURCE))
    assert [key for key in named if not has_entry(key)] == []
    words = set(re.findall(r"\w+", SOURCE))
    looked_up = {"terms", "name", "month", "check_name", "quantity", "equation", "symbol"}
    built = ("width_", "_sound", "_fault", "matrix_", "is_")
    unused = [
        key
        for key in packaged("en")
        if key.partition(".")[0] not in looked_up
        and key.partition(".")[2] not in words
        and not any(part in key for part in built)
    ]
    assert (unused, looked_up - sections) == ([], set())


def test_the_words_that_tables_hold_are_translated():
    stored = [rule.title for rule in RULES.values()] + [CATEGORY_3_SOURCE]
    stored += [text for one in FRAMEWORKS.values() for text in (one.title, one.source)]
    assert [term(text) for text in stored] == stored
    with speaking(FRENCH):
        assert [text for text in stored if term(text) == text] == []
        assert list(map(term, ["Advice: MSY rule", "Constant catch", "0.5 × current F", "2.5 / 30", "Øst"])) == [
            "Avis\xa0: règle du RMD", "Prises constantes", "0,5 × F actuel", "2,5 / 30", "Øst",
        ]  # fmt: skip


def test_french_numbers():
    with speaking(FRENCH):
        shown = [
            numbers.number(-12345.6),
            numbers.fixed(0.5),
            numbers.percent(0),
            numbers.listed(["0,5", "1", "2"]),
        ]
    assert [text.replace("\xa0", "_") for text in shown] == ["−12_346", "0,50", "<0,1_%", "0,5_; 1 et 2"]


@given(st.floats(1e-4, 9e6))
def test_a_french_number_is_the_english_one(value):
    english = numbers.number(value)
    with speaking(FRENCH):
        assert numbers.number(value).replace(",", ".").replace("\xa0", ",") == english


def test_a_template_that_was_compiled_in_one_language_serves_another(tmp_path):
    (file := tmp_path / "own.html").write_text('{{ 0.025 | share }} {{ "MSY" | term }}')
    filled = []
    for language in (FRENCH, None):
        with speaking(language):
            filled.append(fill_template(file.name, {file.name: file}, {}, AuthorText(), Exhibits(), {}))
    assert filled == ["2,5\xa0% RMD", "2.5% MSY"]


def test_a_stored_sentence_is_said_again_with_the_users_words_intact():
    stored = said("check.runs_long", series=["Spring and autumn", "1.5 <m>"])
    assert stored == "The residuals of Spring and autumn and 1.5 <m> keep one sign for too long to be chance."
    with speaking(FRENCH):
        assert said_again(json.loads(json.dumps(stored.phrase))).startswith(
            "Les résidus de Spring and autumn et 1.5 <m> "
        )


def test_markup_in_a_value_or_an_entry_stays_text():
    with speaking({"own": {"page.see": {"other": "<b>{where}</b> <img src=x> {{ 7 * 7 }}"}}}):
        assert marked("page.see", where="<i>{year}") == "<b>&lt;i&gt;{year}</b> &lt;img src=x&gt; {{ 7 * 7 }}"
        assert say("page.see", where="x") == "x <img src=x> {{ 7 * 7 }}"


@pytest.mark.parametrize(
    ("name", "notation", "words"),
    [
        ("K", "dlnorm(7.82, 3) T(, 10000)", "lognormal, at most 10,000"),
        ("P0", "dnorm(1.5, 15) T(0,)", "normal"),
        ("rho", "dnorm(0, 4) T(-1, 1)", "normal"),
        ("q[a]", "exp(dunif(log(0.01), 0))", "log-uniform, from 0.0100 to 1.00"),
        ("precision[a]", "dgamma(4, 0.1) T(4,)", "gamma on 1/σ², at most 0.500"),
        ("m", "fixed at 2", "fixed"),
    ],
)
def test_a_prior_is_named_by_its_family_and_bounds(name, notation, words):
    assert family_of(name, notation) == words


def test_a_changed_prior_is_given_by_its_median_and_range():
    words = "lognormal, with a median of 2,900 and a 95% range of 1,611 to 5,221"  # exp(7.97247 ± 1.96 * 0.3)
    assert setting_in_words("prior on K", "dlnorm(7.97247, 11.1111)") == words
    assert setting_in_words("prior on K", "not set") == "not set"


def test_a_steep_fall_is_named_though_the_last_years_were_quiet():
    medians = dict(enumerate([2, 2, 2, 2.06, 1.8, 1.5, 1.38, 1.4, 1.4, 1.42], 2005))
    assert list(changes_up_to(medians, 2014, "end")) == [
        "The median biomass changed little over the last three years, from 1.38 to 1.42 Bmsy.",
        "Its steepest change of the last decade was a fall from 2.06 to 1.38 Bmsy, between the end of 2008 and the end of 2011.",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('page:\n  tabel: "x"', r"line 2, key page.tabel: there is no such entry. Did you mean 'page.table'"),
        ('page:\n  see: "Siehe {wo}."', r"line 2, key page.see: this entry has no value \{wo\}"),
        ('page:\n  see: "Siehe {where."', "line 2, key page.see: a brace is out of place"),
        ('page:\n  see: "{where:number}"', "cannot take the format 'number'"),
        ("page:\n  see: {where}", "line 2, key page.see: .* double quotes"),
        ("page:\n  see: [a, b]", "line 2, key page.see: this must be text"),
        ('warning:\n  more:\n    one: "x"', "needs the form `other`"),
        ('warning:\n  more:\n    few: "x"\n    other: "y"', "'few' is no form"),
        ('numbers:\n  decimal: ","', "key numbers.thousands: .* not the decimal mark"),
        ('numbers:\n  decimal: "1"', "line 2, key numbers.decimal"),
        ('see: "x"', "line 1, key see: an entry stands under its section"),
        ("format: 2", "line 1, key format: this release reads format 1"),
        ("page:\n  see: a: b", "line 2: this is not valid YAML"),
    ],
)
def test_a_slip_in_a_language_file_is_named_with_its_line(small, text, message):
    small.write(OWN, text)
    small.configure(report={"language": "de"})
    with pytest.raises(InputError, match=rf"de\.yaml, .*{message}"):
        Project().language("small")


@pytest.mark.parametrize(
    ("code", "message"), [("de", "pandalus language de"), ("../x", "such as en, fr or pt-BR")]
)
def test_an_unknown_language_is_refused(small, code, message):
    small.configure(report={"language": code})
    with pytest.raises(InputError, match=rf"small\.yaml, line \d+, key report.language: .*{message}"):
        Project().language("small")


@pytest.mark.parametrize(("code", "base"), [("de", "en"), ("fr-CA", "fr")])
def test_a_started_language_is_whole_and_is_not_overwritten(small, pandalus, code, base):
    pandalus("language", code)
    small.configure(report={"language": code})
    assert Project().language("small").own == packaged(base)
    assert "is there already" in pandalus("language", code, status=1)


@pytest.mark.slow
def test_a_language_of_ones_own_refits_nothing_and_is_audited(built):
    built.write(
        OWN,
        'numbers: {decimal: ",", thousands: "."}\nheading: {stock_status: "Zustand"}\npage: {table: "Tabelle"}\n',
    )
    built.write("config/assessments/small.md", "# Zustand\n\nUnser Absatz zu [](#result-b_ratio).\n")
    built.configure(report={"language": "de"})
    assert {step.split("_")[0] for step in built.steps_run(REPORT)} <= {
        "plot",
        "typeset",
        "lay",
        "record",
        "render",
        "summarise",
    }
    text = pdf_text(built / REPORT)
    assert (text.count("Zustand"), "Tabelle 2. Stock status" in text) == (1, True)
    assert re.search(r"Unser Absatz zu \d,\d\d\. Projections", text)
    assert "de.yaml lacks" in (built / "results/small/logs/render_report.log").read_text()
    assert '"attachment": "language.yaml"' in (built / "results/small/provenance.json").read_text()
    built.replace(OWN, "Tabelle", "Tafel")
    built.snakemake(REPORT)
    assert "Tafel 2." in pdf_text(built / REPORT)


@pytest.mark.slow
def test_every_kind_of_report_is_in_french(built):
    built.configure(report={"language": "fr"}, source="Simulation.")
    built.configure("suite", {"extends": "small", "previous": "small", "priors": {"P0": "dnorm(1.4, 15)"}})
    built.write(
        "config/comparisons/deux.yaml",
        "runs: {small: A, suite: B}\nweights: {small: 1, suite: 1}\nleast_squares: small\n",
    )
    built.write("config/overviews/tous.yaml", "stocks: {small: A, suite: B}\n")
    rules = "{a: {catch: 30}, b: {index: survey, change_limit: 0.2}, c: {every: 3}}"
    built.write(
        "config/evaluations/boucle.yaml",
        f"operating_models: [small]\nyears: 4\nreplicates: 4\nrules: {rules}\n",
    )
    pages = [f"reports/{name}.html" for name in ("suite", "deux", "boucle")]
    built.snakemake(*pages, "reports/deux_advice.pdf", "reports/tous.pdf")
    for file in pages:
        page = Page(built / file, "fr")
        assert (page.english, page.root.get("lang")) == ([], "fr")
        assert "traduit de l’anglais par un modèle de langage" in page.text
    for file in ("reports/deux_advice.pdf", "reports/tous.pdf"):
        assert not re.search(
            r"\b(the|and|of|Table|msy|\d\.\d\d)\b", pdf_text(built / file).partition("doi:")[0]
        )
    assert "2 sur 2" in pdf_text(built / "reports/deux_advice.pdf")
