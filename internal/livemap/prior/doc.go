// Package prior turns the maps that other programs made into the contents of a saved map:
// a PCD or PLY file, such as FAST-LIO's, or a ROS map.yaml with its image.
//
// Their points have no age and no frame. A 2-D map's occupied cells become walls, and a
// cloud's points are judged to be floor or obstacle. Neither gives any free space,
// because no sensor of this robot has seen it.
package prior
