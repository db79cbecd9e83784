"""What designers derive from the field: potentials, flux, harmonics and mean values."""
