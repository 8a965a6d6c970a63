package main

import (
	"bufio"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/unis/unis/spatial"
)

type infoCommand struct {
	File  string     `arg:"" help:"A file of points."`
	Input inputFlags `embed:""`
}

func (*infoCommand) Help() string {
	return `Prints 'key: value' lines. The key points counts the finite points, and skipped the others. The keys min and max are the corners of the box around the points. The keys that start with tree_ give the shape of the index built on them.

Example:

	unis info room.pcd`
}

func (i *infoCommand) AfterApply() error { return i.Input.check() }

func (i *infoCommand) Run(c *console) error {
	s, err := i.Input.load(c, i.File)
	if err != nil {
		return err
	}
	x, err := c.index(s.Cloud)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(c.out)
	show := func(key string, value any) { fmt.Fprintf(out, "%s: %v\n", key, value) }
	s.describe(show)
	if s.Len() > 0 {
		x.shape().describe(show)
	}
	return out.Flush()
}

func (s *source) describe(show func(key string, value any)) {
	show("format", s.Format)
	show("columns", printable(strings.Join(s.Names, ",")))
	show("dimensions", s.Dims())
	show("points", s.Len())
	show("skipped", s.Skipped)
	if lo, hi := s.Bounds(); s.Len() > 0 {
		show("min", formatPoint(lo))
		show("max", formatPoint(hi))
	}
	if s.saved == nil {
		return
	}
	show("frame", printable(s.saved.Frame))
	show("fixes", len(s.saved.Fixes))
	if datum := s.saved.Datum; datum != nil {
		show("datum", formatPoint([]float64{datum.Lat, datum.Lon}))
	}
}

// printable quotes a name from a file if it could break a line or steer the terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}

// treeShape describes a tree. The root is at depth 0.
type treeShape struct {
	points, bytes       int
	innerNodes, leaves  int
	shallowest, deepest int
}

func (x *typedIndex[P]) shape() treeShape {
	s := treeShape{points: x.tree.Len(), bytes: x.tree.Stats().Bytes, shallowest: math.MaxInt}
	var visit func(n spatial.Node[P], depth int)
	visit = func(n spatial.Node[P], depth int) {
		if n.NumChildren() == 0 {
			s.leaves, s.shallowest, s.deepest = s.leaves+1, min(s.shallowest, depth), max(s.deepest, depth)
			return
		}
		s.innerNodes++
		for i := range n.NumChildren() {
			visit(n.Child(i), depth+1)
		}
	}
	visit(x.tree.Root(), 0)
	return s
}

func (s treeShape) describe(show func(key string, value any)) {
	ratio := func(a, b int) string { return fmt.Sprintf("%.1f", float64(a)/float64(max(b, 1))) }
	show("tree_depth", s.deepest)
	show("tree_shallowest_leaf", s.shallowest)
	show("tree_inner_nodes", s.innerNodes)
	show("tree_leaves", s.leaves)
	show("tree_children_per_node", ratio(s.innerNodes+s.leaves-1, s.innerNodes))
	show("tree_points_per_leaf", ratio(s.points, s.leaves))
	show("tree_bytes", s.bytes)
}
