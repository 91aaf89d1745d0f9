"""The model's equations as SVG, since the PDF renderer has no mathematics of its own."""

import io
import re
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from pandalus.observation_kinds import KINDS
from pandalus.report.figures.style import styled
from pandalus.report.wording import subscript

BMSY, FMSY, MSY = r"B_\mathrm{msy}", r"F_\mathrm{msy}", r"\mathrm{MSY}"
_PRODUCTION = {
    "schaefer": rf"\dfrac{{2\,{MSY}\,P_t}}{{{BMSY}}}\left(1-\dfrac{{P_t}}{{2}}\right)",
    "fox": rf"\dfrac{{{MSY}\,P_t}}{{{BMSY}}}\left(1-\ln P_t\right)",
    "pella_tomlinson": rf"\dfrac{{m\,{MSY}\,P_t}}{{{BMSY}\,(m-1)}}\left(1-\dfrac{{P_t^{{m-1}}}}{{m}}\right)",
}
_DERIVED = {
    "schaefer": rf"{BMSY}=K/2,\qquad r=4\,{MSY}/K",
    "fox": rf"{BMSY}=K/e,\qquad r={MSY}/{BMSY}",
    "pella_tomlinson": rf"{BMSY}=K\,m^{{-1/(m-1)}},\qquad r=m\,{MSY}/{BMSY}",
}
_NORMAL = r"\sim\mathrm{N}"
_PRODUCTIVITY = {
    "regimes": rf"{MSY}_t={MSY}\,f_{{R(t)}},\qquad f_1=1",
    "covariate": rf"{MSY}_t={MSY}\,f^{{\,z_t}}",
    "random_walk": rf"{MSY}_t={MSY}\,e^{{x_t}},\qquad x_t{_NORMAL}\left(x_{{t-1}},\ \sigma_\mathrm{{productivity}}^2\right)",
}


def _svg(latex: str) -> str:
    figure, stream = Figure(), io.StringIO()
    figure.set_layout_engine("none")
    figure.text(0, 0, f"${latex}$", fontsize=11, parse_math=True, math_fontfamily="stix")
    with mpl.rc_context({"svg.fonttype": "path"}):
        metadata = {"Date": None, "Creator": None}
        figure.savefig(
            stream, format="svg", bbox_inches="tight", pad_inches=0.02, transparent=True, metadata=metadata
        )
    return stream.getvalue()


def _in_the_language(latex: str) -> str:
    """Only letters pass from the catalogue, since this is LaTeX."""
    return re.sub(
        r"(?<=\\mathrm\{)\w+", lambda word: "".join(filter(str.isalnum, subscript(word[0]))) or word[0], latex
    )


def _observation(options: Sequence[str]) -> dict[str, str]:
    q = "q_{i,t}" if {"drift", "break"} & set(options) else "q_i"
    index, errors = rf"\ln\left({q}\,{BMSY}\,P_t\right)", r"\varepsilon_{i,t}"
    laws = {"normal": rf"{errors}{_NORMAL}(0,\ 1)", "student_t": rf"{errors}\sim t_\nu"}
    law = r"\quad\mathrm{or}\quad ".join(law for name, law in laws.items() if name in options)
    equations = {"observation": rf"\ln I_{{i,t}}={index}+\sigma_i\,{errors},\qquad {law}"}
    if "effort" in options:
        equations["effort"] = rf"\ln E_{{i,t}}=\ln C_t-{index}+\sigma_i\,{errors}"
    for kind in (KINDS[name] for name in options if name in KINDS and KINDS[name].equation):
        equations[kind.noun.replace(" ", "_")] = rf"\ln Y_{{i,t}}={kind.equation}+\sigma_i\,{errors}"
    if q != "q_i":
        drift, jump = r"\,(1+d_i)^{t-t_i}" * ("drift" in options), r"\,g_{i,t}" * ("break" in options)
        equations["catchability"] = f"{q}=q_i{drift}{jump}"
    return equations


@styled
def typeset(
    curve: str,
    predation: bool,
    autoregressive: bool,
    instantaneous: bool,
    options: Sequence[str] = ("normal",),
) -> dict[str, Any]:
    change = next((latex for kind, latex in _PRODUCTIVITY.items() if kind in options), None)
    production = _PRODUCTION[curve].replace(MSY, f"{MSY}_t" if change else MSY)
    msy = MSY if not change else rf"{MSY}_\mathrm{{long}}" if "long_term" in options else f"{MSY}_t"
    removals = "C_t+V_t" if predation else "C_t"
    error = rf"v_t{_NORMAL}\left(0,\ \sigma_\mathrm{{process}}^2\right)"
    if autoregressive:
        error = rf"v_t{_NORMAL}\left(\rho\,v_{{t-1}},\ (1-\rho^2)\,\sigma_\mathrm{{process}}^2\right)"

    def against_msy(taken: str) -> str:
        shares = f"{taken}/B_t", f"{msy}/{BMSY}"
        return r"\dfrac{{{}}}{{{}}}".format(*(rf"-\ln(1-{one})" if instantaneous else one for one in shares))

    equations = {
        "state": rf"P_{{t+1}}=\left[P_t-\dfrac{{{removals}}}{{{BMSY}}}+{production}\right]\,e^{{v_t}}",
        "error": rf"{error},\qquad {_DERIVED[curve]}",
        **_observation(options),
        "mortality": rf"\dfrac{{F_t}}{{{FMSY}}}={against_msy('C_t')}",
    }
    if "steps" in options:
        growth = r"\dfrac{r}{m-1}\left(1-(B_t/K)^{m-1}\right)"
        walk = r"\ln G_{t+\delta}=\ln G_t+\sigma_F\sqrt{\delta}\,w_t,\qquad F_t=G_t\,e^{s_t}"
        equations |= {
            "state": rf"\ln B_{{t+\delta}}=\ln B_t+\left[{growth}-F_t-\sigma^2/2\right]\delta+\sigma\sqrt{{\delta}}\,v_t",
            "error": rf"{walk},\qquad v_t,\ w_t{_NORMAL}(0,\ 1)",
            "mortality": r"\ln C=\ln\left(\Sigma_t\,F_t\,B_t\,\delta\right)+\sigma_C\,\varepsilon",
        }
    if change:
        equations["productivity"] = change
    if predation:
        equations["predation"] = r"V_t=D_t\,O_\mathrm{max}\,\dfrac{P_t^2}{P_t^2+P_{50}^2}"
        equations["mortality"] += rf",\qquad \dfrac{{Z_t}}{{Z_\mathrm{{msy}}}}={against_msy('(C_t+V_t)')}"
    equations = {name: _in_the_language(latex) for name, latex in equations.items()}
    return {"curve": curve, "tex": equations, "svg": {name: _svg(latex) for name, latex in equations.items()}}
