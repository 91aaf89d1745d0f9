# Status, projections and advice. A rule with `pooled` params serves one assessment, which is then its own
# only member, and a comparison that has weights.


rule assess_status:
    """Where the stock stands against its reference points."""
    input:
        unpack(ranking_that_weighs),
        for_each(pooled("members"), "results/{run}/fit/gate.json"),
        posteriors=for_each(pooled("members"), "results/{run}/fit/posterior.nc"),
    output:
        table("status", "Risks and medians in the last two years, with Monte Carlo errors."),
        table("status_range", "The last year's status, allowing for the model's own error."),
        table("kobe", "The probability of each Kobe quadrant in the last year."),
        table("kobe_draws", "Draws of the last year's biomass and mortality ratios."),
        table("kobe_path", "Median biomass and mortality ratios by year."),
    log:
        "results/{name}/logs/assess_status.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        members=pooled("members_at_present"),
        biomass_at=pooled("lead.config.status.biomass_at"),
        priors=pooled("prior_knowledge"),
    shell:
        calling("pandalus.advice.status.status_tables")


rule summarise_history:
    """The stock's course over the years of the data."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
    output:
        table("trajectories", "Biomass, mortality, production and consumption by year."),
        table("reference_points", "The reference points, as ratios and in their own units."),
        table("productivity", "MSY by year."),
        table("production", "The production curve."),
        table("catches", "Each year's catch in the fit, and whether it was reported, estimated or assumed."),
    log:
        "results/{name}/logs/summarise_history.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        reference=setting("reference_points"),
    shell:
        calling("pandalus.advice.history.history_tables")


rule project_options:
    """Carry the stock forward under each catch option."""
    input:
        unpack(ranking_that_weighs),
        for_each(pooled("members"), "results/{run}/fit/gate.json"),
        posteriors=for_each(pooled("members"), "results/{run}/fit/posterior.nc"),
        advice="results/{name}/tables/advice.csv",
    output:
        table(
            "advice_options",
            "The advice beside the other rule, no catch, the present F, Fmsy and each option.",
        ),
        table("advice_outcomes", "Risks and medians if an advised catch is taken."),
        table("risk_curve", "The risks at each of many catches, in the advice year and over the horizon."),
        table("advised_course", "Quantiles of biomass and mortality if the advised catch is kept."),
        table("catch_options", "Risks and medians under each catch option, in the tabled years."),
        table("projections", "Risks and medians under each catch option, in every projected year."),
    log:
        "results/{name}/logs/project_options.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        members=pooled("members"),
        options=pooled("lead.catch_options"),
        years=pooled("lead.config.projections.years"),
        table_years=pooled("lead.config.projections.table_years"),
        biomass_at=pooled("lead.config.projections.biomass_at"),
        rule_settings=pooled("lead.config.advice"),
        own_functions=pooled("lead.config.own_rules"),
    shell:
        calling("pandalus.advice.options.option_tables")


rule project_yield:
    """Carry the stock forward at Fmsy, and with no catch from Blim."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
    output:
        table("yield_at_risk", "The catch that has each risk of exceeding Fmsy."),
        table("rebuilding", "Years from Blim to Bmsy with no catch, against r."),
        table("growth_rate", "The posterior density of r."),
    log:
        "results/{name}/logs/project_yield.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        member=derived("member"),
        risks=setting("projections.yield_risks"),
        years=setting("projections.yield_years"),
        interval=setting("projections.rebuilding_interval"),
    shell:
        calling("pandalus.advice.yields.yield_tables")


rule advise:
    """Find each rule's catch, and choose the advice."""
    input:
        unpack(previous_advice),
        users_files(pooled("own_previous_pdf")),
        unpack(ranking_that_weighs),
        for_each(pooled("fitted"), "results/{run}/fit/gate.json"),
        posteriors=for_each(pooled("fitted"), "results/{run}/fit/posterior.nc"),
    output:
        table("advice", "Each rule's catch, and which of them is the advice."),
    log:
        "results/{name}/logs/advise.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        members=pooled("members"),
        advice=pooled("lead.config.advice"),
        previous_pdf=pooled("own_previous_pdf"),
        units=previous_and_present_units,
        provisional=pooled("is_provisional"),
        data=pooled("data_without_fit"),
        own_functions=pooled("lead.config.own_rules"),
    shell:
        calling("pandalus.advice.rules.advice_tables")


rule project_recovery:
    """Find when the stock may be above each reference point."""
    input:
        unpack(ranking_that_weighs),
        for_each(pooled("members"), "results/{run}/fit/gate.json"),
        posteriors=for_each(pooled("members"), "results/{run}/fit/posterior.nc"),
        advice="results/{name}/tables/advice.csv",
    output:
        table("recovery", "The chance of being above each reference point, by option and year."),
        table("recovery_years", "The year in which each option rebuilds the stock to each reference point."),
        table("rebuilding_catch", "The largest constant catch that rebuilds it by the stated year."),
    log:
        "results/{name}/logs/project_recovery.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        members=pooled("members"),
        options=pooled("lead.catch_options"),
        years=pooled("lead.config.projections.years"),
        rebuild=pooled("lead.config.projections.rebuild"),
        rule_settings=pooled("lead.config.advice"),
        own_functions=pooled("lead.config.own_rules"),
    shell:
        calling("pandalus.advice.recovery.recovery_tables")


rule project_scenarios:
    """Follow the scenarios that the framework's table has."""
    input:
        only_under("ices", "nafo", "dfo", "us"),
        unpack(ranking_that_weighs),
        for_each(pooled("members"), "results/{run}/fit/gate.json"),
        posteriors=for_each(pooled("members"), "results/{run}/fit/posterior.nc"),
        advice="results/{name}/tables/advice.csv",
    output:
        table("scenarios", "Yield and risks by year under each of the framework's scenarios."),
    log:
        "results/{name}/logs/project_scenarios.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        members=pooled("members"),
        rule_settings=pooled("lead.config.advice"),
        own_functions=pooled("lead.config.own_rules"),
    shell:
        calling("pandalus.advice.scenarios.scenario_table")


rule project_kobe_matrix:
    """Follow many constant catches."""
    input:
        only_under("tuna"),
        unpack(ranking_that_weighs),
        for_each(pooled("members"), "results/{run}/fit/gate.json"),
        posteriors=for_each(pooled("members"), "results/{run}/fit/posterior.nc"),
        advice="results/{name}/tables/advice.csv",
    output:
        table("kobe_matrix", "The Kobe II strategy matrix: chances by constant catch and year."),
    log:
        "results/{name}/logs/project_kobe_matrix.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        members=pooled("members"),
        years=pooled("lead.config.projections.years"),
    shell:
        calling("pandalus.advice.scenarios.kobe_matrix")
