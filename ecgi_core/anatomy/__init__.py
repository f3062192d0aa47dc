"""What a torso, a heart and its ventricles are, and where electrodes go on them."""
