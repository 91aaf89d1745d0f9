# Priors from their recipes, and what the data made of them.


use rule step as build_priors with:
    input:
        helpers.needs("build_priors"),
    output:
        "results/{name}/priors.json",
    log:
        "results/{name}/logs/build_priors.log",
    priority: 3


use rule step as build_other_priors with:
    input:
        helpers.needs("sensitivity/{refit}/priors"),
    output:
        "results/{name}/sensitivity/{refit}/priors.json",
    log:
        "results/{name}/logs/sensitivity/{refit}/priors.log",


use rule step as summarise_priors with:
    input:
        helpers.needs("summarise_priors"),
    output:
        helpers.described("summarise_priors", report),
    log:
        "results/{name}/logs/summarise_priors.log",
