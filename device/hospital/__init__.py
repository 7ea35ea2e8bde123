"""DICOM exchanges with the servers that a clinic has entered. There is no default server."""
