"""What is drawn from potentials: torso maps, the projection, activation and recovery."""
