"""From a user's paths to families: finding files, species, and each tree's alignment."""
