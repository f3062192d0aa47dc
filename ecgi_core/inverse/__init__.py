"""From potentials at the electrodes to sources in the heart."""
