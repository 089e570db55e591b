package serve

import (
	"context"
	"errors"
	"strings"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/serve/wire"
)

func code(number uint16, state string) wire.Code { return wire.Code{Number: number, State: state} }

// MySQL's numbers for what the server itself refuses.
var (
	tooManyConnections = code(1040, "08004")
	accessDenied       = code(1045, "28000")
	unknownCommand     = code(1047, "08S01")
	emptyQuery         = code(1065, "42000")
	unknownConnection  = code(1094, "HY000")
	otherFailure       = code(1105, "HY000")
	limitReached       = code(1226, "42000")
	unknownStatement   = code(1243, "HY000")
	interrupted        = code(1317, "70100")
	tooManyFields      = code(1390, "HY000")
	noCursor           = code(1421, "HY000")
	tooManyPrepared    = code(1461, "42000")
)

// codes gives MySQL's number for an error: the first that errors.Is matches.
var codes = []struct {
	code error
	wire.Code
}{
	{session.ErrTimeLimit, code(3024, "HY000")},
	{context.Canceled, interrupted},
	{errs.Changed, code(1213, "40001")}, // A deadlock is what clients know to try again.
	{session.ErrNoVariable, code(1193, "HY000")},
	{session.ErrBadSetting, code(1231, "42000")},
	{errs.NoColumn, code(1054, "42S22")},
	{errs.NoSchema, code(1049, "42000")},
	{errs.NoFunction, code(1305, "42000")},
	{errs.NoCollation, code(1273, "HY000")},
	{errs.NotFound, code(1146, "42S02")},
	{errs.ColumnDenied, code(1143, "42000")},
	{errs.Access, code(1142, "42000")},
	{errs.ReadOnly, code(1290, "HY000")},
	{errs.AmbiguousColumn, code(1052, "23000")},
	{errs.NotUTF8, code(1300, "HY000")},
	{errs.Syntax, code(1064, "42000")},
	{errs.Unsupported, code(1235, "42000")},
	{errs.Limit, limitReached},
	{errs.Corrupt, code(1194, "HY000")},
}

// forClients words errors for a client, who has no DSN and is not told where the
// server keeps its files.
var forClients = errs.Wording{
	Path: errs.Path.Base,
	Remedy: func(e *errs.Error) errs.Remedy {
		switch {
		case errors.Is(e.Code, errs.NeedsLogin):
			return "connect as one of them"
		case errors.Is(e.Code, errs.WrongLogin):
			return "connect again as one of its users"
		case errors.Is(e.Code, errs.NeedsOwner):
			return "the server must be started with its password"
		}
		return e.Remedy
	},
	NoStack: true,
}

// forLog leaves out the client's SQL, which may hold its data.
var forLog = errs.Wording{Place: func(errs.Place) string { return "in a statement" }}

// explain returns what the client is told of an error, and logs what the server's
// keeper should know.
func (c *client) explain(err error) *wire.Error {
	if panicked := errs.Find(err, func(e *errs.Error) bool { return e.Stack != "" }); panicked != nil {
		c.server.config.Logger.Error("internal error, please report it", "id", c.id, "stack", strings.TrimSpace(string(panicked.Stack)))
	} else if errors.Is(err, errs.Corrupt) {
		c.server.config.Logger.Error("damaged data", "id", c.id, "error", forLog.Text(err))
	}
	return forClient(err)
}

// Word is for SHOW WARNINGS.
func (c *client) Word(err error) (number uint16, message string) {
	told := forClient(err)
	return told.Number, told.Message
}

func forClient(err error) *wire.Error {
	if worded, ok := errors.AsType[*wire.Error](err); ok {
		return worded
	}
	told := &wire.Error{Code: otherFailure, Message: forClients.Text(err)}
	for _, known := range codes {
		if errors.Is(err, known.code) {
			told.Code = known.Code
			break
		}
	}
	const longest = 2000
	told.Message = strings.ToValidUTF8(told.Message[:min(len(told.Message), longest)], "")
	return told
}
