# What the rules share. A rule shows the files that it makes, and `step` gives it its inputs, settings, function and log
# from the table in pandalus/steps/table.py. docs/workflow.md says how to add a rule of your own.
from snakemake.utils import min_version

from pandalus.earlier.rule_words import earlier_words
from pandalus.steps.step import WILDCARDS
from pandalus.workflow.helpers import Helpers, figure, table, tables
from pandalus.workflow.rule_reader import calling, keyed
from pandalus.workflow.table_rules import ENVIRONMENT, FIT_JOB, SHORT_JOB, step

min_version("9.27")

helpers = Helpers(workflow)
setting, derived, only_with = helpers.setting, helpers.derived, helpers.only_with
pooled, compared, listed, evaluated = helpers.pooled, helpers.compared, helpers.listed, helpers.evaluated
globals().update(earlier_words(helpers))


wildcard_constraints:
    **WILDCARDS,
    name=helpers.name_pattern(),
