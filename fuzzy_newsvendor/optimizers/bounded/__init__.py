"""Orders with a bound, where the items share a total penalty: mean, product and t-norms."""
