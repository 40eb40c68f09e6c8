"""What a turbine's sisters say about it."""
