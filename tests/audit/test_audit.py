"""The provenance, and the audit that reads it."""

import hashlib
import json
import re

import pytest
from projects import REPORT
from pypdf import PdfReader, PdfWriter

from pandalus.audit.rerun import beyond_error
from pandalus.cli.main import main
from pandalus.files import file_digest
from pandalus.tables import read_csv


@pytest.fixture
def audit(built, monkeypatch, capsys):
    monkeypatch.chdir(built.root)

    def run(*arguments):
        status = main(["audit", *arguments])
        return status, "".join(capsys.readouterr())

    return run


def with_attachments(folder, changes):
    """A copy of the report whose attachments were changed, with a provenance forged to match."""
    attachments = {name: content[0] for name, content in PdfReader(folder / REPORT).attachments.items()}
    for name, (old, new) in changes.items():
        before = attachments.get(name, b"")
        assert old in before
        attachments[name] = before.replace(old, new, 1)
        digests = (hashlib.sha256(content).hexdigest().encode() for content in (before, attachments[name]))
        attachments["provenance.json"] = attachments["provenance.json"].replace(*digests)
    writer = PdfWriter()
    writer.add_blank_page(10, 10)
    for name, content in attachments.items():
        writer.add_attachment(name, content)
    writer.write(folder / "copy.pdf")
    return "copy.pdf"


def test_every_table_and_figure_is_linked_to_its_inputs(finished):
    provenance = json.loads((finished / "results/small/provenance.json").read_text())
    made = {
        str(path.relative_to(finished.root)) for path in finished.root.glob("results/small/*/*.[cs][sv][vg]")
    }
    assert (provenance["format"], set(provenance["outputs"])) == (1, made)
    figure = provenance["outputs"]["results/small/figures/retrospective.svg"]
    assert figure["data_sha256"] == file_digest(finished / "data/raw/small.csv")
    assert figure["config_sha256"] == file_digest(finished / "results/small/config.yaml")
    assert list(figure["posteriors"].values()) == [
        file_digest(path) for path in sorted(finished.root.rglob("posterior.nc"))
    ]
    assert {"nutpie", "pymc", "numpy"} < set(provenance["environment"]["packages"])
    assert provenance["inputs"][0]["source"] == "Made up for the tests."


def test_a_whole_chain_passes_and_rebuilds_exactly(audit):
    assert audit("small") == (0, "small: the chain is whole.\n")
    status, output = audit(REPORT, "--rerun")
    assert (status, bool(re.search(r"same environment: (\d\d) of \1 tables are identical", output))) == (
        0,
        True,
    ), output


@pytest.mark.parametrize(
    "file",
    [
        "data/raw/small.csv",
        "results/small/tables/status.csv",
        "results/small/fit/posterior.nc",
        "results/small/figures/phase.svg",
        REPORT,
    ],
)
def test_a_changed_or_missing_file_is_named(audit, built, file):
    (built / file).write_bytes((built / file).read_bytes().replace(b"1", b"2", 1))
    status, output = audit("small")
    assert (status, output.startswith(file)) == (1, True), output
    (built / file).unlink()
    assert f"{file} is missing." in audit("small")[1]


def test_a_changed_setting_or_template_is_named(audit, built):
    built.write("reports/templates/report.css", "")
    assert audit("small") == (1, "reports/templates/report.css was changed.\n")
    built.configure(priors={"P0": 1})
    assert audit("small") == (1, "The config of small was changed: priors.P0.\n")


def test_a_key_that_came_after_the_report_is_no_change(audit, built):
    config, provenance = built / "results/small/config.yaml", built / "results/small/provenance.json"
    before = hashlib.sha256(config.read_bytes()).hexdigest()
    built.replace(config, "  interim_is_observed: false\n", "")
    after = hashlib.sha256(config.read_bytes()).hexdigest()
    provenance.write_text(provenance.read_text().replace(before, after))
    assert "The config of" not in audit("small")[1]


def test_a_forged_table_is_found_by_the_rerun_in_another_environment(audit, built):
    value = (built / "results/small/tables/status.csv").read_bytes().split(b"2008,b_ratio,")[1].split(b",")[0]
    changes = {
        "status.csv": (value, b"3"),
        "provenance.json": (b'"python": "3', b'"python": "2'),
        "../escaped": (b"", b"x"),
    }
    status, output = audit(
        with_attachments(built, changes | {"config.yaml": (b"seed: 1", b"seed: 2")}), "--rerun"
    )
    differences = [line for line in output.splitlines() if "when rebuilt" in line]
    assert (status, len(differences), "another environment" in output) == (1, 1, True), output
    assert differences[0].startswith("status.csv, (2008, 'b_ratio'): 3 in the PDF")
    assert "'../escaped' is not in the provenance" in output
    assert not list(built.root.parent.rglob("escaped"))


def test_an_attached_config_cannot_name_a_file_on_the_disk(audit, built):
    outside = f"data: {built / 'data/raw/small.csv'}".encode()
    status, output = audit(with_attachments(built, {"config.yaml": (b"data: data.csv", outside)}), "--rerun")
    assert (status, "small.csv is missing" in output) == (1, True)


def test_monte_carlo_agreement_is_judged_by_each_figures_error(finished):
    table = read_csv(finished / "results/small/tables/yield_at_risk.csv")
    for errors, differs in ((3, False), (9, True)):
        moved = table.assign(catch=table["catch"] + errors * table["mcse"])
        assert bool(list(beyond_error("yield_at_risk", table, moved))) == differs
