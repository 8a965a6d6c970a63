package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// FloorPlan is a level cut through a world, as a lidar's SLAM would draw it.
type FloorPlan struct {
	Origin        r2.Vec // the outer corner of the first cell
	Resolution    float64
	Width, Height int
	Occupied      []bool // row by row
}

// FloorPlan cuts through the still solids at a height, so it lacks walkers and whatever is lower.
// It covers the world's boxes. A cell is occupied if a solid touches the circle inside it.
func (w *World) FloorPlan(height, resolution float64) FloorPlan {
	cut := World{
		Boxes:     slices.DeleteFunc(slices.Clone(w.Boxes), func(b Box) bool { return outside(height, b.Min.Z, b.Max.Z) > 0 }),
		Cylinders: slices.DeleteFunc(slices.Clone(w.Cylinders), func(c Cylinder) bool { return outside(height, c.Bottom, c.Top) > 0 }),
	}
	var low, high r2.Vec
	for _, b := range w.Boxes {
		low, high = r2.Vec{X: min(low.X, b.Min.X), Y: min(low.Y, b.Min.Y)}, r2.Vec{X: max(high.X, b.Max.X), Y: max(high.Y, b.Max.Y)}
	}
	// Cells are centred on the world's round numbers, where most faces lie.
	cells := func(length float64) int { return int(math.Round(length/resolution)) + 1 }
	plan := FloorPlan{
		Origin: r2.Sub(low, r2.Vec{X: resolution / 2, Y: resolution / 2}), Resolution: resolution,
		Width: cells(high.X - low.X), Height: cells(high.Y - low.Y),
	}
	for row := range plan.Height {
		for column := range plan.Width {
			centre := r3.Vec{X: low.X + resolution*float64(column), Y: low.Y + resolution*float64(row), Z: height}
			plan.Occupied = append(plan.Occupied, cut.DistanceToStill(centre) < resolution/2)
		}
	}
	return plan
}
