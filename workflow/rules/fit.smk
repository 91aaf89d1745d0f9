# The main fit and its convergence gate. The fit goes first, since most other jobs wait for it.


use rule step as fit with:
    input:
        helpers.needs("fit"),
    output:
        "results/{name}/fit/posterior.nc",
    log:
        "results/{name}/logs/fit.log",
    priority: 2
    threads: 4 * helpers.one_core
    resources:
        mem_mb=1500,
        runtime=120,


use rule step as apply_gate with:
    input:
        helpers.needs("apply_gate"),
    output:
        "results/{name}/fit/gate.json",
    log:
        "results/{name}/logs/apply_gate.log",
    priority: 2


use rule step as summarise_parameters with:
    input:
        helpers.needs("summarise_parameters"),
    output:
        helpers.described("summarise_parameters", report),
    log:
        "results/{name}/logs/summarise_parameters.log",
