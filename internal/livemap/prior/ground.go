package prior

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
)

// A file does not say where the robot stood, so the ground is found from the points alone.
// Each tile of the plane gets the height of its lowest level surface, and tiles of nearly
// the same height join into regions. What is in doubt stays an obstacle.
const (
	tileSide = 0.5
	// A surface must reach this many of a tile's 3 by 3 parts. A wall's foot, or a wall in a
	// 2-D scan, reaches at most 6.
	fewestParts = 7
	// thickness is how far from its surface a point of the floor may lie.
	thickness = 0.05
	// highestStep is the most between neighbouring tiles of one region: a slope of 8 %.
	highestStep = 0.04
	// fewestTiles is the smallest ground, 4 square metres, which is more than a table.
	fewestTiles = 16
)

type tile struct{ x, y int64 }

func tileOf(p [3]float64) tile {
	return tile{int64(math.Floor(p[0] / tileSide)), int64(math.Floor(p[1] / tileSide))}
}

// around returns the tiles up to some steps from t, and t.
func (t tile) around(steps int64) (tiles []tile) {
	for x := t.x - steps; x <= t.x+steps; x++ {
		for y := t.y - steps; y <= t.y+steps; y++ {
			tiles = append(tiles, tile{x, y})
		}
	}
	return tiles
}

// compareTiles puts those first that are nearest to the origin.
func compareTiles(a, b tile) int {
	distance := func(t tile) float64 { return math.Hypot(float64(t.x)+0.5, float64(t.y)+0.5) }
	return cmp.Or(cmp.Compare(distance(a), distance(b)), cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y))
}

// ground is the height of the floor in the tiles that have one.
type ground map[tile]float64

// holds reports whether a point is floor.
func (g ground) holds(p [3]float64) bool {
	height, known := g[tileOf(p)]
	return known && math.Abs(p[2]-height) <= thickness
}

// findGround returns the largest region of level surfaces, if it passes for the ground, and
// the tiles at its edge, where the floor meets a wall.
func findGround(points [][3]float64) ground {
	region := largestRegion(lowestSurfaces(points))
	if len(region) < fewestTiles || !region.isUnderfoot(points) {
		return nil
	}
	g := maps.Clone(region)
	for t, height := range region {
		for _, next := range t.around(1) {
			if _, inside := region[next]; !inside {
				if other, known := g[next]; !known || height < other {
					g[next] = height
				}
			}
		}
	}
	return g
}

// isUnderfoot tells the ground from a ceiling or a platform, in a file whose floor was cut away.
// Mapping begins at the origin, on the ground or above it, and next to nothing lies below the ground.
func (g ground) isUnderfoot(points [][3]float64) bool {
	start := slices.MinFunc(slices.Collect(maps.Keys(g)), compareTiles)
	lowest, below := slices.Min(slices.Collect(maps.Values(g))), 0
	for _, p := range points {
		if p[2] < lowest-2*thickness {
			below++
		}
	}
	return g[start] <= thickness && below <= len(points)/20
}

// sample is a point's height, and a bit for the part of its tile that it is in.
type sample struct {
	z    float32
	part uint16
}

func lowestSurfaces(points [][3]float64) ground {
	tiles := map[tile][]sample{}
	for _, p := range points {
		t := tileOf(p)
		x, y := min(int(3*(p[0]/tileSide-float64(t.x))), 2), min(int(3*(p[1]/tileSide-float64(t.y))), 2)
		tiles[t] = append(tiles[t], sample{float32(p[2]), 1 << (3*x + y)})
	}
	surfaces := ground{}
	for t, samples := range tiles {
		slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.z, b.z) })
		if height, found := lowestSurface(samples); found {
			surfaces[t] = height
		}
	}
	return surfaces
}

// lowestSurface returns the median height of the lowest thin layer that spreads over a tile.
// The samples are in order of height.
func lowestSurface(samples []sample) (height float64, found bool) {
	var highest [9]float32 // This is the highest sample so far in each part.
	var parts uint16
	for _, s := range samples {
		highest[bits.TrailingZeros16(s.part)], parts = s.z, parts|s.part
		for part, z := range highest {
			if z < s.z-thickness {
				parts &^= 1 << part
			}
		}
		if bits.OnesCount16(parts) >= fewestParts {
			find := func(z float32) int {
				i, _ := slices.BinarySearchFunc(samples, z, func(s sample, z float32) int { return cmp.Compare(s.z, z) })
				return i
			}
			return float64(samples[min((find(s.z-thickness)+find(s.z+thickness))/2, len(samples)-1)].z), true
		}
	}
	return 0, false
}

// largestRegion uses the surfaces up. A region may skip one tile, as in a doorway.
func largestRegion(surfaces ground) (largest ground) {
	for _, seed := range slices.SortedFunc(maps.Keys(surfaces), compareTiles) {
		height, free := surfaces[seed]
		if !free {
			continue
		}
		region := ground{seed: height}
		delete(surfaces, seed)
		for queue := []tile{seed}; len(queue) > 0; queue = queue[1:] {
			for _, next := range queue[0].around(2) {
				if height, free := surfaces[next]; free && math.Abs(height-region[queue[0]]) <= highestStep {
					region[next], queue = height, append(queue, next)
					delete(surfaces, next)
				}
			}
		}
		if len(region) > len(largest) {
			largest = region
		}
	}
	return largest
}
