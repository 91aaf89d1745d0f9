# Snakemake reads this by itself.
# Progress by stage, and then the result. --verbose gives Snakemake's own output instead.
logger: [pandalus]
# Its default scheduler starts a solver for every job, which these short jobs feel.
scheduler: greedy
# So that a run which was killed is simply run again. The workflow takes its own lock, which dies with it.
rerun-incomplete: true
nolock: true
