"""The report that sets every published figure beside ours."""

from collections.abc import Mapping

from pandalus.check.gate_record import GateRecord
from pandalus.config.files import REPRODUCTION
from pandalus.files import Files
from pandalus.ingest.archive import sealed
from pandalus.ingest.comparison import Run
from pandalus.report.render import print_document
from pandalus.report.rows import rows_of
from pandalus.report.variables import Variables, of_run
from pandalus.tables import Tables


def render_reproduction(
    runs: dict[str, Run], tables: Tables, gates: Mapping[str, GateRecord], templates: Files
) -> bytes:
    variables: Variables = {
        "name": REPRODUCTION,
        "runs": {run: of_run(one) for run, one in runs.items()},
        "records": gates,
    }
    return sealed(print_document("reproduction.html", templates, rows_of(tables), variables, {}).pdf)
