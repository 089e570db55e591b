// Package plfile reads and writes PLDATA files and their index files.
//
// A [Reader] serves a file to the SQL engine as a [storage.Source]. [WriteFile]
// makes a file, [UpdateFile] replaces one by a changed copy, and [BuildIndex]
// makes an index file anew. None of them changes a file in place.
//
// A file is lists of fixed-size records that point to one another by offsets
// written in hex:
//
//	header ─┬─ schemas ── tables ─┬─ fields
//	        │                     └─ rows, then a catalogue ── blobs
//	        └─ foreign keys
//	stamp: the SHA-256 of all that, which ties the index file to it
//
// docs/reference/pldata-format.md and docs/reference/index-format.md specify both formats.
package plfile
