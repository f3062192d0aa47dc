"""From a scan to a torso, a heart and the electrodes on the skin, with no trained model."""
