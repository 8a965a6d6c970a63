package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/alecthomas/kong"
	"github.com/schollz/progressbar/v3"

	"github.com/unis/unis/internal/cloudfile"
	"github.com/unis/unis/queryplan"
	"github.com/unis/unis/spatial"
)

type queryCommand struct {
	Maps         []string   `arg:"" name:"map" help:"Files of points, which are searched as one."`
	At           placeList  `placeholder:"X,Y,Z" help:"A place to search from, with as many coordinates as the map has. It can be repeated."`
	Queries      string     `placeholder:"FILE" help:"A file of such places, in any format."`
	K            *int       `short:"k" placeholder:"N" help:"Find the N nearest points."`
	Radius       *float64   `short:"r" placeholder:"R" help:"Find all points at most R away, in the file's units."`
	QueryColumns []string   `placeholder:"X,Y,Z" help:"As --columns, for the file of queries. By default, the columns named like the map's."`
	Strategy     string     `default:"auto" enum:"auto,dfs-box,dfs-ball,bfs-box,bfs-ball" placeholder:"NAME" help:"auto (the default), dfs-box, dfs-ball, bfs-box or bfs-ball. All find the same distances."`
	Model        string     `placeholder:"FILE" help:"A selector from 'unis train' for the strategy auto, in place of the embedded one."`
	Input        inputFlags `embed:""`
}

// placeList gathers the values of a flag that is repeated, each of which is coordinates with commas between them.
type placeList [][]float64

func (l *placeList) Decode(ctx *kong.DecodeContext) error {
	var text string
	if err := ctx.Scan.PopValueInto("place", &text); err != nil {
		return err
	}
	fields := strings.Split(text, ",")
	place := make([]float64, len(fields))
	for axis, field := range fields {
		var err error
		if place[axis], err = strconv.ParseFloat(strings.TrimSpace(field), 64); err != nil || len(fields) == 1 || !inRange(place) {
			return fmt.Errorf("expected finite numbers up to %g with commas between them, such as 1.5,-2,0, not %q", float64(farthest), text)
		}
	}
	*l = append(*l, place)
	return nil
}

func (*queryCommand) Help() string {
	return `Give --at or --queries, and --k, --radius or both. With both, it finds the k nearest within the radius. Prints CSV with the header x,y,z,distance, nearest first, in the file's own coordinates and dimensions. With --queries or several --at, a first column named query numbers the queries from 0.

Examples:

	unis query room.pcd --at 1,-2,0.5 --k 5
	unis query room.pcd --at 0,0,0 --at 1,0,0 --k 5 --radius 0.5
	unis query east.ply west.ply --queries places.csv --radius 0.3
	unis query taxis.csv.gz --columns 3,4 --at 116.4,39.9 --k 1`
}

func (q *queryCommand) AfterApply() error {
	switch {
	case (len(q.At) == 0) == (q.Queries == ""):
		return errors.New("give either --at or --queries")
	case q.K == nil && q.Radius == nil:
		return errors.New("give --k, --radius or both")
	case q.K != nil && *q.K < 1:
		return fmt.Errorf("--k must be at least 1, not %d", *q.K)
	case q.Radius != nil && (*q.Radius < 0 || math.IsNaN(*q.Radius) || math.IsInf(*q.Radius, 0)):
		return fmt.Errorf("--radius must be a finite number that is not negative, not %v", *q.Radius)
	case q.Model != "" && q.Strategy != "auto":
		return errors.New("--model goes only with the strategy auto")
	case len(q.QueryColumns) > 0 && q.Queries == "":
		return errors.New("--query-columns goes only with --queries")
	}
	return cmp.Or(checkColumns("query-columns", q.QueryColumns), q.Input.check(append([]string{q.Queries}, q.Maps...)...))
}

func (q *queryCommand) Run(c *console) error {
	r, err := q.request()
	if err != nil {
		return err
	}
	cloud, err := q.Input.loadAll(c, q.Maps)
	if err != nil {
		return err
	}
	if cloud.Len() == 0 {
		c.notef("the map has no points")
	}
	places, err := q.places(c, cloud)
	if err != nil {
		return err
	}
	noteSwappedDegrees(c, cloud, places)
	x, err := c.index(cloud)
	if err != nil {
		return err
	}
	return q.print(c, cloud, places, func(at []float64) []match { return x.search(at, r) })
}

func (q *queryCommand) request() (r request, err error) {
	if r.radius = math.Inf(1); q.K != nil {
		r.k = *q.K
	}
	if q.Radius != nil {
		r.radius = *q.Radius
	}
	switch {
	case q.Strategy != "auto":
		r.strategy, err = spatial.ParseStrategy(q.Strategy)
	case q.Model != "":
		r.model, err = queryplan.Load(q.Model)
	default:
		r.model = queryplan.Default()
	}
	return r, err
}

// places returns the places to search from, which have the map's dimension.
func (q *queryCommand) places(c *console, m *cloudfile.Cloud) (*cloudfile.Cloud, error) {
	if q.Queries == "" {
		if i := slices.IndexFunc(q.At, func(at []float64) bool { return len(at) != m.Dims() }); i >= 0 {
			return nil, usageError{fmt.Errorf("--at has %d coordinates, but the map has %d; --columns chooses the map's", len(q.At[i]), m.Dims())}
		}
		return &cloudfile.Cloud{Names: m.Names, Coords: slices.Concat(q.At...)}, nil
	}
	s, err := c.read(q.Queries, cloudfile.Options{Columns: q.QueryColumns, Like: m.Names, KeepAll: true}, "--query-columns")
	if err != nil {
		return nil, err
	}
	if s.Dims() != m.Dims() {
		return nil, fmt.Errorf("%s has %d coordinates to a point, but the map has %d; choose with --query-columns or --columns", s.name, s.Dims(), m.Dims())
	}
	return s.Cloud, nil
}

// noteSwappedDegrees speaks up if the map has a latitude where a place has what cannot be one.
func noteSwappedDegrees(c *console, m, places *cloudfile.Cloud) {
	axis := m.LatitudeAxis()
	for i := 0; axis >= 0 && i < places.Len(); i++ {
		if v := places.At(i)[axis]; math.Abs(v) > 90 {
			c.notef("%v cannot be a latitude: write each place as %s, which is the order of the map's coordinates", v, printable(strings.Join(m.Names, ",")))
			return
		}
	}
}

// print writes each place's matches as soon as they are found, so memory does not grow with the output.
func (q *queryCommand) print(c *console, m, places *cloudfile.Cloud, search func(at []float64) []match) error {
	out := bufio.NewWriterSize(c.out, 1<<16)
	numbered := q.Queries != "" || len(q.At) > 1
	header := strings.Join(axisNames[:m.Dims()], ",") + ",distance"
	if numbered {
		header = "query," + header
	}
	fmt.Fprintln(out, header)
	var done atomic.Int64
	unusable, stop := 0, func() {}
	if !isTerminal(c.out) { // There, the rows show the progress, and a bar would garble them.
		stop = c.watch("searching", &done, int64(places.Len()), progressbar.OptionShowCount())
	}
	defer stop()
	for i := range places.Len() {
		done.Store(int64(i))
		if !inRange(places.At(i)) {
			unusable++
			continue
		}
		for _, found := range search(places.At(i)) {
			row := out.AvailableBuffer()
			if numbered {
				row = append(strconv.AppendInt(row, int64(i), 10), ',')
			}
			row = strconv.AppendFloat(appendFields(row, m.At(found.point)), found.distance, 'f', -1, 64)
			if _, err := out.Write(append(row, '\n')); err != nil {
				return err
			}
		}
	}
	if stop(); unusable > 0 {
		c.notef("%d of the queries are not finite or out of range; they keep their numbers and find nothing", unusable)
	}
	return out.Flush()
}
