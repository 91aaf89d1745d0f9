# Diagnostics of the main fit, and the refits that test it.


use rule step as check_convergence with:
    input:
        helpers.needs("check_convergence"),
    output:
        helpers.described("check_convergence", report),
    log:
        "results/{name}/logs/check_convergence.log",


use rule step as check_model with:
    input:
        helpers.needs("check_model"),
    output:
        helpers.described("check_model", report),
    log:
        "results/{name}/logs/check_model.log",


use rule step as check_influence with:
    input:
        helpers.needs("check_influence"),
    output:
        helpers.described("check_influence", report),
    log:
        "results/{name}/logs/check_influence.log",


use rule step as check_acceptance with:
    input:
        helpers.needs("check_acceptance"),
    output:
        helpers.described("check_acceptance", report),
    log:
        "results/{name}/logs/check_acceptance.log",


use rule step as fit_sensitivity with:
    input:
        helpers.needs("sensitivity/{refit}"),
    output:
        "results/{name}/sensitivity/{refit}/posterior.nc",
    log:
        "results/{name}/logs/sensitivity/{refit}.log",
    priority: 1
    resources:
        mem_mb=1500,
        runtime=120,


use rule step as collect_sensitivity with:
    input:
        helpers.needs("collect_sensitivity"),
    output:
        helpers.described("collect_sensitivity", report),
    log:
        "results/{name}/logs/collect_sensitivity.log",
