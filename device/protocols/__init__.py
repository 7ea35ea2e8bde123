"""Wire formats. Decoders turn bytes into samples and gaps, and never touch a port."""
