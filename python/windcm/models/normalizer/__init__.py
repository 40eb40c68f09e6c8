"""An indicator's healthy mean and scatter at any speed and load."""
