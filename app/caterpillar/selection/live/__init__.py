"""Selection for a target that arrives unit by unit."""
