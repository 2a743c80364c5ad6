"""From cells to typed rows: numbers, units and keywords as people write them."""
