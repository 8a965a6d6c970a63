// Retrain trains the model that package queryplan embeds. It uses simulated maps only, so
// that a clone is all it needs, and so that real maps remain a fair test.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"time"

	"github.com/unis/unis/queryplan"
)

func main() {
	budget := flag.Duration("budget", 2*time.Minute, "how long to train")
	output := flag.String("o", "queryplan/default.model", "the model file to write")
	flag.Parse()
	if err := retrain(*budget, *output); err != nil {
		fmt.Fprintln(os.Stderr, "retrain:", err)
		os.Exit(1)
	}
}

func retrain(budget time.Duration, output string) error {
	maps, err := simulatedMaps()
	if err != nil {
		return err
	}
	fmt.Printf("Timing searches on %d simulated maps for %v. Keep the machine idle.\n", len(maps), budget)
	model, report, err := queryplan.Train(context.Background(), maps, queryplan.Options{Budget: budget})
	if err != nil {
		return err
	}
	fmt.Println(report)
	var file bytes.Buffer
	if _, err := model.WriteTo(&file); err != nil {
		return err
	}
	return os.WriteFile(output, file.Bytes(), 0o644)
}
