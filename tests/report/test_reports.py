"""Whole reports, read as text."""

import http.server
import json
import re
import threading

import pytest
from projects import CONFIG, REPORT, Folder, pdf_text, table_text
from pypdf import PdfReader

from pandalus.assessments.project import Project
from pandalus.errors import InputError
from pandalus.report import wording
from pandalus.tables import read_csv

TEXT = "config/assessments/small.md"
PUBLIC_COLUMNS = {
    "parameters": "parameter mean sd q25 median q75 ess_bulk ess_tail r_hat",
    "fit": "series year observed fitted residual_pct p cpo",
    "status": "year quantity value mcse",
    "catch_options": "year catch quantity value mcse",
    "yield_at_risk": "year risk catch",
    "retrospective": "last_year year b_ratio f_ratio",
    "checklist": "check value threshold verdict",
}


def table(folder, name, assessment="small"):
    return read_csv(folder / f"results/{assessment}/tables/{name}.csv")


def svg(inside):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="200" height="40">{inside}</svg>'


@pytest.mark.parametrize("name", PUBLIC_COLUMNS)
def test_tables_have_their_public_columns(finished, name):
    assert set(PUBLIC_COLUMNS[name].split()) <= set(table(finished, name))


def test_the_report_has_every_section_and_says_what_the_tables_say(finished):
    text, reader = pdf_text(finished / REPORT), PdfReader(finished / REPORT)
    sections = [item.title for item in reader.outline if not isinstance(item, list)]
    assert sections == [
        "Abstract", "Introduction", "Stock status", "Projections", "Conclusions", "Additional considerations",
        "Acceptance checks", "Model", "Model performance", "References", "Figures", "Tables", "Provenance",
    ]  # fmt: skip
    status = table(finished, "status").query("year == 2008").set_index("quantity")["value"]
    assert f"At the end of 2008 the median biomass was {status['b_ratio']:.2f} times" in text
    course = table(finished, "trajectories").query("quantity == 'b_ratio'").set_index("year")["median"]
    assert course[2009] == pytest.approx(status["b_ratio"])
    assert f" from {course[2006]:.2f} to {course[2009]:.2f} B" in text
    assert (
        f"a catch of at most {wording.number(table(finished, 'advice').query('chosen')['catch'].item())} kt in 2009"
        in text
    )
    assert "dlnorm" not in text
    for kind in ("Table", "Figure"):
        captions = [int(number) for number in re.findall(rf"{kind} (\d+)\. [A-Z]", text)]
        assert (
            set(map(int, re.findall(rf"{kind} (\d+)", text)))
            == set(captions)
            == set(range(1, max(captions) + 1))
        )
    assert not re.search(r"\b(nan|None|Warning:)\b", text)


@pytest.mark.slow
def test_a_depleted_stock_with_awkward_names_and_a_missed_gate(tmp_path):
    name, title = "=съёмка $x$ <b>", "Rødspætte {{ 7 * 7 }} <i>é</i> $(touch ran) Баренцево"
    folder = Folder.small(
        tmp_path, retrospective={"years": 2, "min_index_years": 18}, convergence={"ess": 10**6, "attempts": 1}
    )
    folder.write("data/raw/small.csv", table_text(heaviest=1.3).replace("cpue", name))
    folder.configure(indices={"cpue": None, name: CONFIG["indices"]["cpue"]}, report={"title": title})
    folder.write(
        TEXT,
        "# Ice {% raw %}\n\n{{ 6 * 7 }} <script>x</script> See [](#table-status).\n\n![A map](map.svg)\n",
    )
    folder.write("config/assessments/map.svg", svg('<text y="20">Svalbard</text>'))

    stopped = folder.snakemake(REPORT, fails=True)
    assert "missed the convergence gate after 1 attempt. The bulk ESS is" in stopped
    assert (folder / "results/small/diagnostics/traces.svg").exists()
    assert not (folder / "results/small/tables/status.csv").exists()

    folder.configure(convergence={"on_failure": "warn"})
    assert "fit" not in folder.steps_run(REPORT, "reports/small_advice.pdf")
    assert "missed the convergence gate" in PdfReader(folder / REPORT).pages[0].extract_text()
    text = pdf_text(folder / REPORT)
    for expected in (
        title, name, "{{ 6 * 7 }} <script>x</script> See Table 2.", "Figure 1. A map", "Svalbard",
        "which is below Bmsy, Btrigger and Blim", "The advice is no catch in 2009", "below Blim, its limit",
        "The MSY rule closes the fishery", "shortened from 2 years to 0",
    ):  # fmt: skip
        assert expected in text
    assert not (folder / "ran").exists()
    assert len(PdfReader(folder / "reports/small_advice.pdf").pages) == 2


@pytest.mark.slow
def test_rendering_reaches_neither_the_network_nor_other_files(built, tmp_path):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    (tmp_path / "outside.svg").write_text(svg('<text y="20">private</text>'))
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        remote = f"http://127.0.0.1:{server.server_port}/map.png"
        for address in (remote, "../../../outside.svg"):
            built.write(TEXT, f"Intro\n\n![map]({address})\n")
            with pytest.raises(InputError, match=r"small\.md, line 3: .* outside the project"):
                _ = Project(built.root).assessment("small").text
        built.write(TEXT, "![map](map.svg)\n")
        for address in (remote, (tmp_path / "outside.svg").as_uri()):
            built.write(
                "config/assessments/map.svg", svg(f'<image href="{address}" width="99" height="30"/>')
            )
            assert "A report may use only files in" in built.snakemake(REPORT, fails=True)
        server.shutdown()
    assert requests == []
    built.write("config/assessments/map.svg", "not an image")
    assert "config/assessments/map.svg" in built.snakemake(REPORT, fails=True).split("Error:")[1]


@pytest.mark.slow
def test_an_update_a_donor_refits_and_a_pooled_comparison(built):
    (built / "archive").mkdir()
    (built / "archive/old.pdf").write_bytes((built / REPORT).read_bytes())
    built.write("data/raw/next.csv", re.sub(r"(?m)^1995,[^,]*", "1995,77.7", table_text()))
    changes = {
        "extends": "small",
        "data": "data/raw/next.csv",
        "previous": "archive/old.pdf",
        "priors": {"K": {"from_assessment": "small", "area_ratio": 1.1}, "rho": "dnorm(0, 4)"},
        "diagnostics": {"leave_one_out": True, "prior_grid": {"MSY": ["dunif(1, 300)"]}},
    }
    built.configure("next", changes)
    built.write(
        "config/comparisons/both.yaml",
        "runs: {small: Old, next: New}\nweights: {small: 1, next: 3}\nleast_squares: small\n",
    )
    built.snakemake("reports/next.pdf", "reports/both.pdf", "reports/both_advice.pdf")

    assert table(built, "changed_data", "next")[
        ["series", "year", "change", "new_value"]
    ].values.tolist() == [["catch", 1995, "revised", 77.7]]
    assert {"prior on K", "prior on rho"} < set(table(built, "changed_settings", "next")["item"])
    assert list(table(built, "sensitivity", "next")["run"]) == [
        "Main fit",
        "Without survey",
        "Without cpue",
        "MSY ~ dunif(1, 300)",
    ]
    assert "In the data, 1 value was revised" in pdf_text(built / "reports/next.pdf")
    risks = [
        table(built, "status", name).query("quantity == 'risk_below_bmsy'")["value"].iloc[-1]
        for name in ("small", "next", "both")
    ]
    assert risks[2] == pytest.approx(0.25 * risks[0] + 0.75 * risks[1])
    assert "The runs are not ranked, since Old and New differ in their catches" in pdf_text(
        built / "reports/both.pdf"
    )
    assert len(PdfReader(built / "reports/both_advice.pdf").pages) == 2

    before = json.loads((built / "results/next/priors.json").read_text())["priors"]["K"]
    built.configure(sampling={"seed": 2})
    assert {"fit", "build_priors"} <= built.steps_run("results/next/priors.json")
    assert json.loads((built / "results/next/priors.json").read_text())["priors"]["K"] != before
