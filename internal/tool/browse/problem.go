package browse

import (
	"context"
	"errors"
	"net/http"

	"github.com/pldata-go/pldata/internal/errs"
)

// problem says what went wrong, and what to do next.
type problem struct {
	Title, Message, Advice string
	Remedy                 remedy
	Return                 string // the address to come back to after the remedy

	status int
}

// remedy is a form that may mend a problem; the template "remedy" has each.
type remedy string

const (
	ownerForm    remedy = "owner"
	loginForm    remedy = "login"
	recoveryForm remedy = "recover"
	refusalForm  remedy = "refuse" // of recovery
	reachForm    remedy = "reach"
)

// errBadFilter is the code of a filter that does not suit its column.
var errBadFilter = errs.New(errs.Syntax, "bad filter")

// problems is in the order of trial.
var problems = []struct {
	code error
	problem
}{
	{errBadFilter, problem{Title: "That filter cannot be used", Advice: "Correct it below, or clear its box and press Enter.", status: http.StatusBadRequest}},
	{errs.NeedsOwner, problem{Title: "This file is locked with a password", Advice: "The program's author or supplier knows it, as the file's OWNER.", Remedy: ownerForm, status: http.StatusForbidden}},
	{errs.NeedsLogin, problem{Title: "This file needs a user name and password", Remedy: loginForm, status: http.StatusForbidden}},
	{errs.WrongLogin, problem{Title: "That user name and password do not open this file", Remedy: loginForm, status: http.StatusForbidden}},
	{errs.NotFound, problem{Title: "That is not there", Advice: "If this address once worked, the data has changed since. The overview lists what is there now.", status: http.StatusNotFound}},
	{errs.Access, problem{Title: "This cannot be read just now, or not by you", Advice: "The other tables may still be open to you.", status: http.StatusForbidden}},
	{errs.Corrupt, problem{Title: "Some of this data is damaged", Advice: "The file itself is never changed here.", Remedy: recoveryForm, status: http.StatusUnprocessableEntity}},
	{errs.Changed, problem{Title: "The data changed while it was read", Advice: "Reload the page.", status: http.StatusConflict}},
	{errs.ReadOnly, problem{Title: "Nothing can be changed here", Advice: "Write a SELECT.", status: http.StatusBadRequest}},
	{errs.Syntax, problem{Title: "That could not be understood", Advice: "Correct it and try again.", status: http.StatusBadRequest}},
	{errs.Unsupported, problem{Title: "pldata cannot do that", status: http.StatusBadRequest}},
	{errs.Limit, problem{Title: "That is too large", Advice: "Ask for less, with a filter or fewer columns.", status: http.StatusUnprocessableEntity}},
	{context.DeadlineExceeded, problem{Title: "That took too long", Advice: "Ask for less, with a filter or fewer columns.", status: http.StatusGatewayTimeout}},
}

// onPages words errors for a reader who has forms in place of a DSN's options.
var onPages = errs.Wording{
	Path: errs.Path.Base,
	Remedy: func(e *errs.Error) errs.Remedy {
		switch {
		case errors.Is(e.Code, errs.NeedsOwner):
			return "enter the password to open it"
		case errors.Is(e.Code, errs.NeedsLogin), errors.Is(e.Code, errs.WrongLogin):
			return "log in as one of its users"
		case errors.Is(e.Code, errs.Corrupt):
			return "restore it from a copy if you can"
		case errors.Is(e.Code, errs.Access), errors.Is(e.Code, errs.Changed): // Another program is using the file.
			return "try again in a moment"
		case errors.Is(e.Code, errs.NoCodePage):
			return "choose another code page on the overview, or in the description"
		}
		return e.Remedy
	},
}

func (v *visit) explain(err error) *problem {
	p := problem{Title: "That did not work", Advice: "Go back, and try it another way.", status: http.StatusUnprocessableEntity}
	for _, known := range problems {
		if errors.Is(err, known.code) {
			p = known.problem
			break
		}
	}
	p.Message, p.Return = onPages.Text(err), v.r.URL.RequestURI()
	if errors.Is(err, errs.NotFound) && len(v.listing.Files) == 0 { // The source itself is missing or empty.
		p.Advice = "Close pldata, and drop the folder that has the program's data files onto it."
	}
	if p.Remedy == loginForm && v.server.config.Options.User != "" { // The user is the one that the command was given.
		p.Remedy, p.Advice = "", "Start pldata again with a user and password that this file knows."
	}
	if p.Remedy == recoveryForm && v.reading.choices.recovery == recoveryForm {
		p.Remedy, p.Advice = "", "No more of it can be read."
	}
	return &p
}
