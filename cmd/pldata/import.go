package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/outfile"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
	"github.com/pldata-go/pldata/internal/tool/load"
	"github.com/pldata-go/pldata/internal/tool/load/schemafile"
	"github.com/pldata-go/pldata/internal/value"
)

const importHelp = `Build the PLDATA file OUT, and its index, from other files.

An INPUT is a CSV, TSV, JSON or xlsx file, which may be a .gz; or - for standard
input; or any SOURCE, with its options. A table is named after its file or sheet,
and that of standard input after OUT.

Types and widths are worked out from all rows. What could be read in two ways
stops the import, and what is not stored as written gets a warning. Both name
the flag to use.`

func newImportCommand(a *app) *cobra.Command {
	var options load.Options
	var schemaPath string
	command := &cobra.Command{
		Use:   "import OUT INPUT...",
		Short: "Build a PLDATA file from CSV, JSON Lines, xlsx, TPS, DAT or PLDATA",
		Long:  importHelp,
		Example: `  pldata import shop.pld customers.csv orders.csv --primary orders.id --index orders.placed
  pldata import prices.pld prices.csv --charset 1251 --date-order dmy
  pldata import parts.pld book.xlsx --sheet Parts --type Parts.code=text
  pldata import archive.pld "data?charset=1251&dates=*date*"
  pldata import staff.pld staff.xlsx --schema staff.yaml --force`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 1 && schemaPath != "" { // Its tables may all start empty.
				return nil
			}
			return arguments(0, "OUT", "INPUT")(command, args[:min(len(args), 2)])
		},
		RunE: func(command *cobra.Command, args []string) (err error) {
			ctx := command.Context()
			if err := options.Reading.Validate(); err != nil {
				return usageError{err}
			}
			if schemaPath != "" {
				if options.Schema, err = schemafile.Read(schemaPath); err != nil {
					return err
				}
			}
			options.Config = func(dsn string) (*session.Options, error) { return a.config(ctx, dsn) }
			options.Open = func(o session.Options) (*session.Source, error) { return a.openSource(ctx, o) }
			options.Password = func(user schemafile.User) (string, error) {
				return a.newPassword(ctx, user.Name, user.PasswordEnv)
			}
			options.Stdin, options.Warn, options.Progress = a.stdin, a.console.Warn, a.rowProgress
			inputs, err := expandAll(args[1:])
			if err != nil {
				return err
			}
			defer outfile.WatchIndex(args[0], a.console.Warn)()
			tables, err := load.Import(ctx, args[0], inputs, options)
			for _, table := range tables {
				a.console.Printf("%s", describeImported(table, tables[0].Schema))
			}
			return err
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&options.Primary, "primary", nil, "make a primary key of `table.column[,column]`; may repeat")
	flags.StringArrayVar(&options.Unique, "unique", nil, "make a unique index on `table.column[,column]`; may repeat")
	flags.StringArrayVar(&options.Index, "index", nil, "make an index on `table.column[,column]`; may repeat")
	flags.StringArrayVar(&options.IndexNoCase, "index-nocase", nil, "make an index on `table.column` that ignores letter case; may repeat")
	flags.StringArrayVar(&options.Types, "type", nil, "state a type as `table.column=type`, where * is every column; may repeat")
	flags.StringArrayVar(&options.Sheets, "sheet", nil, "read only the sheet of this `name`; may repeat")
	flags.StringVar(&schemaPath, "schema", "", "YAML `file` that states types, keys, captions, look-ups, users and more")
	flags.BoolVar(&options.Force, "force", false, "replace OUT if it exists")
	a.offerGuess(command)
	addReadingFlags(flags, &options.Reading)
	return command
}

// addReadingFlags adds the flags that settle what a text file leaves ambiguous.
func addReadingFlags(flags *pflag.FlagSet, r *schemafile.Reading) {
	flags.StringVar(&r.Layout.Charset, "charset", "", "code `page` of input that is not Unicode: 1251, 1252, cp866...")
	flags.StringVar(&r.Layout.FallbackCharset, "fallback-charset", "", "code `page` of stray bytes in a file that is otherwise UTF-8")
	flags.StringVar(&r.Layout.Quote, "quote", "", "the `kind` of quotes round fields: double, single, none, or undoubled as TopScan writes them")
	flags.StringVar(&r.Layout.Delimiter, "delimiter", "", "the `character` between fields, or tab, space or none")
	flags.IntVar(&r.Layout.HeaderLine, "header-line", 0, "the `line` that has the names of the columns")
	flags.BoolVar(&r.Layout.NoHeader, "no-header", false, "the first line is data")
	flags.IntVar(&r.Layout.SkipLast, "skip-last", 0, "leave out the last `n` rows, such as a total")
	flags.StringVar(&r.Layout.Merged, "merged", "", "`how` to read a cell that is merged downwards: repeat (the default) or first")
	flags.StringVar(&r.Layout.JSONPath, "json-path", "", "the `keys`, such as result.items, of the array of rows in a JSON object")
	flags.StringVar(&r.Cells.DateOrder, "date-order", "", "the `order` of dates such as 03/04/2020: dmy, mdy or ymd")
	flags.IntVar(&r.Cells.FirstYear, "first-year", 0, "two-digit years lie in the hundred from this `year` on (default 1950)")
	flags.StringVar(&r.Cells.Decimal, "decimal", "", "the decimal `mark`: point or comma")
	flags.StringArrayVar(&r.Cells.Null, "null", nil, "read this `text` as NULL in every column; may repeat")
	flags.BoolVar(&r.Cells.Strict, "strict", false, strictUsage)
}

const strictUsage = "fail, instead of warning, if a value would not be stored as it is"

func (a *app) rowProgress(step string, done, total int64) {
	a.console.Progress(step, done, total, "row")
}

// describeImported shows the types that were chosen, so that a surprise is seen at once.
func describeImported(table load.Table, defaultSchema string) string {
	const mostShown = 12
	name := table.Name
	if table.Schema != defaultSchema {
		name = table.Schema + "." + name
	}
	var columns []string
	for _, c := range table.Columns[:min(len(table.Columns), mostShown)] {
		columns = append(columns, c.Name+" "+value.TypeName(c.Type))
	}
	if more := len(table.Columns) - mostShown; more > 0 {
		columns = append(columns, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("%s: %s (%s)", name, terminal.Count(table.Rows, "row"), strings.Join(columns, ", "))
}

// newPassword gets a user's new password from an environment variable, if one
// is named, or else by asking twice.
func (a *app) newPassword(ctx context.Context, user, variable string) (string, error) {
	if variable != "" && a.getenv(variable) != "" {
		return a.getenv(variable), nil
	}
	if !terminal.Is(a.stdin) && variable != "" {
		return "", fmt.Errorf("set the environment variable %s to the new password, or run this in a terminal", variable)
	} else if !terminal.Is(a.stdin) {
		return "", errors.New("name an environment variable that holds the password with password_env, or run this in a terminal")
	}
	password, err := a.askSecret(ctx, "New password of "+user)
	if err != nil {
		return "", err
	}
	again, err := a.askSecret(ctx, "The same again")
	if err == nil && again != password {
		err = errors.New("the two passwords differ")
	}
	return password, err
}
