"""One module for each format of recording. Each gives a file's `Contents`.

A reader with a `brief` argument can leave out the bulk of the samples, for a caller that wants
only the time.
"""
