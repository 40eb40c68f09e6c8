"""The plain NumPy twin of each kernel."""
