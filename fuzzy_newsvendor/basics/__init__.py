"""What every layer uses: errors, checks, arrays, options, atomic writes and text tables."""
