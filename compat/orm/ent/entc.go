//go:build ignore

// Entc generates the client, less the packages that no test imports.
package main

import (
	"log"
	"slices"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
)

func main() {
	gen.GraphTemplates = slices.DeleteFunc(gen.GraphTemplates, func(t gen.GraphTemplate) bool {
		return slices.Contains([]string{"enttest", "hook", "runtime/pkg"}, t.Name)
	})
	if err := entc.Generate("./schema", &gen.Config{}); err != nil {
		log.Fatal(err)
	}
}
