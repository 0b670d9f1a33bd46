"""Problems in the ring of words."""
