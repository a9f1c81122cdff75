"""Assignment in batches, after Alonso-Mora et al. (2017). docs/batches.md has the method."""
