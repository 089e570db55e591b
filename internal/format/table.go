package format

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pldata-go/pldata/internal/disk/tpsfile"
	"github.com/pldata-go/pldata/internal/format/dat"
)

// The rows that other packages name.
var (
	TPS = &Format{
		Name: "TPS", Noun: "a TopSpeed file",
		matches:    func(s sample) bool { return tpsfile.HasMagic(s.head) && !namesProject(s.name) },
		Extensions: []string{".tps"}, SharedExtensions: []string{".phd", ".mod"},
		open: openTPS, assemble: assembleTPS, DateHints: true,
	}
	PLDATA = &Format{
		Name: "PLDATA", Noun: "a PLDATA file", signature: "PLDATA  ", Extensions: []string{".pld"},
		Companions: []Companion{{".idx", func(head []byte) bool { return head[31] == 'T' }}}, // the flag "indexed"
		open:       openPLDATA, Dictionary: true, Replaced: true,
	}

	// EncryptedTPS is a guess, since nothing marks such a file. It opens as TPS.
	EncryptedTPS = &Format{Noun: "an encrypted TopSpeed file", matches: looksEncrypted}

	ClarionDAT = &Format{
		Name: "DAT", Noun: "a Clarion .DAT file",
		matches:          func(s sample) bool { return s.size >= 4 && dat.HasMagic(s.head) },
		SharedExtensions: []string{".dat"}, CommonExtension: true, Companions: []Companion{{".mem", dat.HasMemos}}, Journal: ".log",
		open: openDAT, assemble: assembleDAT, DateHints: true, Unmarked: true,
	}

	// ClarionProject is a TopSpeed file without tables.
	ClarionProject = &Format{
		matches: func(s sample) bool { return namesProject(s.name) && (tpsfile.HasMagic(s.head) || looksEncrypted(s)) },
		Advice:  "a Clarion dictionary or application, which holds no rows; export a dictionary from Clarion's Dictionary Editor as .dctx or .txd, and give that to `pldata inspect --dictionary`",
	}

	ExportedDictionary = &Format{
		Extensions: []string{".dctx", ".txd"},
		matches:    func(s sample) bool { return hasExtension(s.name, ".dctx", ".txd") },
		Advice:     "an exported Clarion dictionary, which holds no rows; give it to `pldata inspect DATA --dictionary`, where DATA is the folder of .tps files",
	}

	Description = &Format{Extensions: []string{".yaml", ".yml"}}
	Zip         = &Format{signature: "PK\x03\x04", matches: func(s sample) bool { return bytes.HasPrefix(s.head, []byte("PK\x05\x06")) }} // or an empty one

	// The inputs of import.
	CSV       = &Format{Importable: true, Extensions: []string{".csv"}, SharedExtensions: []string{".txt"}}
	TSV       = &Format{Importable: true, Extensions: []string{".tsv"}}
	JSON      = &Format{Importable: true, Extensions: []string{".json"}}
	JSONLines = &Format{Importable: true, Extensions: []string{".jsonl", ".ndjson"}}
	Gzip      = &Format{Importable: true, signature: "\x1f\x8b", Extensions: []string{".gz"}, ImportAdvice: "compressed twice; unpack it first"}

	// Other is any file that no row matches.
	Other = &Format{}
)

const (
	importConverts = " .xlsx or CSV, which `pldata import` converts"
	accessAdvice   = "a Microsoft Access database, which pldata does not read; export its tables as" + importConverts
)

// table is in the order of trial: signatures before guesses.
var table = []*Format{
	TPS, PLDATA, ClarionDAT,
	{signature: "PLINDEX ", Advice: "the index of a PLDATA file, and holds no rows; name the .pld file beside it"},
	{signature: "mimetypeapplication/vnd.oasis.opendocument", offset: 30, Advice: "an OpenDocument file, which pldata does not read; save it as" + importConverts},
	Zip, Gzip,
	{
		signature: "\xd0\xcf\x11\xe0", Advice: "in an old format of Microsoft Office, which pldata does not read; save a workbook as" + importConverts,
		ImportAdvice: "an old .xls workbook or one with a password; save it as .xlsx without a password",
	},
	{signature: "SQLite format 3\x00", Advice: "an SQLite database, which pldata does not read; open it with sqlite3, or export CSV from it for `pldata import`"},
	{signature: "Standard Jet DB", offset: 4, Advice: accessAdvice},
	{signature: "Standard ACE DB", offset: 4, Advice: accessAdvice},
	{signature: "BZh91AY", ImportAdvice: "compressed with bzip2; unpack it first"},
	{signature: "\xfd7zXZ", ImportAdvice: "compressed with xz; unpack it first"},
	{signature: "\x28\xb5\x2f\xfd", ImportAdvice: "compressed with zstd; unpack it first"},
	{signature: "7z\xbc\xaf", ImportAdvice: "a 7-Zip archive; unpack it first"},
	{signature: "Rar!\x1a", ImportAdvice: "a RAR archive; unpack it first"},
	{signature: "PAR1", ImportAdvice: "a Parquet file; convert it to CSV or JSON Lines"},
	{matches: textStarts("%PDF-"), ImportAdvice: "a PDF document"},
	{signature: "\xff\xd8\xff"}, {signature: "\x89PNG"}, {signature: "GIF8"}, // Pictures would pass for EncryptedTPS.
	ClarionProject, ExportedDictionary,
	{
		matches: func(s sample) bool { return hasExtension(s.name, ".mem") && bytes.HasPrefix(s.head, []byte("M3")) },
		Advice:  "the memos of a Clarion .DAT file, and holds no rows; name the .dat file beside it",
	},
	{matches: textStarts("<?xml"), ImportAdvice: "an XML document; save it as .xlsx or CSV"},
	{matches: textStarts("<html", "<table", "<!DOCTYPE"), ImportAdvice: "a web page; open it in a spreadsheet and save it as .xlsx"},
	{matches: textStarts("MIME-Version:"), ImportAdvice: "a web archive; open it in a spreadsheet and save it as .xlsx"},
	EncryptedTPS,
	{
		matches:      func(s sample) bool { return hasExtension(s.name, ".dbf") && IsBinary(s.head[:min(len(s.head), 64)]) },
		ImportAdvice: "a dBase or FoxPro table; open it in a spreadsheet and save it as .xlsx",
	},
	{signature: "ustar", offset: 257, ImportAdvice: "a tar archive; unpack it first"},
	Description, CSV, TSV, JSON, JSONLines,
	{Importable: true, Extensions: []string{".xlsx"}}, // By its content it is a Zip.
}

// namesProject knows the files of Clarion's IDE, and their copies such as shop.dct.bak.
func namesProject(name string) bool {
	if !hasExtension(name, ".tps") && hasExtension(strings.TrimSuffix(name, filepath.Ext(name)), ".dct", ".app") {
		return true
	}
	return hasExtension(name, ".dct", ".bct", ".dc~", ".app", ".bpp", ".ap~", ".trf")
}

func looksEncrypted(s sample) bool { return tpsfile.LooksEncrypted(s.head, s.size) }

// textStarts matches text that starts, after any blanks, with one of some words in any letter case.
func textStarts(words ...string) func(sample) bool {
	return func(s sample) bool {
		text := bytes.TrimLeft(bytes.TrimPrefix(s.head, []byte("\ufeff")), " \t\r\n")
		return slices.ContainsFunc(words, func(word string) bool { return bytes.EqualFold(text[:min(len(text), len(word))], []byte(word)) })
	}
}
