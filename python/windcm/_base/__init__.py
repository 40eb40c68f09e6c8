"""What every package shares: argument checks, the stored form, and units of time."""
