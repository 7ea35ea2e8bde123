"""The measurement files of LabVIEW and other programs from NI."""
