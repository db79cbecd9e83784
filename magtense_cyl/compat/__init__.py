"""What MagTense's modules share: its tensors, grids and meshes."""
