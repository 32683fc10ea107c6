"""Pages and plots of public results."""
