"""Reading, joining and welding solids with OpenCASCADE."""
