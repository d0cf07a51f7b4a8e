"""The contributions that only a radial diffusivity has."""
