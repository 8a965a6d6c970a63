// Mapscore plays real robots' recordings through the node's mapping, and scores the maps.
// Its arguments name the recordings, whole or by their start, such as neato. Without any
// it plays them all.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/unis/unis/bench/internal/quality"
	"github.com/unis/unis/internal/realdata"
)

func main() {
	folder, _ := realdata.Find("field")
	paths, _ := filepath.Glob(filepath.Join(folder, "*.npz"))
	var neatos quality.Scores
	fmt.Printf("%-16s %8s %8s %8s %8s %8s\n", "recording", "blocked", "ghosts", "seen", "kept", "recalled")
	for _, path := range paths {
		if len(os.Args) > 1 && !slices.ContainsFunc(os.Args[1:], func(s string) bool { return strings.HasPrefix(filepath.Base(path), s) }) {
			continue
		}
		r, err := quality.Read(path)
		if err != nil {
			log.Fatal(err)
		}
		scores, err := quality.Score(r, quality.NewUnIS(r))
		if err != nil {
			log.Fatal(err)
		}
		show(r.Name, scores)
		if strings.HasPrefix(r.Name, "neato") {
			neatos.Add(scores)
		}
	}
	show("Neatos together", neatos)
}

func show(name string, s quality.Scores) {
	fmt.Printf("%-16s %8s %8s %8s %8s %8s\n", name, s.Blocked, s.Ghosts, s.Seen, s.Kept, s.Recalled)
}
