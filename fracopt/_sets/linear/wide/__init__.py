"""Problems with loose limits or big Ms, on which a solver's own search goes wrong."""
