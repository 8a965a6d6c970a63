// Package track keeps a robot's latest GPS fixes, and finds those near a place.
//
// The fixes are in a tree of their own, as Earth-centred points on the ellipsoid relative
// to a datum, so there are no zones, poles or date line to cross. The tree only proposes
// candidates. Their distances along the ground are worked out in float64, so the tree's
// float32 never decides an answer. Package geo says how accurate those distances are.
package track
