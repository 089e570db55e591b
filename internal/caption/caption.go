// Package caption lets the command ask the driver to label a result's columns
// with their captions, which database/sql has no way to carry.
package caption

import "context"

type key struct{}

// Request returns a context under which a result column that is a table's
// column, not renamed by AS, is labelled with its caption if it has one.
func Request(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, true) }

// Requested reports whether ctx came from Request.
func Requested(ctx context.Context) bool { return ctx.Value(key{}) != nil }
