// Package orm tests the driver with GORM, sqlx, bun, xorm and ent.
//
// The questions that every library must answer are asked once, in
// contract_test.go, of a reader that each library implements in its own idiom.
// What only one library has is tested beside its reader. The examples are the
// recipes of docs/orms.md.
package orm
