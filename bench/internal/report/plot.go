package report

import (
	"errors"
	"image/color"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// palette holds colours of Okabe and Ito, which colour-blind readers can tell apart.
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{86, 180, 233, 255}, color.RGBA{213, 94, 0, 255},
}

// Chart is one panel of a plot: a value for each series at each label along the bottom.
type Chart struct {
	Title, XLabel, YLabel string
	// Lines joins each series' values, which otherwise stand as bars.
	Lines bool
	// Parity draws a line at 1, for a chart of ratios.
	Parity bool

	labels []string
	series []string
	values map[string]plotter.XYs
}

// Add sets a series' value at a label. Both keep the order in which they first come.
func (c *Chart) Add(series, label string, value float64) {
	if c.values == nil {
		c.values = map[string]plotter.XYs{}
	}
	if !slices.Contains(c.series, series) {
		c.series = append(c.series, series)
	}
	if !slices.Contains(c.labels, label) {
		c.labels = append(c.labels, label)
	}
	c.values[series] = append(c.values[series], plotter.XY{X: float64(slices.Index(c.labels, label)), Y: value})
}

// Plot draws the charts side by side as NAME.png. It draws nothing if one is empty.
func (r *Report) Plot(name string, charts ...*Chart) error {
	panels := make([]*plot.Plot, len(charts))
	for i, chart := range charts {
		if len(chart.series) == 0 {
			return nil
		}
		var err error
		if panels[i], err = chart.panel(); err != nil {
			return err
		}
	}
	canvas := vgimg.NewWith(vgimg.UseWH(24*vg.Centimeter, 9*vg.Centimeter), vgimg.UseDPI(110))
	const gap = 3 * vg.Millimeter
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap}
	for i, place := range plot.Align([][]*plot.Plot{panels}, tiles, draw.New(canvas))[0] {
		panels[i].Draw(place)
	}
	if err := os.MkdirAll(r.Images, 0o755); err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(r.Images, name+".png"))
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(file)
	r.Progress("Drew %s.", file.Name())
	return errors.Join(err, file.Close())
}

func (c *Chart) panel() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.Title, c.XLabel, c.YLabel
	for _, face := range []*font.Font{
		&p.Title.TextStyle.Font, &p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font,
		&p.X.Tick.Label.Font, &p.Y.Tick.Label.Font, &p.Legend.TextStyle.Font,
	} {
		face.Variant, face.Size = "Sans", 9
	}
	p.Title.TextStyle.Font.Size = 11
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{Y: 225}, Width: 0.5}})
	add := c.addBars
	if c.Lines {
		add = c.addLine
	}
	for i := range c.series {
		if err := add(p, i); err != nil {
			return nil, err
		}
	}
	if c.Parity {
		parity := plotter.NewFunction(func(float64) float64 { return 1 })
		parity.Dashes = []vg.Length{4, 3}
		p.Add(parity)
	}
	p.NominalX(c.labels...)
	p.X.Min, p.X.Max = -0.5, float64(len(c.labels))-0.5
	// The legend gets the top of the panel to itself.
	p.Y.Min, p.Y.Max, p.Legend.Top = 0, p.Y.Max*(1.05+0.08*float64(len(c.series))), true
	return p, nil
}

func (c *Chart) addLine(p *plot.Plot, i int) error {
	line, dots, err := plotter.NewLinePoints(c.values[c.series[i]])
	if err != nil {
		return err
	}
	line.Color, line.Width = palette[i%len(palette)], 1.5
	dots.Color, dots.Shape = line.Color, draw.CircleGlyph{}
	p.Add(line, dots)
	p.Legend.Add(c.series[i], line, dots)
	return nil
}

func (c *Chart) addBars(p *plot.Plot, i int) error {
	width := 0.8 / float64(len(c.series))
	var outlines []plotter.XYer
	for _, value := range c.values[c.series[i]] {
		left := value.X - 0.4 + float64(i)*width
		outlines = append(outlines, plotter.XYs{{X: left}, {X: left, Y: value.Y}, {X: left + width, Y: value.Y}, {X: left + width}})
	}
	bars, err := plotter.NewPolygon(outlines...)
	if err != nil {
		return err
	}
	bars.Color, bars.Width = palette[i%len(palette)], 0
	p.Add(bars)
	p.Legend.Add(c.series[i], bars)
	return nil
}
