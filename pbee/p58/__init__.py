"""FEMA P-58: components' fragilities and consequences, in pelicun's file layouts."""
