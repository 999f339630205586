"""What Karmarkar's method and affine scaling share."""
