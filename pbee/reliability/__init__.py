"""Random variables and their transforms. Nothing here knows of earthquakes."""
