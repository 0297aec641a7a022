"""Trees, species trees, reconciliation and cutting. Depends on no other layer."""
