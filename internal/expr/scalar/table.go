package scalar

// groups is the table of functions. A test keeps docs/functions.md equal to it.
var groups = []struct {
	title     string
	class     Class
	functions []function
}{
	{"Conditions and the catalog", Special, []function{
		{"coalesce", "value, value*", "the first value that is not NULL", nil},
		{"ifnull nvl isnull", "value, otherwise", "`value`, or `otherwise` if that is NULL", nil},
		{"nullif", "value, other", "`value`, or NULL if it equals `other`", nil},
		{"if iif", "condition, then, else?", "`then` if the condition is true, otherwise `else` or NULL", nil},
		{"logic", "condition", "the letter of a five-state truth: `T`, `t`, `S`, `f` or `F`", nil},
		{"display", "column", "the text that the dictionary's look-up gives the column's value", nil},
		{"database schema current_database current_schema", "", "the name of the default schema", nil},
	}},
	{"Aggregates", Aggregate, []function{
		{"count", "value?", "how many values are not NULL; `count(*)` counts rows", nil},
		{"sum", "x", "the sum, or NULL if there is no value", nil},
		{"total", "x", "the sum as a DOUBLE, or 0.0 if there is no value", nil},
		{"avg", "x", "the mean", nil},
		{"min", "value", "the least value", nil},
		{"max", "value", "the greatest value", nil},
		{"group_concat string_agg", "value, separator?", "the values joined by the separator, or by commas", nil},
		{"stddev stddev_pop std", "x", "the standard deviation of a population", nil},
		{"stddev_samp", "x", "the standard deviation of a sample", nil},
		{"variance var_pop", "x", "the variance of a population", nil},
		{"var_samp", "x", "the variance of a sample", nil},
		{"bool_and every", "condition", "whether every value is true", nil},
		{"bool_or", "condition", "whether any value is true", nil},
		{"any_value", "value", "one of the group's values", nil},
	}},
	{"Window functions", Window, []function{
		{"row_number", "", "the row's number in its partition, from 1", nil},
		{"rank", "", "the row number of the row's first peer", nil},
		{"dense_rank", "", "the rank without gaps", nil},
		{"percent_rank", "", "(rank − 1) / (rows − 1)", nil},
		{"cume_dist", "", "the share of rows up to the row's last peer", nil},
		{"ntile", "n", "which of `n` even groups the row falls in, from 1", nil},
		{"lag", "value, offset?, default?", "the value `offset` rows earlier, or one", nil},
		{"lead", "value, offset?, default?", "the value `offset` rows later, or one", nil},
		{"first_value", "value", "the value in the frame's first row", nil},
		{"last_value", "value", "the value in the frame's last row", nil},
		{"nth_value", "value, n", "the value in the frame's row `n`", nil},
	}},
}
