"""The works that every assessment's report cites."""

METHOD_REFERENCES = [
    "Carvalho, F., Winker, H., Courtney, D. et al. 2021. A cookbook for using model diagnostics in "
    "integrated stock assessments. Fisheries Research 240: 105959.",
    "Hvingel, C. and Kingsley, M. C. S. 2006. A framework to model shrimp (Pandalus borealis) stock dynamics "
    "and to quantify the risk associated with alternative management options, using Bayesian methods. ICES "
    "Journal of Marine Science 63: 68–82.",
    "Hurtado-Ferro, F., Szuwalski, C. S., Valero, J. L. et al. 2015. Looking in the rear-view mirror: bias and "
    "retrospective patterns in integrated, age-structured stock assessment models. ICES Journal of Marine Science "
    "72: 99–110.",
    "ICES. 2024. ICES Guidelines: advice rules for stocks in category 2 and 3. Version 2. "
    "doi:10.17895/ices.pub.26056306.",
    "Mildenberger, T. K., Kokkalis, A. and Berg, C. W. 2020. Guidelines for the stochastic production model in "
    "continuous time (SPiCT). SPiCT package vignette.",
    "Ricard, D., Minto, C., Jensen, O. P. and Baum, J. K. 2012. Examining the knowledge base and status of commercially "
    "exploited marine species with the RAM Legacy Stock Assessment Database. Fish and Fisheries 13: 380–398.",
    "Thygesen, U. H., Albertsen, C. M., Berg, C. W., Kristensen, K. and Nielsen, A. 2017. Validation of ecological "
    "state space models using the Laplace approximation. Environmental and Ecological Statistics 24: 317–339.",
    "Kallioinen, N., Paananen, T., Bürkner, P.-C. and Vehtari, A. 2024. Detecting and diagnosing prior and "
    "likelihood sensitivity with power-scaling. Statistics and Computing 34: 57.",
    "Mohn, R. 1999. The retrospective problem in sequential population analysis: an investigation using cod "
    "fishery and simulated data. ICES Journal of Marine Science 56: 473–488.",
    "Vehtari, A., Gelman, A. and Gabry, J. 2017. Practical Bayesian model evaluation using leave-one-out "
    "cross-validation and WAIC. Statistics and Computing 27: 1413–1432.",
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. 2021. Rank-normalization, "
    "folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16: "
    "667–718.",
]
ONLY_WITH_AN_INDEX = (
    "Carvalho",
    "Hurtado",
    "Mildenberger",
    "Mohn",
    "Ricard",
    "Thygesen",
    "Vehtari, A., Gelman, A. and",
)
RESILIENCE_REFERENCE = (
    "Froese, R., Demirel, N., Coro, G., Kleisner, K. M. and Winker, H. 2017. Estimating fisheries reference points "
    "from catch and resilience. Fish and Fisheries 18: 506–526."
)
LONGEVITY_REFERENCES = [
    "Hamel, O. S. and Cope, J. M. 2022. doi:10.1016/j.fishres.2022.106477.",
    "Zhou, S. et al. 2012. Linking fishing mortality reference points to life history traits: an empirical study. "
    "doi:10.1139/f2012-060.",
]
PRODUCTIVITY_REFERENCE = (
    "Mildenberger, T. K., Berg, C. W., Pedersen, M. W., Kokkalis, A. and Nielsen, J. R. 2020. Time-variant productivity "
    "in biomass dynamic models on seasonal and long-term scales. ICES Journal of Marine Science 77: 174–187."
)
INFLUENCE_REFERENCE = (
    "Bentley, N., Kendrick, T. H., Starr, P. J. and Breen, P. A. 2012. Influence plots and metrics: tools for better "
    "understanding fisheries catch-per-unit-effort standardizations. ICES Journal of Marine Science 69: 84–88."
)
STEPS_REFERENCE = (
    "Pedersen, M. W. and Berg, C. W. 2017. A stochastic surplus production model in continuous time. "
    "Fish and Fisheries 18: 226–243."
)
RANKING_REFERENCE = (
    "Yao, Y., Vehtari, A., Simpson, D. and Gelman, A. 2018. Using stacking to average Bayesian predictive distributions. "
    "Bayesian Analysis 13: 917–1007."
)
EVALUATION_REFERENCES = [
    *(one for one in METHOD_REFERENCES if one.startswith(("Hvingel", "ICES"))),
    "Punt, A. E., Butterworth, D. S., de Moor, C. L., De Oliveira, J. A. A. and Haddon, M. 2016. Management strategy "
    "evaluation: best practices. Fish and Fisheries 17: 303–334.",
]
