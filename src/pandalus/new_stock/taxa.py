"""The group of each genus, as the world's assessments group their stocks. This list is model-labelled."""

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
