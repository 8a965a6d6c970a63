// Mapscore plays robots' recordings through the node's mapping, and scores the maps. With
// OctoMap beside it, it runs from the top of the checkout, as make bench-map does.
package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"go.yaml.in/yaml/v3"

	"github.com/unis/unis/bench/internal/index"
	"github.com/unis/unis/bench/internal/quality"
	"github.com/unis/unis/bench/internal/report"
	"github.com/unis/unis/internal/realdata"
)

// pictured are the recordings whose maps are drawn.
var pictured = []string{"legs-demo", "neato-avoid18", "xtion-queue", "simulated-tour", "simulated-crossing"}

// fleet starts the names of the short recordings from one kind of robot, which are also scored together.
const fleet = "neato"

type command struct {
	Names     []string          `arg:"" optional:"" help:"The recordings, by the start of their names. By default, all."`
	Set       map[string]string `placeholder:"NAME=VALUE" help:"Set one of the node's parameters."`
	Octomap   bool              `help:"Score OctoMap too, and draw both maps."`
	WriteDocs bool              `help:"Draw the picture in docs/images, not in build/images."`

	parameters map[string]any
	peer       index.OctoMap
	picture    quality.Picture
}

func main() {
	var c command
	parsed := kong.Parse(&c)
	parsed.FatalIfErrorf(c.run())
}

func (c *command) run() (err error) {
	out := &report.Report{Out: os.Stdout, Images: "build/images"}
	if c.WriteDocs {
		out.Images = "docs/images"
	}
	if c.parameters, err = parseValues(c.Set); err != nil {
		return err
	}
	recordings, err := c.load(out)
	if err != nil {
		return err
	}
	if c.Octomap {
		if c.peer, err = index.StartOctoMap(context.Background()); err != nil {
			return err
		}
		defer c.peer.Close()
		out.Note("Each cell is UnIS / OctoMap, in per cent.")
	}
	table := report.NewTable("map-scores", "Recording", "Blocked", "Ghosts", "Seen", "Kept", "Recalled")
	var together []quality.Scores
	for _, r := range recordings {
		scores, err := c.score(r)
		if err != nil {
			return err
		}
		inFleet := strings.HasPrefix(r.Name, fleet)
		if inFleet {
			together = append(together, make([]quality.Scores, len(scores)-len(together))...)
			for i := range scores {
				together[i].Add(scores[i])
			}
		}
		if !inFleet || !c.WriteDocs {
			table.Add(row(r.Name, scores)...)
		}
	}
	if together != nil {
		table.Add(row("Neatos together", together)...)
	}
	if err := out.Show(table); err != nil || c.picture.Empty() {
		return err
	}
	if err := os.MkdirAll(out.Images, 0o755); err != nil {
		return err
	}
	path := filepath.Join(out.Images, "maps.png")
	out.Progress("Drawing %s.", path)
	return c.picture.Save(path)
}

// parseValues reads each value as a parameter file would give it.
func parseValues(texts map[string]string) (map[string]any, error) {
	values := map[string]any{}
	for name, text := range texts {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			return nil, fmt.Errorf("--set %s: %w", name, err)
		}
		if whole, ok := value.(int); ok {
			value = int64(whole)
		}
		values[name] = value
	}
	return values, nil
}

// load returns the chosen recordings, or simulated ones where the real ones are absent.
func (c *command) load(out *report.Report) (recordings []*realdata.Recording, err error) {
	folder, found := realdata.Find("field")
	if !found {
		out.Note("The real recordings are absent, so these are simulated.")
		return []*realdata.Recording{quality.SimulatedTour(1200), quality.SimulatedCrossing(40)}, nil
	}
	files, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		chosen := len(c.Names) == 0 || slices.ContainsFunc(c.Names, func(start string) bool { return strings.HasPrefix(file.Name(), start) })
		if !chosen || filepath.Ext(file.Name()) != ".npz" {
			continue
		}
		r, err := quality.Read(filepath.Join(folder, file.Name()))
		if err != nil {
			return nil, err
		}
		recordings = append(recordings, r)
	}
	if recordings == nil {
		return nil, fmt.Errorf("%s has no such recording", folder)
	}
	return recordings, nil
}

// score returns our scores, and then OctoMap's if it takes part.
func (c *command) score(r *realdata.Recording) ([]quality.Scores, error) {
	ours, err := quality.NewUnIS(r, c.parameters)
	if err != nil {
		return nil, err
	}
	mappers := []quality.Mapper{ours}
	if c.Octomap {
		theirs, err := quality.NewOctoMap(r, c.peer)
		if err != nil {
			return nil, err
		}
		mappers = append(mappers, theirs)
	}
	scores := make([]quality.Scores, len(mappers))
	for i, m := range mappers {
		if scores[i], err = quality.Score(r, m); err != nil {
			return nil, err
		}
	}
	if c.Octomap && slices.Contains(pictured, r.Name) {
		err = c.picture.Add(r, []string{"UnIS", "OctoMap"}, mappers)
	}
	return scores, err
}

func row(name string, scores []quality.Scores) []any {
	cells := []any{name}
	for i := range scores[0].Shares() {
		var figures []string
		for _, s := range scores {
			if share := s.Shares()[i]; share.Of > 0 {
				figures = append(figures, share.String())
			}
		}
		cells = append(cells, strings.Join(figures, " / "))
	}
	return cells
}
