"""Improving whole trees by the sequences, the species tree and a soft clock at once."""
