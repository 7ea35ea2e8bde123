"""Results as other programs take them: CSV tables, FHIR and DICOM."""
