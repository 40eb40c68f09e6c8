"""Learning a model from a farm's own recordings and its failure log: `windcm train`."""
