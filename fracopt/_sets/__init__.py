"""Each kind of set supplies an oracle whose answers the core has checked."""
