"""A trained classifier, together with what it needs from a recording."""
