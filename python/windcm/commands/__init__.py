"""What a user can ask of a farm: monitor, init, evaluate, train, export and the like."""
