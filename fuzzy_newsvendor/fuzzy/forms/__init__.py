"""The numerical forms behind the demands that users state."""
