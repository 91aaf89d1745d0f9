# Each shortened fit is named by its last year, so that it still serves when a year is added.


use rule step as fit_retrospective with:
    input:
        helpers.needs("retrospective/{year}"),
    output:
        "results/{name}/retrospective/{year}/posterior.nc",
    log:
        "results/{name}/logs/retrospective/{year}.log",
    priority: 1
    resources:
        mem_mb=1500,
        runtime=120,


use rule step as collect_retrospective with:
    input:
        helpers.needs("collect_retrospective"),
    output:
        helpers.described("collect_retrospective", report),
    log:
        "results/{name}/logs/collect_retrospective.log",
