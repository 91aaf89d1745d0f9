# An assessment against its paper, its predecessor, and other runs.


use rule step as compare_published with:
    input:
        helpers.needs("compare_published"),
    output:
        helpers.described("compare_published", report),
    log:
        "results/{name}/logs/compare_published.log",


use rule step as compare_previous with:
    input:
        helpers.needs("compare_previous"),
    output:
        helpers.described("compare_previous", report),
    log:
        "results/{name}/logs/compare_previous.log",


use rule step as compare_runs with:
    input:
        helpers.needs("compare_runs"),
    output:
        helpers.described("compare_runs", report),
    log:
        "results/{name}/logs/compare_runs.log",


use rule step as fit_least_squares with:
    input:
        helpers.needs("fit_least_squares"),
    output:
        helpers.described("fit_least_squares", report),
    log:
        "results/{name}/logs/fit_least_squares.log",
