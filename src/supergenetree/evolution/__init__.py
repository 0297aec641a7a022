"""How a forest evolved: a gene tree's probability, its histories, and the species tree."""
