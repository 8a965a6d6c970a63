# A slice of the map by height, to ask for obstacles rather than the floor.
# All zero means the whole map.

float64 min_height  # Metres above the query point, along the map's z.
float64 max_height
bool planar         # Measure distance horizontally.
