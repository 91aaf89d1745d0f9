"""The model in steps within the year, with fishing mortality as a state, as SPiCT has it (Pedersen and Berg 2017)."""
