"""What holds data of any kind: text, tables, MATLAB, NumPy, DICOM files, zips."""
