"""What a capsid is, from its bonds alone: canonical form, symmetry, spiral and history."""
