"""Mathematics on any mesh: nearest points, rays, sections, operators, remeshing, mending."""
