package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pldata-go/pldata/internal/tool/admin"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

func (r *administration) rowActions() []*cobra.Command {
	return []*cobra.Command{r.capacityAction(), r.appendAction(), r.updateAction(), r.deleteAction(), r.purgeAction()}
}

func (r *administration) capacityAction() *cobra.Command {
	return r.action(&cobra.Command{
		Use:     "capacity TABLE SLOTS",
		Short:   "Set how many rows a table can hold (needs W)",
		Example: "  pldata admin staff.pld capacity people 500",
	}, func(ctx context.Context, file *admin.File, args []string) (string, error) {
		slots, err := strconv.ParseUint(args[1], 10, 32)
		if err != nil {
			return "", usageError{fmt.Errorf("SLOTS is a number of rows, not %q", args[1])}
		}
		free, err := file.SetCapacity(ctx, args[0], int64(slots))
		return fmt.Sprintf("%s has %s, %s free", args[0], terminal.Count(int64(slots), "slot"), terminal.Number(free)), err
	})
}

func (r *administration) appendAction() *cobra.Command {
	var input admin.Input
	command := r.action(&cobra.Command{
		Use:   "append TABLE FILE",
		Short: "Add the rows of a CSV, JSON Lines or xlsx file (needs C)",
		Long: `Add the rows of a CSV, JSON Lines or xlsx file to a table's free slots.
FILE may be a .gz, or - for standard input.

Columns are matched by name or caption, and those left out are NULL. Tuple ids
and auto-increments come from the file's generator.`,
		Example: "  pldata admin staff.pld append people new.csv --date-order dmy",
	}, func(ctx context.Context, file *admin.File, args []string) (string, error) {
		if err := input.Validate(); err != nil {
			return "", usageError{err}
		}
		if input.Path = args[1]; input.Path == "-" {
			input.Stream = r.stdin
		}
		count, err := file.Append(ctx, args[0], input)
		return "appended " + terminal.Count(count, "row"), err
	})
	command.Flags().StringVar(&input.Sheet, "sheet", "", "the `name` of the workbook's sheet to read")
	command.Flags().StringArrayVar(&input.Types, "type", nil, "with `column=text`, make the table's column text, to take values such as 00501 (needs W); may repeat")
	command.Flags().StringArrayVar(&input.Skip, "skip-column", nil, "leave out the file's column of this `name`; may repeat")
	addReadingFlags(command.Flags(), &input.Reading)
	return command
}

// rowFilter is the flags that pick rows.
type rowFilter struct {
	where string
	all   bool
}

func (f *rowFilter) addTo(command *cobra.Command) {
	command.Flags().StringVar(&f.where, "where", "", "the SQL `condition` that picks the rows")
	command.Flags().BoolVar(&f.all, "all", false, "pick every row")
}

// validate keeps a forgotten or empty --where from meaning every row.
func (f *rowFilter) validate() error {
	if f.where = strings.TrimSpace(f.where); (f.where == "") != f.all {
		return usageError{errors.New("pick the rows with either --where CONDITION or --all")}
	}
	return nil
}

func (r *administration) updateAction() *cobra.Command {
	var filter rowFilter
	var sets []string
	var strict bool
	command := r.action(&cobra.Command{
		Use:   "update TABLE",
		Short: "Change the rows that a condition picks (needs W)",
		Example: `  pldata admin staff.pld update people --set "team = 'ops'" --where "id = 42"
  pldata admin staff.pld update people --set "bonus = NULL" --set "salary = salary + 100" --all`,
	}, func(ctx context.Context, file *admin.File, args []string) (string, error) {
		assignments, err := parseAssignments(sets)
		if err = cmp.Or(err, filter.validate()); err != nil {
			return "", err
		}
		file.Strict = strict
		count, err := file.Update(ctx, args[0], assignments, filter.where)
		return "updated " + terminal.Count(count, "row"), err
	})
	command.Flags().StringArrayVar(&sets, "set", nil, "`column=expression` in SQL, over the row's old values; may repeat")
	command.Flags().BoolVar(&strict, "strict", false, strictUsage)
	filter.addTo(command)
	return command
}

// assignment matches a column, bare or in any of SQL's quotes, and what it is set to.
var assignment = regexp.MustCompile("(?s)^\\s*(?:\"([^\"]+)\"|`([^`]+)`|\\[([^]]+)]|([^=]+?))\\s*=\\s*(\\S.*)$")

func parseAssignments(sets []string) ([]admin.Assignment, error) {
	if len(sets) == 0 {
		return nil, usageError{errors.New("say what to change with --set COLUMN=EXPRESSION")}
	}
	var assignments []admin.Assignment
	for _, set := range sets {
		match := assignment.FindStringSubmatch(set)
		if match == nil {
			return nil, usageError{fmt.Errorf("--set takes COLUMN=EXPRESSION, not %q", set)}
		}
		assignments = append(assignments, admin.Assignment{Column: cmp.Or(match[1:5]...), Expression: match[5]})
	}
	return assignments, nil
}

const unlinkUsage = "also remove the links to and from the rows' tuples"

func (r *administration) deleteAction() *cobra.Command {
	var filter rowFilter
	var purge, unlink bool
	command := r.action(&cobra.Command{
		Use:   "delete TABLE",
		Short: "Mark the rows that a condition picks as deleted (needs D)",
		Example: `  pldata admin staff.pld delete people --where "hired < '2020-01-01'"
  pldata admin staff.pld delete teams --where "code = 'old'" --purge`,
	}, func(ctx context.Context, file *admin.File, args []string) (string, error) {
		if err := filter.validate(); err != nil {
			return "", err
		}
		if purge {
			count, err := file.Remove(ctx, args[0], filter.where, unlink)
			return "removed " + terminal.Count(count, "row"), err
		} else if unlink {
			return "", usageError{errors.New("--unlink goes with --purge; a row that is only marked keeps its links")}
		}
		count, err := file.Delete(ctx, args[0], filter.where)
		return "marked " + terminal.Count(count, "row") + " deleted", err
	})
	filter.addTo(command)
	command.Flags().BoolVar(&purge, "purge", false, "remove the rows for good instead of marking them")
	command.Flags().BoolVar(&unlink, "unlink", false, "with --purge, "+unlinkUsage)
	return command
}

func (r *administration) purgeAction() *cobra.Command {
	var unlink bool
	command := r.action(&cobra.Command{
		Use:     "purge [TABLE...]",
		Short:   "Free the slots of the rows marked deleted (needs D)",
		Example: "  pldata admin staff.pld purge people",
		Args:    cobra.ArbitraryArgs,
	}, func(ctx context.Context, file *admin.File, args []string) (string, error) {
		count, err := file.Purge(ctx, args, unlink)
		return "purged " + terminal.Count(count, "row"), err
	})
	command.Flags().BoolVar(&unlink, "unlink", false, unlinkUsage)
	return command
}
