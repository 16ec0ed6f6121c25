"""Makes silver text for `hanbeam train --silver` with a neural teacher. docs/training.md shows the steps."""
