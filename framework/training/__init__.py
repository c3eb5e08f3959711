"""One instance from start to end: preparing, the loop over starts, and assessing."""
