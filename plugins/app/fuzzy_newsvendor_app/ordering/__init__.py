"""What the page's actions do: from its state to an order, in a shop's words."""
