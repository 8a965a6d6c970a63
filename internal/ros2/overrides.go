//go:build ros2

package ros2

// #include "bridge.h"
import "C"

import (
	"maps"
	"os"
	"slices"
	"strings"
	"unsafe"
)

func (c *conn) Overrides() map[string]any { return maps.Clone(c.overrides) }

// readOverrides returns what -p and --params-file set for this node. Later sections win.
func (c *conn) readOverrides() (map[string]any, error) {
	overrides := map[string]any{}
	var all *C.rcl_params_t
	if err := failure(C.unis_node_overrides(c.node, &all)); err != nil || all == nil {
		return overrides, err
	}
	defer C.unis_overrides_free(all)

	sections := unsafe.Slice(all.params, all.num_nodes)
	for i, pattern := range goStrings(all.node_names, all.num_nodes) {
		if !matchesNode(pattern, c.name) {
			continue
		}
		values := unsafe.Slice(sections[i].parameter_values, sections[i].num_params)
		for j, name := range goStrings(sections[i].parameter_names, sections[i].num_params) {
			overrides[name] = goValue(&values[j])
		}
	}
	return overrides, nil
}

// warnOfStrayParameters names each file, and each -p node:name:=value, that is for another node.
func (c *conn) warnOfStrayParameters(args []string) {
	for _, file := range valuesOf(args, "--params-file") {
		if stray := strayHeadings(readHeadings(file), c.name); len(stray) > 0 {
			c.log.Warn().Msgf("the parameters in %s are for %s, but this node is %s: put its name or /** at the top of the file",
				file, strings.Join(stray, " and "), c.name)
		}
	}
	for _, rule := range valuesOf(args, "-p", "--param") {
		name, _, _ := strings.Cut(rule, ":=")
		if node, _, named := strings.Cut(name, ":"); named && !matchesNode(node, c.name) {
			c.log.Warn().Msgf("-p %s is for %s, but this node is %s: leave out %q", rule, node, c.name, node+":")
		}
	}
}

// readHeadings reads a file again, since rcl has merged the sections of all of them. A pipe
// cannot be read twice, and gives none.
func readHeadings(file string) []string {
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	sections := C.unis_overrides_read(cString(file))
	if sections == nil {
		return nil
	}
	defer C.unis_overrides_free(sections)
	return goStrings(sections.node_names, sections.num_nodes)
}

func goValue(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.bool_array_value != nil:
		return goSlice[bool](unsafe.Pointer(v.bool_array_value.values), v.bool_array_value.size)
	case v.integer_array_value != nil:
		return goSlice[int64](unsafe.Pointer(v.integer_array_value.values), v.integer_array_value.size)
	case v.double_array_value != nil:
		return goSlice[float64](unsafe.Pointer(v.double_array_value.values), v.double_array_value.size)
	case v.string_array_value != nil:
		return goStrings(v.string_array_value.data, v.string_array_value.size)
	}
	return []string{} // An empty list has no type.
}

func goSlice[T any](data unsafe.Pointer, size C.size_t) []T {
	return slices.Clone(unsafe.Slice((*T)(data), size))
}

func goStrings(data **C.char, size C.size_t) []string {
	texts := make([]string, size)
	for i, text := range unsafe.Slice(data, size) {
		texts[i] = C.GoString(text)
	}
	return texts
}
