"""The heating pulse: stated, recorded or fitted."""
