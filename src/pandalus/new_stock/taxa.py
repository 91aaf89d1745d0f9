"""The group of each genus, as the world's assessments group their stocks. This list is model-labelled."""

from typing import NamedTuple

from pandalus.distributions.prior_spec import RESILIENCE, PriorSpec
from pandalus.distributions.quantiles import quantile

_GENERA = {
    "gadids": "Gadus Melanogrammus Merluccius Macruronus Micromesistius Theragra Pollachius Merlangius Molva Brosme Urophycis "
    "Phycis Trisopterus Boreogadus Salilota Pseudophycis Mora Eleginus Microgadus Coryphaenoides Macrourus",
    "sebastids": "Sebastes Sebastolobus Helicolenus",
    "other scorpaenids": "Anoplopoma Ophiodon Hexagrammos Pleurogrammus Scorpaena Scorpaenichthys Platycephalus "
    "Neoplatycephalus Chelidonichthys Eutrigla Trigla Cyclopterus",
    "pleuronectids": "Pleuronectes Hippoglossus Hippoglossoides Reinhardtius Limanda Lepidopsetta Glyptocephalus Microstomus "
    "Platichthys Pseudopleuronectes Parophrys Eopsetta Atheresthes Solea Austroglossus Scophthalmus Psetta Lepidorhombus "
    "Paralichthys Citharichthys Myzopsetta Cynoglossus Rhombosolea",
    "forage fish": "Clupea Sprattus Sardina Sardinops Sardinella Engraulis Brevoortia Strangomera Etrumeus Alosa Mallotus "
    "Ammodytes Osmerus Opisthonema Ethmalosa Tenualosa Cetengraulis",
    "tuna-billfish": "Thunnus Katsuwonus Euthynnus Auxis Xiphias Makaira Istiompax Istiophorus Kajikia Tetrapturus",
    "carangids-mackerels": "Trachurus Scomber Scomberomorus Rastrelliger Sarda Seriola Caranx Pseudocaranx Decapterus Selar",
    "elasmobranchs": "Squalus Mustelus Galeorhinus Carcharhinus Prionace Isurus Lamna Sphyrna Alopias Rhizoprionodon "
    "Scyliorhinus Raja Amblyraja Leucoraja Dipturus Zearaja Bathyraja Beringraja Malacoraja Callorhinchus",
    "shrimps": "Pandalus Penaeus Farfantepenaeus Litopenaeus Melicertus Fenneropenaeus Marsupenaeus Metapenaeus Parapenaeus "
    "Heterocarpus Aristeus Aristaeomorpha Crangon Pleoticus Xiphopenaeus Haliporoides",
    "crabs-lobsters": "Homarus Nephrops Metanephrops Jasus Panulirus Palinurus Chionoecetes Paralithodes Lithodes Cancer "
    "Metacarcinus Callinectes Portunus Chaceon Maja Cervimunida Pleuroncodes",
    "bivalves-gastropods": "Haliotis Placopecten Pecten Aequipecten Chlamys Zygochlamys Patinopecten Spisula Arctica Mactromeris "
    "Panopea Crassostrea Ostrea Mytilus Buccinum Strombus Chamelea",
    "other marine percoidids": "Lutjanus Ocyurus Rhomboplites Pristipomoides Etelis Epinephelus Mycteroperca Hyporthodus "
    "Centropristis Dicentrarchus Morone Pagrus Chrysophrys Pagellus Sparus Stenotomus Mullus Micropogonias Cynoscion Sciaenops "
    "Argyrosomus Umbrina Nemadactylus Lopholatilus Caulolatilus Pomatomus Rachycentron Epigonus Lethrinus Polyprion Arripis",
    "other marine fish": "Lophius Genypterus Hoplostethus Pseudocyttus Allocyttus Centroberyx Beryx Zeus Zenopsis Seriolella "
    "Hyperoglyphe Peprilus Rexea Thyrsites Aphanopus Trichiurus Anarhichas Balistes Dissostichus Champsocephalus Argentina "
    "Tautoga Mugil Capros",
}
GROUPS = {genus: group for group, genera in _GENERA.items() for genus in genera.split()}
_FAST = ("gadids", "pleuronectids", "forage fish", "tuna-billfish", "carangids-mackerels", "shrimps")
"""Groups in which very low resilience would be surprising."""
_MAY_BE_ANCIENT = ("sebastids", "elasmobranchs", "other marine fish", "bivalves-gastropods")


class Taxon(NamedTuple):
    genus: str
    group: str | None

    @classmethod
    def of(cls, species: str | None) -> "Taxon":
        genus = "".join((species or "").replace("_", " ").split()[:1]).capitalize()
        return cls(genus, GROUPS.get(genus))


def plausible_fmsy(species: str | None, life_history: PriorSpec | None = None) -> tuple[float, float]:
    """The range outside which a fit's Fmsy is questioned. A class of resilience gives r, of which Fmsy is half."""
    highest = RESILIENCE["high"][1]  # twice that class's own Fmsy
    if life_history:
        low, high = quantile(life_history.stated(), [0.001, 0.999]) / (2 if life_history.resilience else 1)
        return float(f"{low:.2g}"), max(float(f"{high:.2g}"), highest)
    group, very_low = Taxon.of(species).group, RESILIENCE["very_low"]
    least_r = (
        very_low[1] if group in _FAST else very_low[0] if group in _MAY_BE_ANCIENT else RESILIENCE["low"][0]
    )
    return least_r / 2, highest
