//go:build ros2 && cgo

package ros2

import (
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
)

// outline is what must be known of a Fast DDS profile in order to add to it.
type outline struct {
	end          int             // where its list of profiles ends; 0 if it has none
	elements     map[string]bool // the name of every element in it
	sharedMemory []int           // where each shared-memory transport ends that sets no port_queue_capacity
}

// outlineOf reports false for a text that is not XML, or has no list of profiles to add to.
func outlineOf(profile string) (o outline, ok bool) {
	o.elements = map[string]bool{}
	decoder := xml.NewDecoder(strings.NewReader(profile))
	for {
		before := int(decoder.InputOffset())
		token, err := decoder.Token()
		if err != nil {
			return o, o.end > 0 && errors.Is(err, io.EOF)
		}
		switch token := token.(type) {
		case xml.StartElement:
			o.elements[token.Name.Local] = true
			if token.Name.Local != "transport_descriptor" {
				continue
			}
			var transport struct {
				Type     string  `xml:"type"`
				Capacity *string `xml:"port_queue_capacity"`
			}
			if decoder.DecodeElement(&transport, &token) != nil {
				return o, false
			}
			if strings.TrimSpace(transport.Type) == "SHM" && transport.Capacity == nil {
				o.sharedMemory = append(o.sharedMemory, strings.LastIndex(profile[:decoder.InputOffset()], "</"))
			}
		case xml.EndElement:
			if token.Name.Local == "profiles" && strings.HasPrefix(profile[before:], "</") {
				o.end = before
			}
		}
	}
}

// has reports whether the profile holds an element of any of these names.
func (o outline) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return o.elements[name] })
}

// insert returns text with each addition at its offset.
func insert(text string, additions map[int]string) string {
	var result strings.Builder
	from := 0
	for _, at := range slices.Sorted(maps.Keys(additions)) {
		result.WriteString(text[from:at] + additions[at])
		from = at
	}
	return result.String() + text[from:]
}
