# Status, projections and advice. Most of these serve one assessment and a comparison with weights alike.


rule assess_status:
    """Where the stock stands against its reference points."""
    output:
        table("status", "Risks and medians in the last two years, with Monte Carlo errors."),
        table("status_range", "A wider range of the last year's status, which no document uses."),
        table("kobe", "The probability of each Kobe quadrant in the last year."),
        table("kobe_draws", "Draws of the last year's biomass and mortality ratios."),
        table("kobe_path", "Median biomass and mortality ratios by year."),
    shell:
        step("assess_status")


rule summarise_history:
    """The stock's course over the years of the data."""
    output:
        table("trajectories", "Biomass, mortality, production and consumption by year."),
        table("reference_points", "The reference points, as ratios and in their own units."),
        table("productivity", "MSY by year."),
        table("production", "The production curve."),
        table("catches", "Each year's catch in the fit, and whether it was reported, estimated or assumed."),
    shell:
        step("summarise_history")


rule project_options:
    """Carry the stock forward under each catch option."""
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
    shell:
        step("project_options")


rule project_yield:
    """Carry the stock forward at Fmsy, and with no catch from Blim."""
    output:
        table("yield_at_risk", "The catch that has each risk of exceeding Fmsy."),
        table("rebuilding", "Years from Blim to Bmsy with no catch, against r."),
        table("growth_rate", "The posterior density of r."),
    shell:
        step("project_yield")


rule advise:
    """Find each rule's catch, and choose the advice."""
    output:
        table("advice", "Each rule's catch, and which of them is the advice."),
    shell:
        step("advise")


rule project_recovery:
    """Find when the stock may be above each reference point."""
    output:
        table("recovery", "The chance of being above each reference point, by option and year."),
        table("recovery_years", "The year in which each option rebuilds the stock to each reference point."),
        table("rebuilding_catch", "The largest constant catch that rebuilds it by the stated year."),
    shell:
        step("project_recovery")


rule project_scenarios:
    """Follow the scenarios that the framework's table has, and those of the config."""
    output:
        table("scenarios", "Yield and risks by year under each scenario."),
    shell:
        step("project_scenarios")


rule project_kobe_matrix:
    """Follow many constant catches."""
    output:
        table("kobe_matrix", "The Kobe II strategy matrix: chances by constant catch and year."),
    shell:
        step("project_kobe_matrix")


rule project_catch_scenarios:
    """Follow the further rows of ICES's table."""
    output:
        table(
            "catch_scenarios",
            "The config's scenarios, other percentiles and a sweep of F, in the advice year.",
        ),
    shell:
        step("project_catch_scenarios")


rule project_interim:
    """Carry the stock to the advice year."""
    output:
        table("interim", "The catch, mortality and biomass of each year whose catch is assumed."),
    shell:
        step("project_interim")


rule describe_index_rule:
    """Write out what a rule for category 3 stocks went by."""
    output:
        table("index_rule", "The catch, the index, the mean length and the harvest rate by year."),
        table("index_rule_parts", "Each part of the rule."),
    shell:
        step("describe_index_rule")


rule summarise_pool:
    """The course and the reference points of pooled runs."""
    output:
        table("pooled_parameters", "MSY, K and the reference points of the pool."),
        table("pooled_trajectories", "The pool's biomass and mortality by year."),
    shell:
        step("summarise_pool")
