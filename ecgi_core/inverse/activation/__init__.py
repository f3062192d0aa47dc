"""A wave through both ventricles, fitted to the QRS. `method.py` has the steps in order."""
