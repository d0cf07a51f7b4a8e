"""From fitted shots to certified values: specimen, set of thicknesses, temperature function."""
