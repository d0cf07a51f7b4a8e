"""Statistics of several results: homogeneity, stability, comparison, consensus, conformity and audit."""
