"""What every method shares: prices for constraints, bounds, and reduced costs."""
