"""The exports of LabChart, the program for ADInstruments PowerLab."""
