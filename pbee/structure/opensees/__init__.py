"""The reference engine. OpenSees has global state, prints and can abort: use it in worker processes."""
