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
	Round  // a decimal to the places of its type; see Settle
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

// opTraits are facts about an operator, whatever its arguments.
type opTraits uint16

const (
	keepsNull opTraits = 1 << iota // a NULL argument makes the result NULL
	mayFail                        // it can fail on a row, or is slow
	infix                          // it computes a value, and stands between its arguments
	predicate                      // it gives a truth value, and needs parentheses as an operand
	compares
	orders  // <, <=, > and >=
	bitwise // on the bits of two integers
	divides // a right side of zero makes it NULL
	basic   // +, -, * and /
)

// operators has a row for each operator about which there is something to say.
var operators = [opCount]struct {
	symbol   string
	traits   opTraits
	mirror   Op // holds with the sides swapped
	opposite Op // holds where it is false
}{
	Cast:         {traits: keepsNull | mayFail},
	Coerce:       {traits: keepsNull},
	Round:        {traits: keepsNull},
	CollationKey: {traits: keepsNull | mayFail},
	RowKey:       {traits: keepsNull},
	WholeKey:     {traits: keepsNull},
	Negate:       {symbol: "-", traits: keepsNull},
	BitNot:       {symbol: "~", traits: keepsNull},
	Add:          {symbol: "+", traits: keepsNull | infix | basic | mayFail},
	Subtract:     {symbol: "-", traits: keepsNull | infix | basic | mayFail},
	Multiply:     {symbol: "*", traits: keepsNull | infix | basic | mayFail},
	Divide:       {symbol: "/", traits: keepsNull | infix | basic | divides},
	Ratio:        {traits: keepsNull | infix},
	DivideInt:    {symbol: "DIV", traits: keepsNull | infix | divides},
	Modulo:       {symbol: "%", traits: keepsNull | infix | divides},
	BitAnd:       {symbol: "&", traits: keepsNull | infix | bitwise},
	BitOr:        {symbol: "|", traits: keepsNull | infix | bitwise},
	BitXor:       {symbol: "^", traits: keepsNull | infix | bitwise},
	ShiftLeft:    {symbol: "<<", traits: keepsNull | infix | bitwise},
	ShiftRight:   {symbol: ">>", traits: keepsNull | infix | bitwise},
	Concat:       {symbol: "||", traits: keepsNull | infix | mayFail},
	Equal:        {"=", keepsNull | predicate | compares, Equal, NotEqual},
	NotEqual:     {"<>", keepsNull | predicate | compares, NotEqual, Equal},
	Less:         {"<", keepsNull | predicate | compares | orders, Greater, GreaterEqual},
	LessEqual:    {"<=", keepsNull | predicate | compares | orders, GreaterEqual, Greater},
	Greater:      {">", keepsNull | predicate | compares | orders, Less, LessEqual},
	GreaterEqual: {">=", keepsNull | predicate | compares | orders, LessEqual, Less},
	Same:         {symbol: "IS", traits: predicate | compares, mirror: Same},
	And:          {symbol: "AND", traits: predicate},
	Or:           {symbol: "OR", traits: predicate},
	Not:          {symbol: "NOT ", traits: keepsNull | predicate},
	IsNull:       {traits: predicate},
	IsTrue:       {traits: predicate},
	In:           {traits: predicate},
	Like:         {traits: keepsNull | predicate | mayFail},
	InQuery:      {traits: predicate},
}

func (op Op) is(traits opTraits) bool { return operators[op].traits&traits != 0 }

// Compares reports whether op is =, <>, <, <=, >, >= or IS.
func (op Op) Compares() bool { return op.is(compares) }

// Orders reports whether op is <, <=, > or >=.
func (op Op) Orders() bool { return op.is(orders) }

// Bitwise reports whether op is &, |, ^, << or >>.
func (op Op) Bitwise() bool { return op.is(bitwise) }

// KeepsNull reports whether any NULL argument makes op's result NULL.
func (op Op) KeepsNull() bool { return op.is(keepsNull) }

// Mirror returns the comparison that holds with its sides swapped.
func (op Op) Mirror() Op { return operators[op].mirror }
