"""Where Ensembl Compara keeps its releases, and downloading them."""
