"""GIS layers and rasters."""
