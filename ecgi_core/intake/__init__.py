"""From files, or from the simulator, to a study: sorting, checks, and what was assumed."""
