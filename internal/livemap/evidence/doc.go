// Package evidence is the map's sensor model: what a hit and a miss do to a point.
//
// A hit adds to a point's evidence and a miss takes from it. The point is in the map from
// its first hit until no evidence is left. So a new obstacle shows at once, a speck goes at
// once, and a wall survives a bad scan.
//
// A missed obstacle is worse than a ghost, so a miss counts only as far as the beams could
// have hit the thing that the point lies on, were it still there.
package evidence
