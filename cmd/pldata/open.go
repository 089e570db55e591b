package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/printer"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// connect opens a source, and fails at once if it cannot be read.
func (a *app) connect(ctx context.Context, options *session.Options) (*session.Source, error) {
	source, err := a.openSource(ctx, *options)
	if err == nil {
		if err = source.Ping(ctx); err != nil {
			source.Close()
		}
	}
	if err != nil {
		return nil, withLeftOut(err, options.Path)
	}
	return source, nil
}

// withLeftOut adds to the error about a folder without data files what it has instead.
func withLeftOut(err error, path string) error {
	if errors.Is(err, errs.NotFound) {
		for _, item := range leftout.OfSource(path, nil) {
			err = fmt.Errorf("%w\n%s", err, item)
		}
	}
	return err
}

// list lists a source, whose files need not be readable.
func (a *app) list(ctx context.Context, options *session.Options) (*session.Listing, error) {
	source, err := a.openSource(ctx, *options)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	listing, err := source.List(ctx)
	return listing, withLeftOut(err, options.Path)
}

func (a *app) warnOf(unreadable []error) {
	for _, err := range unreadable {
		a.console.Warn("left out: " + err.Error())
	}
}

// outputFlags are the flags of the commands that write results.
type outputFlags struct {
	format, delimiter  string
	raw, captions, bom bool
}

func (f *outputFlags) add(command *cobra.Command, formats []string, usual, usage string) {
	flags := command.Flags()
	flags.StringVarP(&f.format, "format", "f", usual, usage)
	flags.BoolVar(&f.raw, "raw", false, "leave CSV text that a spreadsheet would run as a formula unguarded")
	flags.BoolVar(&f.captions, "captions", false, "head columns with their captions from the dictionary")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `character` between CSV fields, or tab (default a comma)")
	flags.BoolVar(&f.bom, "bom", false, "start CSV with a byte order mark, by which Excel knows UTF-8")
	offerChoices(command, "format", formats)
}

func (f *outputFlags) addForPrinting(command *cobra.Command) {
	f.add(command, printer.Formats, string(printer.Table), "table, vertical, csv, json, jsonl or markdown")
}

func (f *outputFlags) printer(a *app) (*printer.Printer, error) {
	format, err := printer.ParseFormat(f.format)
	if err != nil {
		return nil, usageError{err}
	}
	p, err := f.printerOf(a, format)
	p.Width = terminal.Columns(a.stdout)
	return p, err
}

func (f *outputFlags) printerOf(a *app, format printer.Format) (p *printer.Printer, err error) {
	p = &printer.Printer{Format: format, Raw: f.raw, BOM: f.bom, Warn: a.console.Warn}
	if format != printer.CSV && (f.bom || f.delimiter != "") {
		return p, usageError{fmt.Errorf("--delimiter and --bom are for CSV, and the format is %s; add --format csv", format)}
	}
	if f.delimiter != "" {
		if p.Delimiter, err = printer.ParseDelimiter(f.delimiter); err != nil {
			return p, usageError{err}
		}
	}
	return p, nil
}

// offerChoices lets the user's shell complete a flag's value.
func offerChoices(command *cobra.Command, flag string, choices []string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}
