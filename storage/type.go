package storage

// Kind is the family of a SQL type. It decides which field of a [Value] or a
// [Vector] holds the data.
type Kind uint8

// The kinds. Those held as integers say what the integer means.
const (
	Null     Kind = iota // a NULL of no other type
	Bool                 // 0 or 1
	Logic                // five-state truth: False, True, ProbablyFalse, ProbablyTrue or NULL
	Int                  // the integer itself
	Float                // never NaN, which is NULL
	Decimal              // an exact Number
	Text                 // valid UTF-8
	Blob                 // bytes, held in a string
	Date                 // days since 1970-01-01, in the years 1 to 9999
	Time                 // nanoseconds since midnight
	DateTime             // ticks of 100 ns since 1970-01-01 00:00, in the years 1 to 9999
)

// The known states of a Logic value. The low bit is the value as a Bool.
const (
	False = iota
	True
	ProbablyFalse
	ProbablyTrue
)

// VaryingScale is the Scale of a Decimal type whose values each have their own
// number of places.
const VaryingScale = -1

// Type is the SQL type of a column or an expression.
type Type struct {
	Kind Kind

	// Size is the digits of a Decimal, the most characters of a Text or bytes
	// of a Blob, the bytes of a Float, or the bytes of the smallest signed
	// integer that holds every value of an Int. Zero states no limit.
	Size int

	// Scale is the places of a Decimal, or the digits of a second's fraction
	// that a Time or DateTime shows.
	Scale int
}
