"""Classical vibration analysis: arrays in, arrays out."""
