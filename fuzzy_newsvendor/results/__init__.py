"""What solving and evaluating give back, and how it reads."""
