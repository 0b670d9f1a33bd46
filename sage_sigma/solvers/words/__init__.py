"""Problems in the ring of words: sums in ``problem``, recurrences in ``equation``."""
