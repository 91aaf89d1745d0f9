# Builds reports/<name>.pdf from config/assessments/<name>.yaml. With no target, it builds every report.
from pandalus.bundled import RULES


include: RULES / "common.smk"
include: RULES / "ingest.smk"
include: RULES / "priors.smk"
include: RULES / "fit.smk"
include: RULES / "check.smk"
include: RULES / "retrospective.smk"
include: RULES / "advice.smk"
include: RULES / "compare.smk"
include: RULES / "report.smk"
include: RULES / "calibration.smk"


rule all:
    default_target: True
    input:
        helpers.all_reports,
