package serve

import (
	"context"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/serve/wire"
)

// statements is a client's prepared statements.
type statements struct {
	byID    map[uint32]*prepared
	lastID  uint32
	bytes   int // of their text and long data, at most Limits.Packet
	cursors int
}

type prepared struct {
	text      string
	statement session.Prepared
	params    wire.Params
	cursor    *cursor // nil unless one is open
}

// cursor is a result that the client fetches a few rows at a time, with other commands between.
type cursor struct {
	result
	cancel context.CancelCauseFunc
}

// packetsPrepared times Limits.Packet bounds the text and long data of all connections' prepared statements.
const packetsPrepared = 2

func (s *Server) preparedRoom() int {
	return packetsPrepared*s.config.Limits.Packet - int(s.preparedBytes.Load())
}

// hold counts bytes that a prepared statement has gained or lost.
func (c *client) hold(bytes int) {
	if bytes != 0 {
		c.statements.bytes += bytes
		c.server.preparedBytes.Add(int64(bytes))
	}
}

func (c *client) prepare(text string) error {
	statement, columns, err := c.describe(c.busy(text), text)
	if err != nil {
		return err
	}
	all, params := &c.statements, len(statement.Params())
	switch limits := &c.server.config.Limits; {
	case params > wire.MaxFields || len(columns) > wire.MaxFields:
		return tooManyFields.Errorf("a prepared statement has at most %d placeholders, and as many columns", wire.MaxFields)
	case all.bytes+len(text) > limits.Packet:
		return tooManyPrepared.Errorf("a connection's prepared statements have at most %d MiB of text; close some", limits.Packet>>20)
	case len(text) > c.server.preparedRoom():
		return tooManyPrepared.Errorf("the server's prepared statements have at most %d MiB of text; close some", packetsPrepared*limits.Packet>>20)
	case c.server.prepared.Add(1) > int64(limits.Prepared):
		c.server.prepared.Add(-1)
		return tooManyPrepared.Errorf("the server has its limit of %d prepared statements; close some", limits.Prepared)
	}
	if all.byID == nil {
		all.byID = map[uint32]*prepared{}
	}
	for all.lastID++; all.lastID == 0 || all.byID[all.lastID] != nil; {
		all.lastID++
	}
	all.byID[all.lastID] = &prepared{text: text, statement: statement.Prepared(), params: wire.Params{Count: params}}
	c.hold(len(text))
	c.wire.WritePrepared(all.lastID, params, columns)
	return nil
}

func (c *client) onStatement(command wire.Command, data []byte) error {
	id, data, err := wire.CutNumber(data)
	if err != nil {
		return err
	}
	all := &c.statements
	p := all.byID[id]
	if p == nil {
		if command == wire.CloseStatement || command == wire.SendLongData { // They have no reply.
			return nil
		}
		return unknownStatement.Errorf("there is no prepared statement %d; prepare it again", id)
	}
	held := p.params.Held()
	switch command {
	case wire.Execute:
		err = c.execute(p, data)
	case wire.Fetch:
		err = c.fetch(p, data)
	case wire.SendLongData:
		err = p.params.AddLongData(data, min(c.server.config.Limits.Packet-all.bytes, c.server.preparedRoom()))
	case wire.ResetStatement:
		c.closeCursor(p)
		p.params.Reset()
		c.wire.WriteOK()
	default:
		c.closeStatement(id, p)
		return nil
	}
	c.hold(p.params.Held() - held)
	return err
}

func (c *client) execute(p *prepared, data []byte) error {
	c.closeCursor(p)
	values, wantsCursor, err := c.wire.ParseExecute(data, &p.params, c.args[:0])
	if err != nil {
		return err
	}
	c.args = values
	defer clear(values)
	statement, err := p.statement.Statement()
	if err != nil {
		return err
	}
	if !wantsCursor {
		return c.run(c.busy(p.text), statement, values, wire.Binary)
	}
	if c.statements.cursors == mostCursors {
		return limitReached.Errorf("a connection has at most %d open cursors; close one", mostCursors)
	}
	ctx, cancel := context.WithCancelCause(c.life) // To stop another query must not stop this one.
	p.cursor = &cursor{cancel: cancel}
	c.statements.cursors++
	c.busyWith(p.text, cancel)
	if err = c.start(ctx, statement, values, &p.cursor.result); err != nil || len(p.cursor.columns) == 0 {
		c.closeCursor(p)
		return c.confirm(err)
	}
	c.wire.WriteColumns(p.cursor.columns, wire.CursorOpen)
	return nil
}

func (c *client) fetch(p *prepared, data []byte) error {
	count, _, err := wire.CutNumber(data)
	if err != nil {
		return err
	}
	if p.cursor == nil {
		return noCursor.Errorf("the statement has no open cursor; execute it again")
	}
	c.busyWith(p.text, p.cursor.cancel)
	ended, err := c.send(&p.cursor.result, wire.Binary, int64(count))
	status, warnings := wire.CursorOpen, len(p.cursor.rows.Warnings())
	if ended {
		c.closeCursor(p)
		status = wire.LastRowSent
	}
	if err == nil {
		c.wire.EndRows(status, warnings)
	}
	return err
}

func (c *client) closeCursor(p *prepared) {
	if p.cursor != nil {
		p.cursor.close()
		p.cursor.cancel(nil)
		p.cursor = nil
		c.statements.cursors--
	}
}

func (c *client) closeStatement(id uint32, p *prepared) {
	c.closeCursor(p)
	delete(c.statements.byID, id)
	c.hold(-len(p.text) - p.params.Held())
	c.server.prepared.Add(-1)
}

func (c *client) closeStatements() {
	for id, p := range c.statements.byID {
		c.closeStatement(id, p)
	}
}
