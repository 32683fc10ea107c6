"""Parts by name: the hooks, the built-ins, their options and the presets."""
