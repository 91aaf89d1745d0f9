# Status, projections and advice, for one assessment or a weighted pool of them.


use rule step as assess_status with:
    input:
        helpers.needs("assess_status"),
    output:
        helpers.described("assess_status", report),
    log:
        "results/{name}/logs/assess_status.log",


use rule step as summarise_history with:
    input:
        helpers.needs("summarise_history"),
    output:
        helpers.described("summarise_history", report),
    log:
        "results/{name}/logs/summarise_history.log",


use rule step as project_options with:
    input:
        helpers.needs("project_options"),
    output:
        helpers.described("project_options", report),
    log:
        "results/{name}/logs/project_options.log",


use rule step as project_yield with:
    input:
        helpers.needs("project_yield"),
    output:
        helpers.described("project_yield", report),
    log:
        "results/{name}/logs/project_yield.log",


use rule step as advise with:
    input:
        helpers.needs("advise"),
    output:
        helpers.described("advise", report),
    log:
        "results/{name}/logs/advise.log",
