# What every rule shares. `pandalus.workflow` decides what each step is given, and whether it is out of date.
from snakemake.utils import min_version

from pandalus.bundled import BUNDLE
from pandalus.workflow.rules import Rules

min_version("9.27")

is_local = workflow.resource_settings.nodes is None
is_building = workflow.is_main_process and not workflow.output_settings.dryrun
helpers = Rules(config, workflow.resource_settings.cores if is_local else None, takes_locks=is_building)


wildcard_constraints:
    name=helpers.name_pattern(),
    year=r"\d+",
    number=r"\d+",
    refit=r"[a-z_]+\d+",


# The pattern of all other rules. Its first input is the order, which names the function and its arguments.
rule step:
    log:
        "results/logs/step.log",
    conda:
        BUNDLE / "environment.yml"
    threads: helpers.one_core
    resources:
        mem_mb=1000,
        runtime=15,
    shell:
        "python -m pandalus.workflow.job {input:q} --threads {threads} --log {log:q}"
