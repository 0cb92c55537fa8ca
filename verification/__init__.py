"""Published figures beside ours. `make verify` prints them all, and the quick studies are tests too."""

import sys
from pathlib import Path

# The structures are those of the examples, which import each other as scripts do.
sys.path.append(str(Path(__file__).parents[1] / "examples"))
