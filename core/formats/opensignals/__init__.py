"""The files of OpenSignals, the program that comes with BITalino and biosignalsplux."""
