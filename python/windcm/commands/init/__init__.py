"""A folder of exports in, a draft of its farm file out."""
