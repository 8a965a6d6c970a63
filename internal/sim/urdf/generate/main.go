// Command generate writes a URDF file for each chassis into the folder that its argument names.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/unis/unis/internal/sim/urdf"
)

func main() {
	for _, name := range urdf.Names() {
		text, err := urdf.Model(name)
		if err == nil {
			err = os.WriteFile(filepath.Join(os.Args[1], name+".urdf"), text, 0o644)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}
