package expr

// Op is what a node computes.
type Op uint8

// The operators, in no order that matters. Comments give the arguments where the name does not.
const (
	Constant Op = iota
	Param       // argument ID of the statement
	Column      // column ID of the input row
	Outer       // value ID of an enclosing query's row
	Local       // the value of the enclosing Let with this ID
	Let         // value, body
	Cast
	Coerce // an implicit conversion, which loses nothing or fails
	Round  // a decimal to the places of its type; see Settle and markGuard
	CollationKey
	RowKey
	WholeKey // stands for a Float beside an Int
	Negate
	BitNot
	Add
	Subtract
	Multiply
	Divide // integers or floats
	Ratio  // decimals: the product of the first Width, divided by that of the others
	DivideInt
	Modulo
	BitAnd
	BitOr
	BitXor
	ShiftLeft
	ShiftRight
	Concat
	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	Same // equal, or both NULL
	And
	Or
	Not
	IsNull
	IsTrue
	In       // Width operands, then rows of Width items, the same for every row
	Like     // text, pattern, escape
	Case     // condition, result, …, else
	Coalesce // the first that is not NULL
	LogicLetter
	NullsKey // a RowKey that takes NULL as a value
	Call
	ScalarQuery // a value for each of Query.Slots
	Exists      // likewise
	InQuery     // Width operands, then likewise
	opCount
)

// OpTraits are facts about an operator, whatever its arguments.
type OpTraits uint16

// The traits of operators.
const (
	KeepsNull OpTraits = 1 << iota // a NULL argument makes the result NULL
	mayFail                        // it can fail on a row, or is slow
	infix                          // it computes a value, and stands between its arguments
	predicate                      // it gives a truth value, and needs parentheses as an operand
	compares
	orders  // <, <=, > and >=
	Bitwise // on the bits of two integers
	divides // a right side of zero makes it NULL
	basic   // +, -, * and /
)

// operators has a row for each operator about which there is something to say.
var operators = [opCount]struct {
	symbol   string
	traits   OpTraits
	mirror   Op // holds with the sides swapped
	opposite Op // holds where it is false
}{
	Cast:         {traits: KeepsNull | mayFail},
	Coerce:       {traits: KeepsNull},
	Round:        {traits: KeepsNull},
	CollationKey: {traits: KeepsNull | mayFail},
	RowKey:       {traits: KeepsNull},
	WholeKey:     {traits: KeepsNull},
	Negate:       {symbol: "-", traits: KeepsNull},
	BitNot:       {symbol: "~", traits: KeepsNull},
	Add:          {symbol: "+", traits: KeepsNull | infix | basic | mayFail},
	Subtract:     {symbol: "-", traits: KeepsNull | infix | basic | mayFail},
	Multiply:     {symbol: "*", traits: KeepsNull | infix | basic | mayFail},
	Divide:       {symbol: "/", traits: KeepsNull | infix | basic | divides},
	Ratio:        {traits: KeepsNull | infix},
	DivideInt:    {symbol: "DIV", traits: KeepsNull | infix | divides},
	Modulo:       {symbol: "%", traits: KeepsNull | infix | divides},
	BitAnd:       {symbol: "&", traits: KeepsNull | infix | Bitwise},
	BitOr:        {symbol: "|", traits: KeepsNull | infix | Bitwise},
	BitXor:       {symbol: "^", traits: KeepsNull | infix | Bitwise},
	ShiftLeft:    {symbol: "<<", traits: KeepsNull | infix | Bitwise},
	ShiftRight:   {symbol: ">>", traits: KeepsNull | infix | Bitwise},
	Concat:       {symbol: "||", traits: KeepsNull | infix | mayFail},
	Equal:        {"=", KeepsNull | predicate | compares, Equal, NotEqual},
	NotEqual:     {"<>", KeepsNull | predicate | compares, NotEqual, Equal},
	Less:         {"<", KeepsNull | predicate | compares | orders, Greater, GreaterEqual},
	LessEqual:    {"<=", KeepsNull | predicate | compares | orders, GreaterEqual, Greater},
	Greater:      {">", KeepsNull | predicate | compares | orders, Less, LessEqual},
	GreaterEqual: {">=", KeepsNull | predicate | compares | orders, LessEqual, Less},
	Same:         {symbol: "IS", traits: predicate | compares, mirror: Same},
	And:          {symbol: "AND", traits: predicate},
	Or:           {symbol: "OR", traits: predicate},
	Not:          {symbol: "NOT ", traits: KeepsNull | predicate},
	IsNull:       {traits: predicate},
	IsTrue:       {traits: predicate},
	In:           {traits: predicate},
	Like:         {traits: KeepsNull | predicate | mayFail},
	InQuery:      {traits: predicate},
}

// Is reports whether op has any of the traits.
func (op Op) Is(traits OpTraits) bool { return operators[op].traits&traits != 0 }

// Compares reports whether op is =, <>, <, <=, >, >= or IS.
func (op Op) Compares() bool { return op.Is(compares) }

// Mirror returns the comparison that holds with its sides swapped.
func (op Op) Mirror() Op { return operators[op].mirror }

// Orders reports whether op is <, <=, > or >=.
func (op Op) Orders() bool { return op.Is(orders) }
