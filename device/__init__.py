"""Wire protocols, the acquisition thread and the simulated box, with no Qt."""
