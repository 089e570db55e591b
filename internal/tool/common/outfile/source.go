package outfile

import "github.com/pldata-go/pldata/internal/session"

// For returns the policy that spares a source and all of its files.
func For(source *session.Listing, force bool) Policy {
	p := Policy{Force: force, Sources: []string{source.Path}}
	for _, file := range source.Files {
		p.Sources = append(p.Sources, file.Path, file.Options.Path) // An archive is only the second.
	}
	return p
}
