package quality

import (
	"errors"
	"image/color"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/unis/unis/internal/realdata"
)

// Picture shows maps from above: a column for each recording, and a row for each mapper.
// Obstacles at the robot's heights are black. Open floor, and the way that the robot drove, are blue.
type Picture struct{ columns [][]*plot.Plot }

// Add draws a recording's maps as they now are.
func (p *Picture) Add(r *realdata.Recording, names []string, mappers []Mapper) error {
	var open plotter.XYs
	for _, place := range r.Free {
		open = append(open, plotter.XY(place))
	}
	if open == nil && r.Lidar != nil {
		for _, o := range r.Lidar.Odometry {
			open = append(open, plotter.XY{X: o.X, Y: o.Y})
		}
	}
	// Every panel of a recording shows the same square, round the open floor.
	const margin = 1.5
	left, right, bottom, top := plotter.XYRange(open)
	x, y, half := (left+right)/2, (bottom+top)/2, max(right-left, top-bottom)/2+margin

	var column []*plot.Plot
	for i, m := range mappers {
		points, err := m.Points(false)
		if err != nil {
			return err
		}
		var obstacles plotter.XYs
		for _, point := range inBand(points) {
			obstacles = append(obstacles, plotter.XY(point))
		}
		panel := plot.New()
		panel.Title.Text, panel.X.Label.Text = names[i]+": "+r.Name, "metres"
		panel.Add(dots(open, color.RGBA{150, 205, 240, 255}, 1.6), dots(obstacles, color.Black, 0.7))
		panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = x-half, x+half, y-half, y+half
		column = append(column, panel)
	}
	p.columns = append(p.columns, column)
	return nil
}

func dots(places plotter.XYs, c color.Color, radius vg.Length) plot.Plotter {
	// Hiding the scatter's other methods keeps far points from widening the panel's margins.
	return struct{ plot.Plotter }{&plotter.Scatter{XYs: places, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}}}
}

// Empty reports whether there is nothing to show.
func (p *Picture) Empty() bool { return len(p.columns) == 0 }

// Save writes a PNG file.
func (p *Picture) Save(path string) error {
	const width, height, gap = 8 * vg.Centimeter, 8.7 * vg.Centimeter, 3 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(p.columns[0]), Cols: len(p.columns), PadX: gap, PadY: gap, PadTop: gap, PadRight: gap, PadLeft: gap}
	canvas := vgimg.NewWith(vgimg.UseWH(width*vg.Length(tiles.Cols), height*vg.Length(tiles.Rows)), vgimg.UseDPI(110))
	for column, panels := range p.columns {
		for row, panel := range panels {
			panel.Draw(tiles.At(draw.New(canvas), column, row))
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(file)
	return errors.Join(err, file.Close())
}
