package main

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/unis/unis/queryplan"
)

type trainCommand struct {
	Files  []string   `arg:"" name:"file" help:"Files of points. Each is a map of its own."`
	Output string     `short:"o" required:"" placeholder:"MODEL" help:"The model file to write."`
	Budget seconds    `default:"60" placeholder:"TIME" help:"About how long to train, in seconds or as in 5m. By default, ${default} seconds."`
	Input  inputFlags `embed:""`
}

// seconds is a duration that may be given as a bare number of seconds.
type seconds time.Duration

func (s *seconds) UnmarshalText(text []byte) error {
	spelled := string(text)
	if _, err := strconv.ParseFloat(spelled, 64); err == nil {
		spelled += "s"
	}
	d, err := time.ParseDuration(spelled)
	if err != nil || d <= 0 {
		return fmt.Errorf("expected a time above zero, such as 30 or 5m, not %q", text)
	}
	*s = seconds(d)
	return nil
}

func (*trainCommand) Help() string {
	return `Times the four search strategies on your maps, fits a selector to the timings, and prints whether it beats the best fixed strategy and the embedded selector on queries that it did not learn from. Run it on the machine that will use the model, while that is otherwise idle. Give the model to the node as its parameter 'model', or to 'unis query --model'.

Example:

	unis train ~/.ros/unis/lab.unis --budget 2m -o nano.model`
}

func (t *trainCommand) AfterApply() error { return t.Input.check(t.Files...) }

func (t *trainCommand) Run(c *console) error {
	if err := checkOutput(t.Output, t.Files...); err != nil {
		return err
	}
	maps, err := t.loadMaps(c)
	if err != nil {
		return err
	}
	options := queryplan.Options{Budget: time.Duration(t.Budget), Progress: showProgress(c.err, "training")}
	model, report, err := queryplan.Train(context.Background(), maps, options)
	if err != nil {
		return err
	}
	if err := c.write(t.Output, func(w io.Writer) error {
		_, err := model.WriteTo(w)
		return err
	}); err != nil {
		return err
	}
	reader := c.out
	if t.Output == standardStream {
		reader = c.err // The model has taken standard output.
	}
	_, err = fmt.Fprintln(reader, report)
	return err
}

func (t *trainCommand) loadMaps(c *console) ([]queryplan.Map, error) {
	var maps []queryplan.Map
	for _, path := range t.Files {
		s, err := t.Input.load(c, path)
		if err != nil {
			return nil, err
		}
		if s.Len() == 0 {
			return nil, fmt.Errorf("%s has no points to train on", s.name)
		}
		x, err := newIndex(s.Cloud)
		if err != nil {
			return nil, err
		}
		maps = append(maps, x.trainingMap())
	}
	return maps, nil
}
