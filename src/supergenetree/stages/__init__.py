"""A module for each rule of the workflow, and the records that pass between them."""

from supergenetree.tuning import tune_process

tune_process()  # here, as the modules below import NumPy
