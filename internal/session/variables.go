package session

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pldata-go/pldata/internal/engine/expr/scalar"
	"github.com/pldata-go/pldata/internal/errs"
	"github.com/pldata-go/pldata/internal/source"
	"github.com/pldata-go/pldata/internal/value"
	"github.com/pldata-go/pldata/internal/value/decimal"
	"github.com/pldata-go/pldata/storage"
)

// variable is one of MySQL's system variables.
type variable struct {
	usual    storage.Value
	isSwitch bool // 0 or 1, shown as OFF or ON

	// set checks a value, applies it and returns it as it is to be read back.
	// It is nil for a variable that belongs to the server.
	set setter
}

type setter func(s *State, v storage.Value) (storage.Value, error)

// The lists have name=value, or a name alone for empty text. ON and OFF make a switch.
const (
	fixedVariables = `version=` + scalar.Version + ` version_comment=pldata version_compile_os version_compile_machine protocol_version=10
		license=Proprietary read_only=1 super_read_only=1 lower_case_table_names=2 lower_case_file_system=OFF hostname=localhost
		port=0 socket basedir datadir tmpdir secure_file_priv local_infile=OFF init_connect server_id=1 server_uuid log_bin=OFF
		gtid_mode=OFF gtid_executed performance_schema=OFF have_ssl=NO have_openssl=NO have_query_cache=NO query_cache_size=0
		require_secure_transport=OFF max_allowed_packet=67108864 net_buffer_length=16384 max_connections=0 max_user_connections=0
		max_prepared_stmt_count=0 connect_timeout=10 character_set_system=utf8mb3 warning_count=0 error_count=0 event_scheduler=OFF
		default_authentication_plugin=caching_sha2_password general_log=OFF slow_query_log=OFF`

	// These change no answer here, so they are only remembered.
	rememberedVariables = `transaction_read_only=1 character_set_server=utf8mb4 collation_server
		character_set_database=utf8mb4 collation_database character_set_filesystem=binary
		default_collation_for_utf8mb4=utf8mb4_bin auto_increment_increment=1 auto_increment_offset=1 wait_timeout=28800
		interactive_timeout=28800 net_read_timeout=30 net_write_timeout=60 net_retry_count=10 lock_wait_timeout=31536000
		innodb_lock_wait_timeout=50 innodb_strict_mode=ON default_storage_engine=InnoDB default_tmp_storage_engine=InnoDB
		storage_engine=InnoDB foreign_key_checks=ON unique_checks=ON sql_notes=ON sql_warnings=OFF sql_log_bin=ON sql_log_off=OFF
		sql_safe_updates=OFF sql_big_selects=ON sql_auto_is_null=OFF sql_buffer_result=OFF sql_quote_show_create=ON
		sql_require_primary_key=OFF sql_generate_invisible_primary_key=OFF big_tables=OFF low_priority_updates=OFF
		query_cache_type=OFF profiling=OFF profiling_history_size=15 completion_type=NO_CHAIN group_concat_max_len=4294967295
		max_join_size=9223372036854775807 max_sort_length=1024 max_error_count=1024 max_heap_table_size=16777216
		max_seeks_for_key=4294967295 max_sp_recursion_depth=0 max_length_for_sort_data=4096 max_points_in_geometry=65536
		cte_max_recursion_depth=4294967295 tmp_table_size=16777216 sort_buffer_size=262144 join_buffer_size=262144
		read_buffer_size=131072 read_rnd_buffer_size=262144 bulk_insert_buffer_size=8388608 preload_buffer_size=32768
		long_query_time=10 min_examined_row_limit=0 eq_range_index_dive_limit=200 information_schema_stats_expiry=0
		explicit_defaults_for_timestamp=ON show_create_table_verbosity=OFF show_create_table_skip_secondary_engine=OFF
		show_gipk_in_create_table_and_information_schema=ON print_identified_with_as_hex=OFF windowing_use_high_precision=ON
		end_markers_in_json=OFF old_alter_table=OFF keep_files_on_create=OFF updatable_views_with_limit=YES lc_messages=en_US
		block_encryption_mode=aes-128-ecb resultset_metadata=FULL use_secondary_engine=ON explain_format=TRADITIONAL
		terminology_use_previous=NONE internal_tmp_mem_storage_engine=TempTable gtid_next=AUTOMATIC binlog_format=ROW
		last_insert_id=0 insert_id=0 identity=0 pseudo_thread_id=0 pseudo_slave_mode=OFF pseudo_replica_mode=OFF
		optimizer_switch optimizer_search_depth=62 optimizer_prune_level=1 optimizer_trace session_track_system_variables
		session_track_schema=OFF session_track_state_change=OFF session_track_transaction_info=OFF session_track_gtids=OFF`

	// These would change answers, so they take only the value that is in force.
	pinnedVariables = `div_precision_increment=4 default_week_format=0 lc_time_names=en_US timestamp=0`
)

// families start the names of many more variables that change no answer.
var families = strings.Fields(`binlog_ connection_ group_replication_ histogram_ innodb_ myisam_ ndb_ optimizer_ parser_
	query_ range_ secondary_engine_ select_into_ transaction_alloc transaction_prealloc wsrep_`)

var synonyms = map[string]string{"tx_isolation": "transaction_isolation", "tx_read_only": "transaction_read_only"}

var systemVariables = sync.OnceValue(func() map[string]variable {
	zone, _ := time.Now().Zone()
	all := map[string]variable{
		"system_time_zone":         {usual: value.Text(zone)},
		"time_zone":                {usual: value.Text("SYSTEM"), set: setZone},
		"sql_mode":                 {usual: value.Text(""), set: setMode},
		"sql_select_limit":         {usual: value.Decimal(decimal.FromWords(0, math.MaxUint64, 0)), set: setSelectLimit},
		"max_execution_time":       {usual: value.Int(0), set: setTimeLimit(time.Millisecond)},
		"max_statement_time":       {usual: value.Int(0), set: setTimeLimit(time.Second)},
		"autocommit":               {usual: value.Int(1), set: setAutocommit},
		"transaction_isolation":    {usual: value.Text(usualIsolation), set: setIsolation},
		"character_set_client":     {usual: value.Text("utf8mb4"), set: setClientCharset},
		"character_set_results":    {usual: value.Text("utf8mb4"), set: setResultCharset},
		"character_set_connection": {usual: value.Text("utf8mb4"), set: checkCharset},
		"collation_connection":     {set: checkCollation},
	}
	add := func(list string, setterFor func(variable) setter) {
		for entry := range strings.FieldsSeq(list) {
			name, text, _ := strings.Cut(entry, "=")
			v := variable{usual: value.Text(text), isSwitch: text == "ON" || text == "OFF"}
			if n, err := strconv.ParseInt(text, 10, 64); err == nil {
				v.usual = value.Int(n)
			} else if v.isSwitch {
				v.usual = value.Int(value.Bool(text == "ON").Int)
			}
			v.set = setterFor(v)
			all[name] = v
		}
	}
	add(fixedVariables, func(variable) setter { return nil })
	add(pinnedVariables, func(v variable) setter { return pinnedTo(v.usual) })
	add(rememberedVariables, func(v variable) setter {
		if v.isSwitch {
			return setSwitch
		}
		return remember
	})
	return all
})

// systemVariable returns a variable and its own name.
func systemVariable(name string) (string, variable, error) {
	name = cmp.Or(synonyms[name], name)
	if v, ok := systemVariables()[name]; ok {
		return name, v, nil
	}
	if slices.ContainsFunc(families, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
		return name, variable{set: remember}, nil
	}
	hint := errs.Suggest(name, slices.Sorted(maps.Keys(systemVariables())))
	return "", variable{}, errs.New(ErrNoVariable, "the variable @@%s is not supported%s", name, hint)
}

// The failures of SET, which a server tells apart.
var (
	ErrNoVariable = errs.New(errs.Unsupported, "no such variable")
	ErrBadSetting = errs.New(errs.Syntax, "wrong value for a variable")
)

func remember(_ *State, v storage.Value) (storage.Value, error) { return v, nil }

func pinnedTo(only storage.Value) setter {
	return func(_ *State, v storage.Value) (storage.Value, error) {
		if !strings.EqualFold(textOf(v), textOf(only)) {
			return v, errors.New("only " + textOf(only) + " is supported")
		}
		return only, nil
	}
}

func setSwitch(_ *State, v storage.Value) (storage.Value, error) {
	var on bool
	if err := source.SetFlag(&on, cmp.Or(textOf(v), "NULL"), true); err != nil {
		return v, errors.New("it is ON or OFF")
	}
	return value.Int(value.Bool(on).Int), nil
}
