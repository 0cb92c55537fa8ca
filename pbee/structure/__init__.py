"""The building: its description, its finite-element model, and the two engines that shake it."""
