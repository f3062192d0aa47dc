"""From sources in the heart to potentials on the skin."""
