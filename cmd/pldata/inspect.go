package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/source/description"
	"github.com/pldata-go/pldata/internal/tool/common/leftout"
	"github.com/pldata-go/pldata/internal/tool/common/outfile"
	"github.com/pldata-go/pldata/internal/tool/common/proposal"
	"github.com/pldata-go/pldata/internal/tool/common/relation"
	"github.com/pldata-go/pldata/internal/tool/inspect"
)

// inspection is one run of inspect.
type inspection struct {
	*app
	format, save, dictionary string
	diagram, force           bool
}

func newInspectCommand(a *app) *cobra.Command {
	in := &inspection{app: a}
	command := &cobra.Command{
		Use:   "inspect SOURCE [TABLE]",
		Short: "Show what a source holds and how to open it",
		Long: `Show a source's tables, row counts, columns and keys, what it leaves out, and
what is encrypted or damaged. Find how the tables relate. For TPS files, spot the
columns that hold Clarion dates and times, show text under the likely code pages,
and print a DSN with those options.

--save writes all that as a description, which every command and the driver
take as a SOURCE. --dictionary takes types, relations and captions from the
application's dictionary, exported by Clarion as .dctx or .txd.`,
		Example: `  pldata inspect data
  pldata inspect data orders
  pldata inspect data --save shop.yaml
  pldata inspect data --dictionary shop.dctx --save shop.yaml
  pldata inspect shop.yaml --diagram`,
		Args: arguments(1, "SOURCE", "TABLE"),
		RunE: func(command *cobra.Command, args []string) error {
			switch saves := command.Flags().Changed("save"); {
			case !strings.EqualFold(in.format, "text") && !strings.EqualFold(in.format, "json"):
				return usageError{fmt.Errorf("the format is text or json, not %q", in.format)}
			case saves && !description.IsPath(in.save):
				return usageError{fmt.Errorf("a description's name ends in .yaml or .yml, and %q does not", in.save)}
			case len(args) > 1 && (saves || in.dictionary != ""):
				return usageError{errors.New("--save and --dictionary describe a whole source; leave out TABLE")}
			case in.dictionary == "" && command.Flags().Changed("dictionary"):
				return usageError{errors.New("--dictionary is empty")}
			}
			cfg, err := a.config(command.Context(), args[0])
			if err != nil {
				return err
			}
			return in.run(command.Context(), cfg, args[1:])
		},
	}
	flags := command.Flags()
	flags.StringVarP(&in.format, "format", "f", "text", "text or json")
	flags.BoolVar(&in.diagram, "diagram", false, "print a Mermaid diagram of the tables and their relations")
	flags.StringVar(&in.save, "save", "", "write what was found as a description, in this .yaml `FILE`")
	flags.StringVar(&in.dictionary, "dictionary", "", "take the truth from this .dctx or .txd `FILE`, exported by Clarion")
	flags.BoolVar(&in.force, "force", false, "replace the file of --save if it exists")
	command.MarkFlagsMutuallyExclusive("format", "diagram")
	offerChoices(command, "format", []string{"text", "json"})
	return command
}

func (in *inspection) run(ctx context.Context, cfg *session.Options, names []string) error {
	source, err := in.list(ctx, cfg)
	if errors.Is(err, errs.NotFound) && in.save != "" && leftout.OfSource(cfg.Path, nil) != nil {
		source = &session.Listing{Path: cfg.Path} // All of its data may be in subfolders.
	} else if err != nil {
		return err
	}
	tables, unreadable, nothing := source.Choose(names)
	switch {
	case nothing != nil && (len(names) > 0 || in.diagram && in.dictionary == ""):
		return nothing
	case in.diagram && in.dictionary == "" && in.save == "":
		if in.warnOf(unreadable); len(names) == 0 {
			tables = slices.Concat(source.Tables, source.Unions, source.Views) // linked ones too
		}
		return in.draw(ctx, cfg, source, tables)
	}
	policy := outfile.For(source, in.force)
	if in.save != "" {
		if err := policy.Check(in.save); err != nil {
			return err
		}
	}
	request := proposal.Request{
		Examiner: inspect.Examiner{Options: *cfg, Progress: in.rowProgress},
		Listing:  source, Reach: in.save != "", Dictionary: in.dictionary,
		Tell: func(message string) { in.console.Printf("%s", message) }, Warn: in.console.Warn,
	}
	if len(names) > 0 {
		request.Examiner.Only = tables
	}
	proposed, report, err := proposal.Make(ctx, request)
	if in.console.EndProgress(); err != nil {
		return err
	}
	if len(report.Tables) == 0 && nothing != nil {
		return errors.Join(in.print(report), nothing)
	}
	proposed.State(*cfg)
	text := proposed.YAML(filepath.Dir(in.save), cfg.Path) // while the report has the names that the source gives
	if in.dictionary != "" {
		if err := report.Redescribe(ctx, *cfg, proposed.Description()); err != nil {
			return err
		}
	}
	if in.save == "" {
		return in.print(report)
	}
	if _, err := session.ParseDescription(in.save, text); err != nil {
		return fmt.Errorf("the description would not be sound, so it was not written: %w", err)
	}
	if err := policy.Write(ctx, []string{in.save}, func(draft *os.File, _ int) error { _, err := draft.Write(text); return err }); err != nil {
		return err
	}
	report.SavedAs(in.save)
	err = in.print(report)
	in.console.Printf("Wrote %s. Check its guesses, and give it as the SOURCE of any command.", in.save)
	return err
}

// draw prints the diagram of some of a source's tables. It reads only the columns that may relate them.
func (in *inspection) draw(ctx context.Context, cfg *session.Options, listing *session.Listing, tables []*session.Table) error {
	quiet := *cfg
	quiet.Logger = slog.New(slog.DiscardHandler) // The listing has warned.
	source, err := session.OpenWith(quiet, session.Extras{Brief: true})
	if err != nil {
		return err
	}
	defer source.Close()
	report, searched := inspect.Describe(listing, tables), relation.In(source, listing.Tables)
	for i, t := range searched {
		searched[i].ParentOnly = len(tables) == 1 && t.Table != tables[0]
	}
	if err := report.Relate(ctx, searched); err != nil {
		return err
	}
	return report.WriteDiagram(in.stdout)
}

func (in *inspection) print(report *inspect.Report) error {
	switch {
	case in.diagram:
		return report.WriteDiagram(in.stdout)
	case strings.EqualFold(in.format, "json"):
		return report.WriteJSON(in.stdout)
	}
	return report.WriteText(in.stdout)
}
