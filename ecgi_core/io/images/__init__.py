"""DICOM stacks, and outlines drawn on them."""
